# The studies. Each .mk file in this folder is one, and writes to ../results/NAME/.
# `make help` lists them, and docs/studies.md says how to add your own.

.DEFAULT_GOAL := help

include common/tools.mk common/rules.mk
COLLECTIONS := paper.mk validation.mk
include $(filter-out $(COLLECTIONS),$(sort $(wildcard *.mk))) $(COLLECTIONS)

.PHONY: help clean
help: ## list these targets
	@sed -n 's/^\([a-z0-9-]*\):.*## \(.*\)/\1\t\2/p' $(MAKEFILE_LIST) | expand -t 22
	@echo
	@echo "QUICK=1 makes studies coarse or short. LAUNCH='srun -n1' goes before each sl-run."
	@echo "RANKS=8 sends each run to sl-run-mpi on so many ranks, through mpirun or LAUNCH=srun."

clean: ## remove the results
	rm -rf $(RESULTS)
