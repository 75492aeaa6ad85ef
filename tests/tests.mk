# make test     every suite; SAMPLES=DIR adds the checks against the measured recordings in DIR
# make lint     clang-format and clang-tidy
# make format   rewrites the sources as clang-format wants them

SUITES := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/*/test_*.c))
SUPPORT := $(call objects,$(wildcard tests/support/*.c))
C_FILES := $(shell find analysis protocol firmware-stub bench tests -name '*.[ch]')

.PHONY: test lint format test-packages lint-packages

test-packages: build-packages
	$(call install-packages,libcmocka-dev)

lint-packages: test-packages
	$(call install-packages,clang-format clang-tidy)

$(SUPPORT) $(SUITES:$(BUILD)/%=$(BUILD)/objects/%.o): | test-packages
$(BUILD)/objects/tests/%.o: WARNINGS := -Wall -Wextra -Wno-unused-parameter -Wno-missing-field-initializers

$(BUILD)/tests/%: $(BUILD)/objects/tests/%.o $(SUPPORT) $(ARCHIVES)
	$(call say,LINK)
	@$(LINK) $^ $(LINKED) -lcmocka -o $@

# A suite's output is held back until it ends, since several run at once.
$(BUILD)/tests/%.run: $(BUILD)/tests/% $(BUILD)/feedbench $(BUILD)/firmware-pty
	@FEEDBENCH=$(abspath $(BUILD)/feedbench) FEEDBENCH_SAMPLES=$(abspath $(SAMPLES)) \
	    $< >$<.log 2>&1; status=$$?; cat $<.log; exit $$status

test: $(SUITES:=.run)
	@echo "All $(words $(SUITES)) suites passed."

$(BUILD)/lint/%.ok: %.c .clang-tidy $(filter %.h,$(C_FILES)) | $(GENERATED) lint-packages
	$(call say,TIDY)
	@clang-tidy --quiet $< -- $(SOURCE_FLAGS) 2>/dev/null && touch $@

lint: $(patsubst %.c,$(BUILD)/lint/%.ok,$(filter %.c,$(C_FILES))) | lint-packages
	@clang-format --dry-run --Werror $(C_FILES)

format: lint-packages
	@clang-format -i $(C_FILES)
