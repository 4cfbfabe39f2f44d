heated-cavity: ## natural convection at Ra = 1e4, 1e5 and 1e6
$(call study,heated-cavity,nusselt.tsv temperature.png)

out := $(RESULTS)/heated-cavity
case := $(CASES)/heated-cavity
cavities := $(foreach Ra,1e4 1e5 1e6,$(call run,heated-cavity/Ra-$(Ra),$(case)/domain.geo,4, \
	$(case)/case.ini --set constants.Ra=$(Ra)))

$(out)/Ra-%.row: $(out)/Ra-%.h5
	@sl-info $< --history | sl-table --reduce 'hot = last(-hot_scalar_flux * sqrt($* * 0.71))' \
		--reduce 'cold = last(cold_scalar_flux * sqrt($* * 0.71))' --label Ra=$* -o $@

$(out)/nusselt.tsv: $(case)/nusselt.tsv $(cavities:.h5=.row)
	@sl-table $(filter %.row,$^) --join $(tables) --add 'deviation = hot / reference - 1' \
		--check 'abs(deviation) <= 0.003 && abs(cold / hot - 1) <= 0.003' --no-fail -o $@

$(out)/temperature.png: $(cavities)
	@sl-plot $(runs) --contours=10 --range 0,1 -o $@
