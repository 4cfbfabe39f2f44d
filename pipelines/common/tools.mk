# Where the tools come from. In a checkout they are built; elsewhere they are the installed ones.
# Whatever a tool makes depends on $(TOOLS).

.PHONY: setup
SETUP := $(filter setup,$(MAKECMDGOALS))
CHECKOUT := $(wildcard ../lib/base/version.h)

ifdef CHECKOUT

export PATH := $(abspath ../build/bin):$(PATH)
TOOLS := ../build/tools.stamp

setup: ## install the packages that are missing
	@../scripts/packages install build run $(if $(filter bench,$(MAKECMDGOALS)),bench)

$(TOOLS): $(wildcard ../lib/*/* ../bin-src/* ../plots/*) | $(SETUP)
	@../scripts/packages require build run
	@$(MAKE) --no-print-directory -C .. all
	@touch $@

else

-include common/installed.mk
export PATH := $(PATH):$(INSTALLED_BIN)
TOOLS := $(shell PATH="$(PATH)"; command -v sl-run | sed 's/ /\\ /g')
$(if $(TOOLS),,$(error sl-run is not on the PATH; install the tools, or add their folder))

setup:
	@for program in gmsh gnuplot; do command -v $$program || { echo "Install $$program."; exit 1; }; done

endif
