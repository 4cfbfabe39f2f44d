validation: ## the benchmarks, on one page
$(call collection,validation,Validation against published benchmarks, \
	lid-cavity heated-cavity cylinder kovasznay couette annulus)
