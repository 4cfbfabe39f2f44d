# Tests, linters, sanitizers and fuzzers.

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
C_FILES := $(wildcard lib/*/*.[ch] bin-src/*.c mpi/*.[ch] dev/*.c tests/*/*.[ch])
SCRIPTS = $(shell grep -rlE '^#!.*(bash|/sh)$$' .ci dev scripts pipelines tests)
SANITIZERS := -O1 -g -fsanitize=address,undefined -Wno-pass-failed -fno-sanitize-recover=all
FUZZERS := mesh case table
FUZZ_SECONDS ?= 600

.PHONY: check sanitize lint lint-layout lint-warnings format fuzz

# A test that is missing from its MAIN would never run.
$(BUILD)/tests/%.o: WARNINGS := -Werror=unused-function
$(BUILD)/tests/%.o: FILE_CFLAGS := -Itests/unit
$(UNIT_TESTS:=.o) $(BUILD)/tests/unit/support.o: | need-test
$(UNIT_TESTS): %: %.o $(BUILD)/tests/unit/support.o $(LIBRARY)
	@$(LINK) -lcmocka

check: all $(UNIT_TESTS) | need-run need-test ## run the tests; ONLY=PATTERN picks some
	@tests/run $(BUILD) '$(ONLY)'

# With that interception, the leak checker itself now and then crashes on a thread's storage.
sanitize: | need-lint ## run them under AddressSanitizer and UBSan
	@SANITIZED=1 ASAN_OPTIONS=intercept_tls_get_addr=0 $(MAKE) --no-print-directory check BUILD=$(BUILD)/sanitize CC=clang CFLAGS='$(SANITIZERS)'

lint: lint-layout lint-warnings $(patsubst %,tidy/%,$(filter %.c,$(C_FILES))) ## check layout, layers, warnings and scripts

lint-layout: | need-lint
	@clang-format --dry-run --Werror $(C_FILES)
	@shellcheck $(SCRIPTS)
	@scripts/check-layers $(LAYERS)

lint-warnings: | need-lint
	@$(MAKE) --no-print-directory mpi $(DEV_PROGRAMS:$(BUILD)/%=$(BUILD)/strict/%) \
		BUILD=$(BUILD)/strict CFLAGS='-O1 -Werror' > /dev/null

tidy/lib/kernel/avx%: FILE_CFLAGS := -mavx512f -mavx512vl -mavx512dq -mfma
tidy/%: $(PLOT_SCRIPTS) | need-lint need-build need-mpi
	@out=$$(clang-tidy --quiet $* -- $(SL_CFLAGS) $(FILE_CFLAGS) 2>&1) || { echo "$$out"; exit 1; }

format: ## lay the code out
	@clang-format -i $(C_FILES)

$(FUZZERS:%=$(BUILD)/fuzz-%): $(BUILD)/fuzz-%: $(BUILD)/tests/fuzz/%.o $(LIBRARY)
	@$(LINK) -fsanitize=fuzzer

fuzz: | need-lint need-run ## fuzz the mesh, case and table readers, each for FUZZ_SECONDS
	@$(MAKE) --no-print-directory $(FUZZERS:%=run-fuzzer/%) BUILD=$(BUILD)/fuzz CC=clang \
		CFLAGS='$(SANITIZERS) -fsanitize=fuzzer-no-link'

run-fuzzer/%: $(BUILD)/fuzz-%
	@tests/fuzz/seed $* $(BUILD)/corpus/$*
	$< $(BUILD)/corpus/$* -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=20 -verbosity=0 \
		-print_final_stats=1 -artifact_prefix=$(BUILD)/
