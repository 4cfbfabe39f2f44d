# Installation, the source archive and the Debian package.

PREFIX ?= /usr/local
TOOL_NAMES := $(notdir $(TOOLS))
SHARE = $(DESTDIR)$(PREFIX)/share
COMPLETIONS = $(SHARE)/bash-completion/completions
RELEASE := $(NAME)-$(VERSION)
SOURCE_TREE := Makefile README.md .ci .clang-format .clang-tidy .gitignore bin-src cases dev docs lib \
	mk mpi pipelines plots scripts tests

.PHONY: install install-data uninstall dist deb

install: $(TOOL_NAMES:%=install/%) $(patsubst $(BUILD)/bin/%,install/%,$(BUILT_MPI_TOOL)) install-data ## install under DESTDIR and PREFIX

install/%: $(BUILD)/bin/%
	@install -d "$(DESTDIR)$(PREFIX)/bin" "$(SHARE)/man/man1" "$(COMPLETIONS)"
	install -m 755 $< "$(DESTDIR)$(PREFIX)/bin"
	@$< --man | install -m 644 /dev/stdin "$(SHARE)/man/man1/$*.1"
	@$< --completion | install -m 644 /dev/stdin "$(COMPLETIONS)/$*"

# The benchmark is left out: it needs the source.
install-data: all
	@install -d "$(SHARE)/$(NAME)" "$(SHARE)/doc/$(NAME)"
	tar -c --exclude='bench*' --mode=u+w,go=rX cases pipelines plots | tar -xop -C "$(SHARE)/$(NAME)"
	tar -c --mode=u+w,go=rX README.md docs | tar -xop -C "$(SHARE)/doc/$(NAME)"
	@echo "INSTALLED_BIN := $(PREFIX)/bin" | \
		install -m 644 /dev/stdin "$(SHARE)/$(NAME)/pipelines/common/installed.mk"

uninstall: ## remove what install put there
	rm -f $(foreach t,$(TOOL_NAMES) sl-run-mpi sl-steady-mpi,"$(DESTDIR)$(PREFIX)/bin/$t" "$(SHARE)/man/man1/$t.1" "$(COMPLETIONS)/$t")
	rm -rf "$(SHARE)/$(NAME)" "$(SHARE)/doc/$(NAME)"

dist: ## make the source archive, in build/
	@mkdir -p $(BUILD)
	tar -czf $(BUILD)/$(RELEASE).tar.gz --sort=name --owner=0 --group=0 --exclude=__pycache__ \
		--transform='s,^,$(RELEASE)/,' $(SOURCE_TREE)

deb: all | need-deb ## make the Debian package, in build/
	@rm -rf $(BUILD)/deb
	@$(MAKE) --no-print-directory install DESTDIR=$(BUILD)/deb/debian/$(NAME) PREFIX=/usr BUILT_MPI_TOOL= > /dev/null
	@scripts/make-deb $(BUILD)/deb $(NAME) $(VERSION)
