couette: ## flow between circles, by degree and by refinement
$(call study,couette,degrees.tsv refinement.tsv flow.png)

out := $(RESULTS)/couette
case := $(CASES)/couette
by_degree := $(foreach p,2 3 4 5 6 7,$(call run,couette/p$p,$(case)/domain.geo,$p,$(case)/case.ini))
refined := $(foreach p,2 3,$(foreach n,1 2 3, \
	$(call run,couette/p$p-n$n,$(case)/domain.geo --refine $n,$p,$(case)/case.ini)))

$(out)/%.row: $(out)/%.h5
	@sl-err $< --field velocity | sl-table --columns degree,l2 -o $@ \
		--label torque=$$(sl-probe $< --boundary inner | sl-table --columns torque | tail -n 1)

$(out)/degrees.tsv: $(by_degree:.h5=.row)
	@sl-table $(filter %.row,$^) --add 'deviation = torque / (-1.6 * pi / 3) - 1' \
		--check 'l2 < 0.4 * 7^-degree && (degree < 7 || (l2 < 1e-6 && abs(deviation) < 1e-5))' --no-fail -o $@

$(out)/refinement.tsv: $(refined)
	@sl-err $(runs) --field velocity | sl-table --check 'refine == 1 || order >= degree + 0.5' \
		--columns degree,triangles,l2,order,check --no-fail -o $@

$(out)/flow.png: $(out)/p4.h5
	@sl-plot $(runs) --field speed --mesh --arrows -o $@
