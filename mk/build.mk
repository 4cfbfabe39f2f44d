# The library and the tools. Flags are found when a recipe runs, which is after `make setup`.

once = $(eval $1 := $$(shell $2))$($1)
PACKAGE_CFLAGS = $(call once,PACKAGE_CFLAGS,scripts/flags compile)
PACKAGE_LIBS = $(call once,PACKAGE_LIBS,scripts/flags link)

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes \
	-Wformat=2 -Wno-format-nonliteral
TARGET = $(call once,TARGET,$(CC) -dumpmachine 2>/dev/null)
OPENMP ?= -fopenmp
SL_CFLAGS = -std=c11 -D_GNU_SOURCE -D_DARWIN_C_SOURCE $(OPENMP) -fno-math-errno -Ilib -I$(BUILD) $(PACKAGE_CFLAGS)
# For the wraps, see lib/base/team.h.
ELF_FLAGS := -Wl,--as-needed -Wl,--wrap=GOMP_parallel,-u,__wrap_GOMP_parallel -Wl,--wrap=GOMP_barrier
LINK = $(CC) $(OPENMP) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(if $(findstring darwin,$(TARGET)),,$(ELF_FLAGS)) $(PACKAGE_LIBS)

LIB_SOURCES := $(sort $(wildcard lib/*/*.c))
TOOLS := $(patsubst bin-src/%.c,$(BUILD)/bin/%,$(wildcard bin-src/*.c))
LIBRARY := $(BUILD)/libsl.a

.PHONY: all
all: $(TOOLS) ## build the tools

# For another processor these two files are empty.
on_x86 = $(if $(filter x86_64-% amd64-%,$(TARGET)),$1)
$(BUILD)/lib/kernel/avx2.o: FILE_CFLAGS = $(call on_x86,-mavx2 -mfma -ffp-contract=fast)
$(BUILD)/lib/kernel/avx512.o: FILE_CFLAGS = $(call on_x86,-mavx512f -mavx512vl -mavx512dq -mfma -ffp-contract=fast)
$(BUILD)/lib/element/basis.o: FILE_CFLAGS := -ffinite-math-only
PLOT_SCRIPTS := $(patsubst plots/%.gp,$(BUILD)/plots/%.inc,$(wildcard plots/*.gp))
$(BUILD)/lib/plot/script.o: $(PLOT_SCRIPTS)

$(BUILD)/%.o: %.c | need-build
	@mkdir -p $(@D)
	@echo "  CC $<"
	@$(CC) $(SL_CFLAGS) $(WARNINGS) $(FILE_CFLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

# sl-plot carries its gnuplot scripts inside, as lists of characters.
$(BUILD)/plots/%.inc: plots/%.gp
	@mkdir -p $(@D)
	@od -An -v -tu1 $< | sed 's/[0-9][0-9]*/&,/g' > $@

$(LIBRARY): $(LIB_SOURCES:%.c=$(BUILD)/%.o)
	@rm -f $@
	@$(AR) rcs $@ $^

$(TOOLS): $(BUILD)/bin/%: $(BUILD)/bin-src/%.o $(LIBRARY)
	@mkdir -p $(@D)
	@echo "  LD $@"
	@$(LINK)

# Programs for developers and benchmarks; they are not installed.
DEV_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard dev/*.c))
$(DEV_PROGRAMS): %: %.o $(LIBRARY)
	@$(LINK)

-include $(wildcard $(addprefix $(BUILD)/,bin-src/*.d dev/*.d lib/*/*.d tests/*/*.d))
