paper: ## every table and figure of the paper, on one page
$(call collection,paper,Tavelli and Boscheri (arXiv 2401.17806) regenerated,staggered-mesh \
	nonlinear-transport advection-diffusion variable-velocity taylor-green warm-bubble density-current)
