warm-bubble: ## the paper's rising bubble
$(call study,warm-bubble,centroid.tsv panels.png)

out := $(RESULTS)/warm-bubble
case := $(CASES)/warm-bubble
bubbles := $(foreach s,$(PAPER_SCHEMES),$(call run,warm-bubble/$s, \
	$(case)/domain.geo $(if $(QUICK),--set size=0.06),4,$(case)/case.ini --set time.scheme=$s))

$(out)/%.row: $(out)/%.h5
	@sl-probe $< --integral heat=theta --integral 'x = x * theta' --integral 'y = y * theta' | \
		sl-table --label scheme=$* --add 'x = x / heat' --add 'y = y / heat' -o $@

$(out)/centroid.tsv: $(case)/centroid.tsv $(bubbles:.h5=.row)
	@sl-table $(filter %.row,$^) --join $(tables) -o $@ --no-fail \
		$(if $(QUICK),,--check 'abs(x - 0.5) <= 0.01 && abs(y - expected) <= tolerance')

$(out)/panels.png: $(bubbles)
	@sl-plot $(runs) --time 600,700,800 --transpose --range 0,0.5 -o $@
