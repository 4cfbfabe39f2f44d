advection-diffusion: ## the paper's Table 2
$(call study,advection-diffusion,table2.tsv convergence.png field.png cut.png)

out := $(RESULTS)/advection-diffusion
case := $(CASES)/advection-diffusion

$(out)/table2.tsv: $(case)/table2.tsv $(foreach s,$(PAPER_SCHEMES), \
	$(call refinements,advection-diffusion/run,$(case)/domain.geo,4,$(case)/case.ini,$s))
	@$(call paper_table,c,abs(ratio - 1) <= 0.02)

$(out)/convergence.png: $(out)/table2.tsv
	@sl-plot $(tables) --x dt -o $@

$(out)/field.png: $(out)/run-r2-1.h5
	@sl-plot $(runs) --time first,last --mesh -o $@

$(out)/cut.png: $(PAPER_SCHEMES:%=$(out)/run-%-1.h5)
	@common/cuts -0.4,0,0.2,0 $(runs) | sl-plot --x x --y c --by solution --title "y = 0" -o $@
