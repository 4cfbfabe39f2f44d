# What must be installed. scripts/packages lists the packages of each group.

SETUP := $(filter setup,$(MAKECMDGOALS))
SETUP_GROUPS ?= build speed run test $(if $(filter lint fuzz sanitize,$(MAKECMDGOALS)),lint) \
	$(if $(filter deb,$(MAKECMDGOALS)),deb) $(if $(filter mpi lint,$(MAKECMDGOALS)),mpi)

.PHONY: setup
setup: ## install the packages that are missing
	@scripts/packages install $(SETUP_GROUPS)

# An order-only prerequisite of whatever needs a group. It waits for setup, even under -j.
need-%: $(SETUP)
	@scripts/packages require $*
