taylor-green: ## the paper's Tables 4 and 5
$(call study,taylor-green,table4.tsv table5.tsv convergence4.png convergence5.png fields.png)

out := $(RESULTS)/taylor-green
case := $(CASES)/taylor-green
# Each scheme rR runs at degree R.
series = $(foreach R,0 1 2, \
	$(call refinements,taylor-green/$1,$(case)/square.geo,$R,$(case)/case.ini $2,r$R))

$(out)/table4.tsv: $(case)/table4.tsv $(call series,gravity)
$(out)/table5.tsv: $(case)/table5.tsv $(foreach nu,1e-6 1e-4 1e-2, \
	$(call series,nu$(nu),--set constants.g=0 --set constants.nu=$(nu)))
$(out)/table4.tsv $(out)/table5.tsv:
	@$(call paper_table,velocity,ratio >= 0.5 && ratio <= 1.1)

$(out)/convergence%.png: $(out)/table%.tsv
	@sl-plot $< --title "Taylor-Green vortex, Table $*" --xlabel "smallest inradius" -o $@

$(out)/fields.png: $(out)/gravity-r2-$(lastword $(REFINEMENTS)).h5
	@sl-plot $(runs) --field p --arrows --time first,last -o $@
