cylinder: ## steady and periodic flow past a cylinder
$(call study,cylinder,steady.tsv shedding.tsv vorticity.png forces.png)

out := $(RESULTS)/cylinder
case := $(CASES)/cylinder
steady := $(call run,cylinder/steady,$(case)/domain.geo,5,$(case)/case.ini)
shedding := $(call run,cylinder/shedding,$(case)/domain.geo,5,$(case)/shedding.ini)

# The history with the coefficients 2 F / (U^2 D), for the mean velocity U = $1 and D = 0.1.
coefficients = sl-info $(runs) --history | sl-table \
	--add 'drag = 2 * cylinder_force_x / ($1^2 * 0.1)' --add 'lift = 2 * cylinder_force_y / ($1^2 * 0.1)'

$(out)/steady.tsv: $(steady) $(case)/steady.tsv
	@$(call coefficients,0.2) --reduce 'drag = last(drag)' --reduce 'lift = last(lift)' \
		--reduce 'pressure_drop = last(front_p - back_p)' --melt --join $(tables) \
		--add 'deviation = value / reference - 1' --check 'abs(deviation) <= tolerance' --no-fail -o $@

$(out)/shedding.tsv: $(shedding) $(case)/shedding.tsv
	@$(call coefficients,1) --where 't > 7' --reduce 'peak_drag = max(drag)' \
		--reduce 'peak_lift = max(lift)' --reduce 'strouhal = frequency(lift)' \
		--add 'strouhal = strouhal * 0.1' --melt --join $(tables) \
		--check 'value >= low && value <= high' --no-fail -o $@

$(out)/vorticity.png: $(shedding)
	@sl-plot $(runs) --field vorticity --range -40,40 -o $@

$(out)/forces.png: $(shedding)
	@$(call coefficients,1) --where 't > 0.2' | sl-plot --x t --y drag,lift --ylabel coefficient -o $@
