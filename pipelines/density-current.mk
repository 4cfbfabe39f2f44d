density-current: ## the paper's density current
$(call study,density-current,front.tsv initial.png panels.png rotors.png)

out := $(RESULTS)/density-current
case := $(CASES)/density-current
currents := $(foreach s,$(PAPER_SCHEMES),$(call run,density-current/$s, \
	$(case)/domain.geo $(if $(QUICK),--set size=0.9),4,$(case)/case.ini --set time.scheme=$s))

$(out)/%.row: $(out)/%.h5
	@sl-probe $< --line 0,0,25.6,0 -n 2561 | \
		sl-table --where 'theta <= -1' --reduce 'front = max(x)' --label scheme=$* -o $@

$(out)/front.tsv: $(case)/front.tsv $(currents:.h5=.row)
	@sl-table $(filter %.row,$^) --join $(tables) -o $@ --no-fail \
		$(if $(QUICK),,--check 'abs(front - expected) <= tolerance')

$(out)/initial.png: $(out)/r2.h5
	@sl-plot $(runs) --time first --mesh -o $@

$(out)/panels.png: $(currents)
	@sl-plot $(runs) --time 300,600,900 --window 0,0,19.2,6.4 --range -12,0 -o $@

$(out)/rotors.png: $(out)/r2.h5
	@sl-plot $(runs) --window 5,0,17.5,3.5 --range -10,0 --contours=10 -o $@
