staggered-mesh: ## a small main and dual mesh
$(call study,staggered-mesh,dual.png)

$(RESULTS)/staggered-mesh/dual.png: $(CASES)/swirl/domain.geo $(TOOLS)
	@mkdir -p $(@D)
	@sl-mesh $< --set size=0.34 | sl-plot --dual -o $@
