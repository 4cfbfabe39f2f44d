error-bars: ## sl-converge from geometries with no sizes, against the published values
$(call study,error-bars,bars.tsv ladder.png mesh.png)

out := $(RESULTS)/error-bars
SECONDS ?= 600
LADDER.cylinder-2d1 := $(CASES)/cylinder/case.ini $(CASES)/cylinder/bare.geo
LADDER.cylinder-2d3 := $(CASES)/cylinder-2d3/case.ini $(CASES)/cylinder/bare.geo
LADDER.lid-cavity := $(CASES)/lid-cavity/case.ini $(CASES)/lid-cavity/bare.geo
LADDER.heated-cavity := $(CASES)/heated-cavity/case.ini $(CASES)/heated-cavity/bare.geo --set constants.Ra=1e7
LADDER.backward-step := $(CASES)/backward-step/case.ini $(CASES)/backward-step/bare.geo
LADDER.dipole := $(CASES)/dipole/case.ini $(CASES)/dipole/bare.geo
LADDER.separation := $(CASES)/separation/case.ini $(CASES)/separation/domain.geo

# Named problem/error.
ladders := $(foreach problem,cylinder-2d1 lid-cavity heated-cavity \
	$(if $(QUICK),,cylinder-2d3 backward-step dipole separation), \
	$(foreach error,1e-2 $(if $(QUICK),,1e-3 1e-4),$(out)/$(problem)/$(error).bar))

# A ladder that runs out of time still gives its bars, and says so in its log.
$(out)/%.bar: $(TOOLS) error-bars.mk error-bars.tsv
	@echo "  RUN $@"
	@mkdir -p $(@D)
	@sl-converge $(LADDER.$(*D)) --error $(*F) --seconds $(SECONDS) -o $(@:.bar=.h5) --ladder $(@:.bar=.ladder.tsv) \
		$(if $(RANKS),--ranks $(RANKS)) $(if $(LAUNCH),--launch '$(LAUNCH)') > $(@:.bar=.tsv) 2> $(@:.bar=.log) || \
		grep -q 'the time is up' $(@:.bar=.log) || { tail -n 1 $(@:.bar=.log) >&2; false; }
	@sl-table $(@:.bar=.tsv) --label goal=$(*F) --label problem=$(*D) --join error-bars.tsv \
		--label seconds=$$(sl-table $(@:.bar=.ladder.tsv) --reduce 'last(seconds)' | tail -n 1) -o $@

$(out)/bars.tsv: $(ladders)
	@sl-table $(filter %.bar,$^) --add 'deviation = abs(value - reference)' --add 'reached = error <= goal * abs(value)' \
		--check 'deviation <= error + doubt' --no-fail -o $@ \
		--columns problem,figure,goal,value,error,deviation,doubt,reached,seconds,check

shown := $(lastword $(filter $(out)/heated-cavity/%,$(ladders)))
$(out)/ladder.png: $(shown)
	@sl-table $(shown:.bar=.ladder.tsv) --where 'rung > 0' | sl-plot --x seconds --y change --by figure --log y -o $@

$(out)/mesh.png: $(shown)
	@sl-plot $(shown:.bar=.h5) --field theta --mesh -o $@
