# Each part wants the machine to itself, so they follow each other even under -j.
bench: ## speed and memory, beside release 2 and FreeFEM; about half an hour
$(call study,bench,gains.tsv untuned.tsv race.tsv $(addprefix race-,cylinder.png moving-vortex.png density-current.png) speedup.tsv vortex.tsv vortex.png runs.tsv operator.tsv scaling.tsv steady.tsv growth.tsv ladders.tsv)

out := $(RESULTS)/bench
REPEATS ?= 5
measure = mkdir -p $(@D) && env -u MAKEFLAGS CASES=$(CASES) REPEATS=$(REPEATS) bench/$1 > $@
# Speed depends on the machine, so a table of targets says `missed` where another would fail.
as_targets = --no-fail | sed 's/\tfail$$/\tmissed/' > $@

$(out)/race.rows: bench/race bench/timing bench/race.tsv $(TOOLS)
	@$(call measure,race)

# The aim of an untuned run is one for the mesh to meet too, so gains.tsv shows it as a target.
$(out)/race.tsv: $(out)/race.rows
	@sl-table $< --check 'error <= aim' --no-fail | sed -E '/\t(release 2|untuned)\t/s/\tfail$$/\tmissed/' > $@

of = <(sl-table $(@D)/race.rows --where 'code=$1' --columns problem,role,aim,$2)
$(out)/gains.tsv: bench/targets.tsv $(out)/race.rows
	@sl-table $< --join $(call of,this version,seconds$(comma)error) | \
		sl-table --join $(call of,release 2,baseline_seconds=seconds$(comma)baseline_error=error) \
		--add 'gain = baseline_seconds / seconds' --check 'gain >= target && error <= aim' $(as_targets)

$(out)/untuned.tsv: $(out)/gains.tsv
	@sl-table $< --where role=untuned --where 'target == 1' --reduce 'exponent = mean(log(gain))' \
		--add 'geometric_mean = exp(exponent)' --add 'target = 2.5' --check 'geometric_mean >= target' \
		--columns geometric_mean,target,check $(as_targets)

$(out)/race-cylinder.png: labels = --title "Cylinder 2D-3" --ylabel "Error of the peak drag, or a tenth of the lift's"
$(out)/race-moving-vortex.png: labels = --title "Moving vortex" --ylabel "L2 error of the velocity"
$(out)/race-density-current.png: labels = --title "Density current" --ylabel "Relative error of the front"
$(out)/race-%.png: $(out)/race.rows
	@sl-table $< --where problem=$* | awk '!/\t(untuned|neighbour)\t/' | \
		sl-plot --x seconds --y error --by code \
		--log xy --xlabel "CPU seconds" $(labels) -o $@

$(out)/vortex.tsv: bench/vortex bench/timing bench/runs.tsv bench/moving-vortex.edp $(TOOLS) | $(out)/race.rows
	@../scripts/packages require bench
	@$(call measure,vortex)

$(out)/speedup.tsv: $(out)/vortex.tsv
	@sl-table <(sl-table $(tables) --where code=ours --where 'aim > 0' --columns aim,error,seconds) \
		--join <(sl-table $(tables) --where code=FreeFEM --columns aim,peer_error=error,peer_seconds=seconds) \
		--add 'speedup = peer_seconds / seconds' --add 'reached = aim != 1e-4 || speedup >= 20' \
		--check 'error <= aim && peer_error <= aim' --no-fail -o $@

$(out)/vortex.png: $(out)/vortex.tsv
	@sl-plot $(tables) --x seconds --y error --by code,scheme --log xy --xlabel "CPU seconds" \
		--ylabel "L2 error" --title "Moving vortex, whole pipe" -o $@

$(out)/runs.tsv: bench/paper bench/timing $(TOOLS) | $(out)/vortex.png $(out)/speedup.tsv
	@$(call measure,paper)

$(out)/operator.tsv: $(TOOLS) | $(out)/runs.tsv
	@$(MAKE) --no-print-directory -C .. build/dev/bench-operator
	@sl-mesh $(CASES)/warm-bubble/domain.geo | sl-ops -p 4 | ../build/dev/bench-operator | \
		sl-table --by kernels --reduce 'ns_per_triangle = median(ns_per_triangle)' \
		--reduce 'gflops = median(gflops)' --reduce 'peak_gflops = median(peak_gflops)' \
		--reduce 'bandwidth_gb = median(bandwidth_gb)' --add 'share = gflops / peak_gflops' \
		--check 'share >= 0.4' $(as_targets)

$(out)/scaling.tsv: bench/scaling bench/timing $(TOOLS) | $(out)/operator.tsv
	@$(call measure,scaling)

$(out)/steady.rows: bench/steady bench/timing bench/wake.edp $(TOOLS) | $(out)/scaling.tsv
	@$(call measure,steady)

$(out)/steady.tsv: $(out)/steady.rows
	@sl-table $< --add 'gain = other_seconds / seconds' --add 'reached = gain >= target' \
		--check 'error <= aim' --no-fail -o $@

$(out)/growth.tsv: bench/growth bench/timing $(TOOLS) | $(out)/steady.rows
	@$(call measure,growth)

$(out)/ladders.tsv: bench/ladders bench/timing $(TOOLS) | $(out)/growth.tsv
	@$(call measure,ladders)
