annulus: ## natural convection between two cylinders
$(call study,annulus,conductivity.tsv temperature.png)

out := $(RESULTS)/annulus
case := $(CASES)/annulus
rings := $(foreach Ra,1e3 1e4 5e4,$(call run,annulus/Ra-$(Ra),$(case)/domain.geo,5, \
	$(case)/case.ini --set constants.Ra=$(Ra)))

$(out)/Ra-%.row: $(out)/Ra-%.h5
	@sl-info $< --history | sl-table --add 'conduction = 2 * pi / log(2.6) / sqrt($* * 0.7)' \
		--reduce 'inner = last(-inner_scalar_flux / conduction)' \
		--reduce 'outer = last(outer_scalar_flux / conduction)' --label Ra=$* -o $@

$(out)/conductivity.tsv: $(case)/conductivity.tsv $(rings:.h5=.row)
	@sl-table $(filter %.row,$^) --join $(tables) --add 'deviation = inner / reference - 1' \
		--check 'abs(deviation) <= 0.002 && abs(outer / inner - 1) <= 0.002' --no-fail -o $@

$(out)/temperature.png: $(rings)
	@sl-plot $(runs) --contours=10 --range 0,1 -o $@
