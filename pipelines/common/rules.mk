# What every study is made from.

SHELL := bash
.SHELLFLAGS := -e -o pipefail -c
.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: FORCE

CASES := ../cases
RESULTS := ../results
LAUNCH ?=
RANKS ?=
comma := ,

# $(call outdated,FILE,TEXT) is FORCE unless the file holds the text.
same = $(and $(findstring <$1>,<$2>),$(findstring <$2>,<$1>))
outdated = $(if $(call same,$(strip $(file <$1)),$(strip $2)),,FORCE)
remember = printf '%s\n' '$(subst ','\'',$(strip $2))' > $1

# $(call run,STUDY/NAME,GEO [OPTIONS],DEGREE,CASE [OPTIONS]) defines $(RESULTS)/STUDY/NAME.h5 and
# gives that path. A run starts again when its files or options change, and otherwise resumes.
# What it says goes to NAME.log.
run = $(eval $(call run_rules,$(RESULTS)/$(strip $1),$2,$3,$4))$(RESULTS)/$(strip $1).h5
define run_rules
$1.ops $1.h5 $1.attempt.tsv: MESH := $2
$1.ops $1.h5 $1.attempt.tsv: DEGREE := $3
$1.ops $1.h5 $1.attempt.tsv: CASE := $4
$1.ops: $(firstword $2) $(firstword $4) $$(TOOLS) $(call outdated,$1.options,$2 $3 $4)
	$$(prepare)
$1.h5: $1.ops
	@echo "  RUN $$@"
	@$$(solve) -o $$@ 2>> $1.log && touch $$@ || { tail -n 1 $1.log >&2; false; }
endef

solve = $(if $(RANKS),$(or $(LAUNCH),mpirun) -n $(RANKS) sl-run-mpi,$(LAUNCH) sl-run) --resume $(CASE) $< < /dev/null
define prepare
@mkdir -p $(@D)
@rm -rf $(@:.ops=.h5) $(@:.ops=.h5.part) $(@:.ops=.log)
@sl-mesh $(MESH) | sl-ops -p $(DEGREE) -o $@
@$(call remember,$(@:.ops=.options),$(MESH) $(DEGREE) $(CASE))
endef

# $(call study,NAME,FILES) defines the target NAME. It makes the files in $(RESULTS)/NAME, prints
# the tables among them, and fails if one has a row whose column `check` says fail.
study = $(eval $(call study_rules,$(strip $1),$(addprefix $(RESULTS)/$(strip $1)/,$2)))
define study_rules
FILES.$1 := $2
$2: $(lastword $(MAKEFILE_LIST)) $(MODE)
.PHONY: $1
$1: $2
	@common/report $2
endef

# $(call collection,NAME,TITLE,STUDIES) is a study of studies, with one page for them all.
collection = $(eval $(call collection_rules,$(strip $1),$2,$(foreach s,$3,$(FILES.$s))))
define collection_rules
$(RESULTS)/$1/index.html: $3 common/page common/captions.tsv $(lastword $(MAKEFILE_LIST))
	@common/page $$@ "$(strip $2)$(if $(QUICK), (coarse version))" $3
.PHONY: $1
$1: $(RESULTS)/$1/index.html
	@common/report $3 $$<
endef

# Tables and pictures are made again when QUICK changes.
MODE := $(RESULTS)/.mode
$(MODE): $(call outdated,$(MODE),QUICK=$(QUICK))
	@mkdir -p $(@D)
	@$(call remember,$@,QUICK=$(QUICK))

# In a recipe: the runs, and the tables, among its prerequisites.
runs = $(filter %.h5,$^)
tables = $(filter %.tsv,$^)

# The paper's tables: refinement n cuts each triangle into n x n and takes n steps.
PAPER_SCHEMES := r0 r1 r2
REFINEMENTS := $(if $(QUICK),1 2,1 2 3 4)
# $(call refinements,STUDY/NAME,GEO,DEGREE,CASE [OPTIONS],SCHEME) defines one series, as `run` does.
refinements = $(foreach n,$(REFINEMENTS),$(call run,$1-$5-$n,$2 --refine $n,$3, \
	$4 --set time.scheme=$5 --set time.steps=$n))
# $(call paper_table,FIELD,CONDITION) is the recipe that sets the errors beside the printed ones.
paper_table = sl-err $(runs) --field $1 | sl-table --join $(tables) --add 'ratio = l2 / paper_l2' \
	--check '$2' --no-fail -o $@ \
	--columns scheme,viscosity,refine,dt,r_in,l2,order,paper_l2,ratio,check
