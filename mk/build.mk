# The library and the tools. Flags are found when a recipe runs, which is after `make setup`.

once = $(eval $1 := $$(shell $2))$($1)
PACKAGE_CFLAGS = $(call once,PACKAGE_CFLAGS,scripts/flags compile)
PACKAGE_LIBS = $(call once,PACKAGE_LIBS,scripts/flags link)

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes \
	-Wformat=2 -Wno-format-nonliteral
SL_CFLAGS = -std=c11 -D_GNU_SOURCE -fopenmp -fno-math-errno -Ilib -I$(BUILD) $(PACKAGE_CFLAGS)
LINK = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS) -o $@ $^ -Wl,--as-needed $(PACKAGE_LIBS)

VECTOR_SOURCES := lib/kernel/avx2.c lib/kernel/avx512.c
LIB_SOURCES := $(filter-out $(if $(filter x86_64 amd64,$(shell uname -m)),,$(VECTOR_SOURCES)), \
	$(sort $(wildcard lib/*/*.c)))
TOOLS := $(patsubst bin-src/%.c,$(BUILD)/bin/%,$(wildcard bin-src/*.c))
LIBRARY := $(BUILD)/libsl.a

.PHONY: all
all: $(TOOLS) ## build the tools

$(BUILD)/lib/kernel/avx2.o: FILE_CFLAGS := -mavx2 -mfma -ffp-contract=fast
$(BUILD)/lib/kernel/avx512.o: FILE_CFLAGS := -mavx512f -mfma -ffp-contract=fast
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

-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d)
