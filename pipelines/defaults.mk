defaults: ## problems run with nothing tuned: right answers, or the right warning
$(call study,defaults,answers.tsv offset.tsv accuracy.tsv warnings.tsv $(if $(QUICK),,thin-cells.tsv steps.png))

out := $(RESULTS)/defaults
STEPPING.auto :=
STEPPING.cfl := --set time.cfl=2
# $(call untuned,CASE,DEGREE,NAME,OPTIONS,MESH OPTIONS) is one run of a folder of cases/.
untuned = $(call run,defaults/$1/$3,$(CASES)/$1/domain.geo $5,$2,$(CASES)/$1/case.ini $4)
# The same twice: with no step given, and with cfl = 2.
both = $(foreach s,auto cfl,$(call untuned,$1,$2,$(if $3,$3_)$s,$4 $(STEPPING.$s),$5))

answered := $(call both,gresho,4) $(call both,shear-layer,4) $(call both,oscillating-wall,3) \
	$(foreach Pr,1e4 1e8,$(call both,blankenbach,4,Pr-$(Pr),--set constants.Pr=$(Pr))) \
	$(foreach T0,0 300,$(call both,kelvin-cavity,3,T0-$(T0),--set constants.T0=$(T0))) \
	$(foreach nu,1 1e2 1e4 1e6,$(call both,creeping-channel,3,nu-$(nu),--set constants.nu=$(nu)) \
		$(call both,creeping-channel,3,nu-$(nu)_steady,--set constants.nu=$(nu) --set time.steady=1e-5)) \
	$(call both,dipole,4) $(if $(QUICK),,$(call both,cylinder-2d3,4))

# What is measured of each, as one row.
history = sl-info $< --history | sl-table
nu = $(word 2,$(subst -, ,$(firstword $(subst _, ,$(*F)))))
MEASURE.gresho = $(history) --reduce 'a = first(kinetic_energy)' --reduce 'b = last(kinetic_energy)' \
	--add 'energy = b / a' --columns energy
MEASURE.shear-layer = $(history) --reduce 'a = first(kinetic_energy)' --reduce 'b = max(kinetic_energy)' \
	--add 'greatest_energy = b / a' --columns greatest_energy
MEASURE.oscillating-wall = $(history) --reduce 'u = last(near_u)'
MEASURE.blankenbach = $(history) --reduce 'nusselt = last(top_scalar_flux)'
MEASURE.kelvin-cavity = $(history) --reduce 'hot = last(-hot_scalar_flux / 1e-4)' \
	--reduce 'cold = last(cold_scalar_flux / 1e-4)'
MEASURE.creeping-channel = $(history) --reduce 'inlet_pressure = last(inlet_p / $(nu))' \
	--reduce 'wall_drag = last(wall_force_x / $(nu))'
MEASURE.dipole = $(history) --where 't > 0.2' --reduce 'enstrophy = peak(enstrophy)'
MEASURE.cylinder-2d3 = $(history) --reduce 'peak_drag = max(20 * body_force_x)' \
	--reduce 'peak_lift = max(20 * body_force_y)' --reduce 'pressure_drop = last(front_p - back_p)'
MEASURE.thin-wall-cells = $(history) --reduce 'drag = last(500 * cylinder_force_x)'

$(out)/%.row: $(out)/%.h5 defaults.mk
	@$(MEASURE.$(*D)) | sl-table --melt --label warnings=$$(grep -c warning $(<:.h5=.log)) \
		--label steps=$$(sl-info $< | sed -n 's/^steps\t//p') --label run=$(*F) --label problem=$(*D) -o $@

