# Fuzzing: each tests/fuzz/NAME.c is a libFuzzer target, with optional seeds in
# tests/fuzz/seeds/NAME/. `make test-fuzz` is the short run of CI; `make fuzz` takes FUZZ=NAME
# and FUZZ_SECONDS, and keeps its corpus. An input that fails is saved in build/fuzz/.

FUZZ ?= $(patsubst tests/fuzz/%.c,%,$(sort $(wildcard tests/fuzz/*.c)))
FUZZ_SECONDS ?= 300
FUZZ_FLAGS := -O1 -gline-tables-only -fsanitize=address,undefined -fno-sanitize-recover=all

# $(call run_fuzzer,NAME,CORPUS,FLAGS)
run_fuzzer = mkdir -p $(2); \
	$(BUILD)/fuzz/$(1) -timeout=20 -artifact_prefix=$(BUILD)/fuzz/$(1)- $(3) $(2) \
		$(wildcard tests/fuzz/seeds/$(1)) >$(2).log 2>&1 || { tail -n 60 $(2).log; exit 1; }; \
	echo "fuzz $(1): $$(tail -n 1 $(2).log)"

.PHONY: test-fuzz fuzz
test-fuzz: $(FUZZ:%=test-fuzz-%)
fuzz: $(FUZZ:%=fuzz-%)

test-fuzz-%: $(BUILD)/fuzz/% FORCE
	@rm -rf $<.short
	@$(call run_fuzzer,$*,$<.short,-seed=1 -max_total_time=2)

fuzz-%: $(BUILD)/fuzz/% FORCE
	@$(call run_fuzzer,$*,$<.corpus,-max_total_time=$(FUZZ_SECONDS))

$(BUILD)/fuzz/%: $(BUILD)/fuzzed/tests/fuzz/%.o $(BUILD)/fuzzed/libanyrtt.a
	@mkdir -p $(@D)
	@$(CLANG) $(FUZZ_FLAGS) -fsanitize=fuzzer -o $@ $^ $(LIBS)

$(BUILD)/fuzzed/libanyrtt.a: $(call objects,fuzzed,$(LIBRARY_SOURCES))
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/fuzzed/%.o: %.c | $(GENERATED) $(BUILD)/libraries-found
	@mkdir -p $(@D)
	@$(CLANG) $(SOURCE_FLAGS) $(FUZZ_FLAGS) -fsanitize=fuzzer-no-link -MD -MP -c -o $@ $<
