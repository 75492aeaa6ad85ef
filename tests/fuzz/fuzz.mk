# make fuzz   each target for FUZZ_RUNS inputs from the seed FUZZ_SEED; make fuzz-tables for one.
#             An input that fails is left in build/fuzz.

FUZZ_RUNS ?= 20000
FUZZ_SEED ?= 1
FUZZ_TARGETS := $(patsubst tests/fuzz/%.c,%,$(wildcard tests/fuzz/*.c))
# A loop over an empty list adds zero to NULL, which only clang counts as an overflow.
FUZZ_BUILD = $(MAKE) CC=clang BUILD=$(BUILD)/fuzz SANITIZE=1 STRICT= WARNINGS= \
    CFLAGS='-O1 -g -fsanitize=fuzzer-no-link -fno-sanitize=pointer-overflow -Wno-pass-failed \
    -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION'

.PHONY: fuzz fuzz-programs fuzz-packages

fuzz: $(FUZZ_TARGETS:%=fuzz-%)

fuzz-packages: build-packages
	$(call install-packages,clang libclang-rt-dev)

fuzz-programs: | fuzz-packages
	+@$(FUZZ_BUILD) $(FUZZ_TARGETS:%=$(BUILD)/fuzz/%.fuzzer)
	@rm -rf $(BUILD)/fuzz/inputs && tests/fuzz/seed $(BUILD)/fuzz/inputs

$(BUILD)/%.fuzzer: $(BUILD)/objects/tests/fuzz/%.o $(ARCHIVES)
	$(call say,LINK)
	@$(LINK) -fsanitize=fuzzer $^ $(LINKED) -o $@

fuzz-%: fuzz-programs
	@cd $(BUILD)/fuzz && ./$*.fuzzer -seed=$(FUZZ_SEED) -runs=$(FUZZ_RUNS) -timeout=120 \
	    -artifact_prefix=$*- inputs/$* >$*.log 2>&1 || { grep -v -e '^#' -e NEW_FUNC $*.log; exit 1; }
	@echo "Fuzzing $*: $$(tail -n 1 $(BUILD)/fuzz/$*.log)"
