time-order: ## the order in time of the paper's r2 and of the bdf schemes
$(call study,time-order,vortex.tsv drift.tsv scalars.tsv walls.tsv no-slip.tsv vortex.png)

out := $(RESULTS)/time-order
case := $(CASES)/moving-vortex
vortex = $(call run,time-order/$1-$2$3,$(case)/square.geo --set size=0.9,6, \
	$(case)/case.ini --set time.scheme=$1 --set time.dt=1/$2 $4)

$(out)/vortex.tsv: $(case)/orders.tsv $(foreach s,r2 bdf2 bdf3 bdf4,$(foreach n,8 16 32,$(call vortex,$s,$n)))
	@sl-err $(runs) --field velocity | sl-table --columns scheme,dt,l2,order --join $(tables) \
		--check 'dt > 0.05 || (order >= least_order && l2 <= most_error)' --no-fail -o $@

$(out)/drift.tsv: $(out)/bdf4-32.h5 $(call vortex,bdf4,32,-fast,--set constants.U=10 --set constants.V=5)
	@sl-err $(runs) --field velocity | sl-table --reduce 'slow = first(l2)' --reduce 'fast = last(l2)' \
		--check 'fast < 3 * slow && slow < 3 * fast' --no-fail -o $@

convection := $(CASES)/manufactured-convection
$(out)/scalars.tsv: $(foreach n,16 32,$(call run,time-order/convection-$n,$(convection)/square.geo,6, \
		$(convection)/case.ini --set time.dt=1/$n)) \
	$(foreach n,4 8,$(call run,time-order/swirl-$n,$(CASES)/swirl/domain.geo,7, \
		$(CASES)/swirl/case.ini --set time.dt=1/$n))
	@sl-table <(sl-err $(filter %-16.h5 %-32.h5,$^) --field velocity) \
		<(sl-err $(filter %-16.h5 %-32.h5,$^) --field theta) <(sl-err $(filter %-4.h5 %-8.h5,$^)) \
		--columns field,dt,l2,order --check 'dt > 0.2 || (dt > 0.06 && dt < 0.07) || order >= 2.8' --no-fail -o $@

$(out)/vortex.png: $(out)/vortex.tsv
	@sl-plot $(tables) --title "Moving vortex, degree 6" -o $@

box = $(call run,time-order/box-$1,$(CASES)/swirl/domain.geo,6,$(CASES)/stirred-box/case.ini --set time.steps=$1)
$(out)/walls.tsv: $(foreach n,1280 40 80 160,$(call box,$n))
	@sl-err --against $(runs) --field velocity | \
		sl-table --columns dt,l2,order --check 'dt > 0.02 || order >= 2.8' --no-fail -o $@

# The order is taken over the whole series, since one halving can pass a change of the error's sign.
walls := $(CASES)/walls-in-time
$(out)/no-slip.tsv: $(foreach s,bdf3 bdf4,$(foreach nu,0.01 1,$(foreach n,20 40 80 160, \
	$(call run,time-order/no-slip-$s-$(nu)-$n,$(walls)/domain.geo,7, \
	$(walls)/case.ini --set time.scheme=$s --set constants.nu=$(nu) --set time.steps=$n))))
	@sl-err $(runs) | sl-table --by scheme,viscosity,field --reduce 'coarse = first(l2)' --reduce 'fine = last(l2)' \
		--add 'order = log2(coarse / fine) / 3' --join $(walls)/orders.tsv --check 'order >= least_order' --no-fail -o $@
