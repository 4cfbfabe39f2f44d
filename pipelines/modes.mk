modes: ## steady states from rest, and their stability, against the published values
$(call study,modes,steady.tsv eigenvalues.tsv thresholds.tsv growth.tsv spectrum.png wake.png)

out := $(RESULTS)/modes

# Each is a geometry, a degree, a case with its options, and the options of sl-modes.
define state
$(out)/$1.h5: $$(TOOLS) modes.mk
	@echo "  RUN $$@"
	@mkdir -p $$(@D)
	@{ sl-mesh $(CASES)/$2 | sl-ops -p $3 | $$(LAUNCH) sl-steady $(CASES)/$4 $(if $5,| $$(LAUNCH) sl-modes $5) -o $$@; } \
		2> $$(@:.h5=.log) || { tail -n 1 $$(@:.h5=.log) >&2; false; }
endef
state_of = $(eval $(call state,$1,$2/domain.geo $3,$4,$2/case.ini $5,$6))$(out)/$1.h5
sweep = $(foreach value,$3,$(call state_of,$1-$(value),$1,$4,$5,--set constants.$2=$(value),-n 1 $6))

$(out)/steady.tsv: modes.tsv $(call state_of,lid,lid-cavity,,4) $(call state_of,step,backward-step,,4) \
		$(call state_of,heated,heated-cavity,,6,--set constants.Ra=1e7) $(call state_of,cylinder,cylinder,,5,--set initial.u=)
	@sl-table $(foreach run,$(runs),<(sl-info $(run) --figures | sl-table --label problem=$(basename $(notdir $(run))))) \
		--join modes.tsv $(judge) --columns problem,figure,value,reference,tolerance,check

judge = --check 'abs(value - reference) <= tolerance' --no-fail -o $@
# The growths and the frequencies of a run, as rows.
values = $(foreach part,growth omega,<(sl-info $1 --modes | sl-table --add value=$(part) --label figure=$(part) \
	--label problem=$(basename $(notdir $1)) --columns problem,figure,mode,value))

open_cavity := $(call state_of,open-cavity,open-cavity,--set size=0.03,5,,-n 4)
wake := $(call state_of,wake,wake,--set size=0.7,4,--set initial.u=,-n 1 --adjoint --near 0$(comma)0.75)
$(out)/eigenvalues.tsv: modes.tsv $(call sweep,poiseuille,Re,7500 10000,,6,--near 0$(comma)0.25) $(wake) $(open_cavity) \
		$(call sweep,wake,Re,46.78,--set size=0.7,4)
	@sl-table $(foreach run,$(runs),$(call values,$(run))) --join modes.tsv $(judge) \
		--columns problem,figure,mode,value,reference,tolerance,check

# Where the line through two growths crosses zero. The expansion's mesh is not symmetric, which bends its branch at the threshold, so both are below it.
threshold = <(sl-table $(foreach run,$(filter $(@D)/$1-%,$(runs)),<(sl-info $(run) --modes | sl-table --label at=$(run:$(@D)/$1-%.h5=%))) \
	--reduce 'a = first(at)' --reduce 'b = last(at)' --reduce 'f = first(growth)' --reduce 'g = last(growth)' | \
	sl-table --add 'value = a - f * (b - a) / (g - f)' --label figure=threshold --label problem=$1 --columns problem,figure,value)
$(out)/thresholds.tsv: modes.tsv $(call sweep,onset,Ra,1707 1709,,5) $(call sweep,wake,Re,46 47.5,--set size=0.7,4,--near 0$(comma)0.75) \
		$(call sweep,expansion,Re,39 39.5,,5,--near 0.01$(comma)0)
	@sl-table $(foreach problem,onset wake expansion,$(call threshold,$(problem))) --join modes.tsv $(judge) \
		--columns problem,figure,value,reference,tolerance,check

$(out)/perturbed.h5: $(wake)
	@echo "  RUN $@"
	@$(LAUNCH) sl-run -q $(CASES)/wake/case.ini $< --from $< --perturb 1,1e-2 --set time.end=45 --set time.accuracy=1e-4 -o $@

$(out)/growth.tsv: $(out)/perturbed.h5 $(wake)
	@sl-info $< --history | sl-table --where 't > 5' --reduce 'value = growth(cylinder_force_y)' \
		--label reference=$$(sl-info $(wake) --modes | sl-table --columns growth | tail -n 1) | \
		sl-table --add 'tolerance = 0.01 * reference' $(judge)

$(out)/spectrum.png: $(open_cavity)
	@sl-plot $< --spectrum --title "Open cavity, Re = 7500" -o $@

$(out)/wake.png: $(wake)
	@sl-plot $< --mode 1 --field v,wavemaker --window -2,-3,16,3 -o $@
