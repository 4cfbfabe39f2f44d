kovasznay: ## convergence with inflow boundaries
$(call study,kovasznay,space.tsv time.tsv space.png time.png flow.png)

out := $(RESULTS)/kovasznay
case := $(CASES)/kovasznay
kovasznay = $(call run,kovasznay/p$1-n$2-steps$3,$(case)/domain.geo --refine $2,$1, \
	$(case)/case.ini --set time.steps=$3)
# The first run of a series, which the condition tells, has no order.
orders = sl-err $(runs) --field velocity | sl-table --check '$2 || order >= $1' \
	--columns degree,triangles,r_in,dt,l2,order,check --no-fail -o $@

$(out)/space.tsv: $(foreach p,1 2 3 4,$(foreach n,2 3 4,$(call kovasznay,$p,$n,500)))
	@$(call orders,degree + 0.5,refine == 2)

$(out)/time.tsv: $(foreach steps,20 40 80 160,$(call kovasznay,7,2,$(steps)))
	@$(call orders,1.8,dt > 0.04)

$(out)/%.png: $(out)/%.tsv
	@sl-plot $< --title "Kovasznay flow, convergence in $*" -o $@

$(out)/flow.png: $(out)/p4-n4-steps500.h5
	@sl-plot $(runs) --field speed --arrows -o $@
