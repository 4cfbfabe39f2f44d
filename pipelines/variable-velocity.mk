variable-velocity: ## the paper's Table 3
$(call study,variable-velocity,table3.tsv convergence.png field.png cut.png)

out := $(RESULTS)/variable-velocity
case := $(CASES)/variable-velocity

$(out)/table3.tsv: $(case)/table3.tsv $(foreach s,$(PAPER_SCHEMES), \
	$(call refinements,variable-velocity/run,$(case)/domain.geo,4,$(case)/case.ini,$s))
	@$(call paper_table,c,abs(ratio - 1) <= tolerance)

$(out)/convergence.png: $(out)/table3.tsv
	@sl-plot $(tables) --x dt -o $@

$(out)/field.png: $(out)/run-r2-1.h5
	@sl-plot $(runs) --window -5,-0.25,5,0.25 -o $@

$(out)/cut.png: $(PAPER_SCHEMES:%=$(out)/run-%-1.h5)
	@common/cuts -2,0,2,0 $(runs) | sl-plot --x x --y c --by solution --title "y = 0" -o $@
