stability: ## overlap against Gauss transport, and the limiter
$(call study,stability,overlap.tsv gauss.tsv bubble.tsv growth.png bubble.png)

out := $(RESULTS)/stability
case := $(CASES)/stirring
# Named transport_regular_stir_degree_step.
stirring = $(foreach regular,0 1,$(foreach stir,0 1,$(foreach p,1 2 4,$(foreach dt,0.002 0.01 0.05 0.2 0.4, \
	$(patsubst %.h5,%.attempt.tsv,$(call run,stability/$1_$(regular)_$(stir)_$p_$(dt), \
	$(case)/square.geo --set regular=$(regular),$p, \
	$(case)/case.ini --set numerics.transport=$1 --set constants.stir=$(stir) --set constants.step=$(dt)))))))
labels = $(join $(patsubst %,--label=%=,transport regular stir degree wanted_dt),$(subst _, ,$1))

# The history of a run that may diverge, as far as it goes.
$(out)/%.attempt.tsv: $(out)/%.ops
	@$(solve) -o $(<:.ops=.h5) 2> $(<:.ops=.log) || grep -q 'has diverged' $(<:.ops=.log)
	@sl-info -q $(<:.ops=.h5) --history | sl-table --columns step,scalar_l2 $(call labels,$*) -o $@

growth = sl-table $(tables) --by regular,stir,degree,wanted_dt \
	--reduce 'start = first(scalar_l2)' --reduce 'end = last(scalar_l2)' --reduce 'steps = last(step)' | \
	sl-table --by regular,stir,degree --reduce 'growth = max(end / start)' --reduce 'fewest_steps = min(steps)'

$(out)/overlap.tsv: $(call stirring,overlap)
	@$(growth) --check 'growth <= 1.01 && fewest_steps >= 2000' --no-fail -o $@

$(out)/gauss.tsv: $(call stirring,gauss)
	@$(growth) --check 'degree < 4 || growth > 1.01' --no-fail -o $@

$(out)/growth.png: $(foreach t,overlap gauss,$(foreach dt,0.002 0.01 0.4,$(out)/$t_1_1_4_$(dt).attempt.tsv))
	@sl-table $(tables) --columns transport,dt=wanted_dt,step,scalar_l2 | \
		sl-plot --x step --y scalar_l2 --by transport,dt --log y --ylabel "L2 norm" -o $@

bubble = $(call run,stability/$1,$(CASES)/warm-bubble/domain.geo,4,$(CASES)/warm-bubble/case.ini \
	--set time.scheme=bdf3 --set numerics.transport=overlap --set time.dt=$(lastword $(subst -, ,$1)) $2)
bubbles := $(foreach dt,5 2.5,$(call bubble,plain-$(dt)) \
	$(call bubble,limited-$(dt),--set numerics.bounds=0$(comma)0.5 --set numerics.conserve=yes))

$(out)/%.row: $(out)/%.h5
	@sl-info $< --history | sl-table --reduce 'dt = max(dt)' --reduce 'low = min(scalar_min)' \
		--reduce 'high = max(scalar_max)' --reduce 'start = first(scalar_integral)' \
		--reduce 'end = last(scalar_integral)' --label limited=$(if $(filter limited%,$*),1,0) \
		--add 'heat_change = end / start - 1' --columns limited,dt,low,high,heat_change -o $@

limited := low >= 0 && high <= 0.5 && abs(heat_change) <= 1e-10
plain := low >= -0.12 && high <= 0.62 && abs(heat_change) <= 0.003
$(out)/bubble.tsv: $(bubbles:.h5=.row)
	@sl-table $(filter %.row,$^) --check 'limited ? $(limited) : $(plain)' --no-fail -o $@

$(out)/bubble.png: $(out)/plain-5.h5 $(out)/limited-5.h5
	@sl-plot $(runs) -o $@
