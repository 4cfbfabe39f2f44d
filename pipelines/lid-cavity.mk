lid-cavity: ## the driven cavity at Re = 1000
$(call study,lid-cavity,extrema.tsv profiles.png flow.png)

out := $(RESULTS)/lid-cavity
case := $(CASES)/lid-cavity
cavity := $(call run,lid-cavity/run,$(case)/domain.geo,4,$(case)/case.ini)

# Both centre lines in one table: u at (0.5, s), and v at (s, 0.5).
$(out)/lines.tsv: $(cavity)
	@sl-table <(sl-probe $< --line 0.5,0,0.5,1 -n 1001 | sl-table --columns s=y,u) \
		--join <(sl-probe $< --line 0,0.5,1,0.5 -n 1001 | sl-table --columns s=x,v) -o $@

$(out)/extrema.tsv: $(out)/lines.tsv $(case)/extrema.tsv
	@sl-table $(firstword $(tables)) --reduce 'u_min = min(u)' --reduce 'v_max = max(v)' \
		--reduce 'v_min = min(v)' --melt --join $(lastword $(tables)) \
		--add 'deviation = value / reference - 1' --check 'abs(deviation) <= 0.002' --no-fail -o $@

$(out)/profiles.png: $(out)/lines.tsv $(case)/profiles.tsv
	@sl-plot <(sl-table $(firstword $(tables)) --by s --melt --label reference= --columns component=quantity,s,value,reference) \
		<(sl-table $(lastword $(tables)) --label value= --columns component,s,value,reference) \
		--x s --y value --marks reference --by component \
		--xlabel "y for u, x for v" --ylabel velocity -o $@

$(out)/flow.png: $(cavity)
	@sl-plot $(runs) --field speed --arrows --range 0,1 -o $@
