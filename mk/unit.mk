# Unit tests: each tests/unit/NAME.c is a cmocka program, built with ASan and UBSan.

SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
UNIT_TESTS := $(patsubst tests/unit/%.c,$(BUILD)/unit/%,$(wildcard tests/unit/*.c))

.PHONY: test-unit
test-unit: $(UNIT_TESTS)
	@set -e; for test in $^; do echo "$$test"; $$test; done

$(BUILD)/unit/%: $(BUILD)/sanitized/tests/unit/%.o $(BUILD)/sanitized/libanyrtt.a
	@mkdir -p $(@D)
	@$(CC) $(SANITIZE) -o $@ $^ -lcmocka $(LIBS)

$(BUILD)/sanitized/libanyrtt.a: $(call objects,sanitized,$(LIBRARY_SOURCES))
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/sanitized/%.o: %.c | $(GENERATED) $(BUILD)/libraries-found
	@mkdir -p $(@D)
	@$(CC) $(SOURCE_FLAGS) $(WARNINGS) $(SANITIZE) -MD -MP -c -o $@ $<
