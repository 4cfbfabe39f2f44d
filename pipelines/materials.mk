materials: ## viscosities that vary and solids that conduct, against the published values
$(call study,materials,values.tsv)

out := $(RESULTS)/materials

# Each is a name, a case, the options of its mesh, a degree, and the options of sl-steady.
define settled
$(out)/$1.h5: $$(TOOLS) materials.mk
	@echo "  RUN $$@"
	@mkdir -p $$(@D)
	@sl-mesh $(CASES)/$2/domain.geo $3 | sl-ops -p $4 | $$(LAUNCH) sl-steady -q $(CASES)/$2/case.ini $5 -o $$@
endef
settled_of = $(eval $(call settled,$1,$2,$3,$4,$5))$(out)/$1.h5

$(out)/values.tsv: materials.tsv $(call settled_of,2a,mantle,,4) \
		$(call settled_of,2b,mantle,--set width=2.5,4,--set constants.width=2.5 --set constants.warmth=16384 --set constants.depth=64) \
		$(foreach ratio,0.2 1 5,$(call settled_of,block-$(ratio),conducting-block,,4,--set constants.ratio=$(ratio)))
	@sl-table $(foreach run,$(runs),<(sl-info $(run) --figures | sl-table --label problem=$(basename $(notdir $(run))))) \
		--join materials.tsv --check 'abs(value / reference - 1) <= tolerance' --no-fail \
		--columns problem,figure,value,reference,tolerance,check -o $@
