nonlinear-transport: ## the paper's Table 1
$(call study,nonlinear-transport,table1.tsv convergence.png exact.png fields.png cut-x.png cut-y.png)

out := $(RESULTS)/nonlinear-transport
case := $(CASES)/nonlinear-transport

$(out)/table1.tsv: $(case)/table1.tsv $(foreach s,$(PAPER_SCHEMES), \
	$(call refinements,nonlinear-transport/run,$(case)/domain.geo,4,$(case)/case.ini,$s))
	@$(call paper_table,c,abs(ratio - 1) <= 0.02)

$(out)/convergence.png: $(out)/table1.tsv
	@sl-plot $(tables) --x dt -o $@

$(out)/exact.png: $(out)/run-r2-1.h5
	@sl-plot $(runs) --field c_exact --range 0,1 -o $@

$(out)/fields.png: $(out)/run-r1-1.h5 $(out)/run-r2-1.h5
	@sl-plot $(runs) --range 0,1 -o $@

$(out)/cut-x.png: $(PAPER_SCHEMES:%=$(out)/run-%-1.h5)
	@common/cuts -1.5,0,1.5,0 $(runs) | sl-plot --x x --y c --by solution --title "y = 0" -o $@

$(out)/cut-y.png: $(PAPER_SCHEMES:%=$(out)/run-%-1.h5)
	@common/cuts 0.25,-0.5,0.25,0.5 $(runs) | sl-plot --x y --y c --by solution --title "x = 0.25" -o $@
