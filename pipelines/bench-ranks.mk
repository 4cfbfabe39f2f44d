bench-ranks: ## speed, memory and traffic on 1 to 16 ranks; about ten minutes
$(call study,bench-ranks,ranks.tsv targets.tsv)

out := $(RESULTS)/bench-ranks

$(out)/ranks.tsv: bench/ranks bench/timing $(TOOLS)
	@$(call measure,ranks)

$(out)/targets.tsv: $(out)/ranks.tsv
	@sl-table $(tables) --reduce 'one_rank_over_serial = first(seconds / serial_seconds)' \
		--reduce 'one = first(step_seconds)' --reduce 'two = max(ranks == 2 ? step_seconds : 0)' \
		--reduce 'few = first(iterations)' --reduce 'many = last(iterations)' \
		--reduce 'whole = first(megabytes)' --reduce 'part = last(megabytes)' | \
		sl-table --add 'gain_of_two = one / two' --add 'iterations = many / few' --add 'memory_falls = whole / part' \
		--check 'one_rank_over_serial <= 1.25 && gain_of_two >= 1.7 && iterations <= 1.3 && memory_falls >= 8' \
		--columns one_rank_over_serial,gain_of_two,iterations,memory_falls,check --no-fail -o $@
