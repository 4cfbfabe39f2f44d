# Where the tools come from. In a checkout they are built; elsewhere they are the installed ones.
# Whatever a tool makes depends on $(TOOLS).

.PHONY: setup
SETUP := $(filter setup,$(MAKECMDGOALS))
CHECKOUT := $(wildcard ../lib/base/version.h)

ifdef CHECKOUT

export PATH := $(abspath ../build/bin):$(PATH)
USES_RANKS := $(RANKS)$(filter bench-ranks,$(MAKECMDGOALS))
TOOLS := ../build/tools.stamp

setup: ## install the packages that are missing
	@../scripts/packages install build speed run $(if $(filter bench,$(MAKECMDGOALS)),bench) $(if $(USES_RANKS),mpi)

$(TOOLS): $(wildcard ../lib/*/* ../bin-src/* ../mpi/* ../plots/*) | $(SETUP) $(if $(USES_RANKS),mpi-tool)
	@../scripts/packages require build run
	@$(MAKE) --no-print-directory -C .. all
	@touch $@

.PHONY: mpi-tool
mpi-tool: | $(SETUP)
	@$(MAKE) --no-print-directory -s -C .. mpi

else

-include common/installed.mk
export PATH := $(PATH):$(INSTALLED_BIN)
TOOLS := $(shell PATH="$(PATH)"; command -v sl-run | sed 's/ /\\ /g')
$(if $(TOOLS),,$(error sl-run is not on the PATH; install the tools, or add their folder))

setup:
	@for program in gmsh gnuplot; do command -v $$program || { echo "Install $$program."; exit 1; }; done

endif
