# make benchmark   speed and memory, beside pandas with SciPy and lmfit; PARTS="reading ..." picks

.PHONY: benchmark benchmark-packages

benchmark-packages: arm-packages
	$(call install-packages,python3-pandas python3-scipy python3-lmfit time qemu-system-arm)

$(BUILD)/arm/tests/%.o: WARNINGS :=
$(BUILD)/count_instructions.elf: $(BUILD)/arm/tests/benchmark/count_instructions.o $(ARM_CORE)
	$(call say,LINK)
	@$(ARM_LINK) $^ -lm -o $@

benchmark: $(BUILD)/feedbench $(BUILD)/count_instructions.elf | benchmark-packages
	@OMP_NUM_THREADS=1 $(PYTHON) tests/benchmark/run.py $(BUILD) $(PARTS)