.PRECIOUS: $(out)/%.row
$(out)/%.answer: $(out)/%.row $(wildcard $(CASES)/*/expected.tsv)
	@sl-table $< --join $(CASES)/$(*D)/expected.tsv -o $@

$(out)/answers.tsv: $(answered:.h5=.answer)
	@sl-table $(filter %.answer,$^) --add 'deviation = value / reference - 1' --no-fail -o $@ \
		--check 'abs(deviation) <= tolerance && steps <= most_steps && warnings == 0' \
		--columns problem,run,quantity,value,deviation,tolerance,steps,most_steps,warnings,check

$(out)/offset.tsv: $(filter $(out)/kelvin-cavity/%,$(answered:.h5=.row))
	@sl-table $(filter %.row,$^) --by problem --reduce 'fewest_steps = min(steps)' \
		--reduce 'most_steps = max(steps)' --check 'fewest_steps == most_steps' --no-fail -o $@

thin := $(foreach h,2e-3 1e-4 1e-5,$(call both,thin-wall-cells,2,first-$h,,--set first=$h))

# Every step that follows is counted, since a spike would pass.
$(out)/thin-wall-cells/%_quarter.row: $(out)/thin-wall-cells/%.h5
	@cp $< $(@:.row=.h5)
	@sl-run $(CASES)/thin-wall-cells/case.ini $< --resume -o $(@:.row=.h5) --set time.end=5.2 \
		--set time.dt=$$($(history) --reduce 'last(dt / 4)' | tail -n 1) 2> $(@:.row=.log)
	@sl-info $(@:.row=.h5) --history | sl-table --where 't > 5' --add 'drag = 500 * cylinder_force_x' \
		--reduce 'least = min(drag)' --reduce 'greatest = max(drag)' --melt --label warnings=$$(grep -c warning $(@:.row=.log)) --label steps= \
		--label run=$*_quarter --label problem=thin-wall-cells -o $@

$(out)/thin-cells.tsv: $(thin:.h5=.row) $(out)/thin-wall-cells/first-1e-5_auto_quarter.row
	@sl-table $(filter %.row,$^) --by problem --reduce 'least_drag = min(value)' --reduce 'greatest_drag = max(value)' \
		--reduce 'warnings = sum(warnings)' --add 'range = greatest_drag / least_drag - 1' \
		--check 'range < 0.005 && warnings == 0' --no-fail -o $@

# The error in time alone is the distance to a far more accurate run on the same mesh.
define tightened
$(out)/$1/gain.row: $(foreach a,1e-6 1e-3 1e-4,$(call untuned,$1,$2,accuracy-$a,--set time.accuracy=$a $3))
	@sl-err --against $$^ --field velocity | sl-table --reduce 'default = first(l2)' \
		--reduce 'tenth = last(l2)' --label problem=$1 -o $$@
$(out)/accuracy.tsv: $(out)/$1/gain.row
endef
$(eval $(call tightened,oscillating-wall,3))
$(eval $(call tightened,blankenbach,4,--set time.end=0.1 --set time.steady=))
# At degree 4 the error of the mesh hides the gain.
$(if $(QUICK),,$(eval $(call tightened,dipole,5)))

$(out)/accuracy.tsv:
	@sl-table $(filter %.row,$^) --add 'gain = default / tenth' --check 'gain >= 3' --no-fail -o $@

$(out)/warnings.tsv: $(call untuned,gresho,4,time,--set time.dt=0.066) $(call untuned,dipole,1,space)
	@for run in $(runs); do \
		printf '%s\t%s\t%s\t%s\n' "$$(basename "$${run%/*}")" "$$(basename $$run .h5)" "$$(grep -c warning $${run%.h5}.log)" \
			"$$(grep warning $${run%.h5}.log | grep -c "too coarse in $$(basename $$run .h5)")"; \
	done | cat <(printf 'problem\ttoo_coarse_in\twarnings\tof_that_kind\n') - | \
		sl-table --check 'warnings == 1 && of_that_kind == 1' --no-fail -o $@

$(out)/steps.png: $(out)/cylinder-2d3/auto.h5
	@sl-info $(runs) --history | sl-table --where 'step > 0' | sl-plot --x t --y dt --log y --title "The steps of cylinder 2D-3" -o $@
