# Builds the tools into build/bin. `make help` lists the targets.

NAME := slflow
VERSION := $(shell sed -n 's/.*SL_VERSION "\(.*\)"/\1/p' lib/base/version.h)
BUILD ?= build
CFLAGS ?= -O2 -g

# Each layer of lib/ includes only those before it.
LAYERS := base cli mesh element kernel space linear transport case control io problem physics newton time monitor analysis run adapt plot

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:

include mk/packages.mk mk/build.mk mk/mpi.mk mk/check.mk mk/install.mk

.PHONY: clean help
clean: ## remove build/
	rm -rf $(BUILD)

help: ## list these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' $(MAKEFILE_LIST) | expand -t 12
	@echo
	@echo "CC, CFLAGS, LDFLAGS, PREFIX and DESTDIR are honoured. For the studies: make -C pipelines help"
