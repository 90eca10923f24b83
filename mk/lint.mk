# Linters and type checks. clang-tidy leaves a stamp for each file, so a second run is quick.

C_FILES = $(shell find bpf user tests -name '*.[ch]')
SHELL_FILES = $(shell grep -rlsE '^#!/(usr/)?bin/(env )?(ba)?sh' .ci scripts tests debian)
TYPED_PYTHON = $(shell find . -name '*.py' -not -path './tests/*' -not -path './$(BUILD)/*')
TIDY_STAMPS = $(patsubst %,$(BUILD)/tidy/%.ok,$(filter %.c,$(C_FILES)))

.PHONY: lint format
lint: $(TIDY_STAMPS)
	@clang-format --dry-run --Werror $(C_FILES)
	@scripts/check-includes
	@shellcheck $(SHELL_FILES)
	$(PYTHON) -m flake8
	$(if $(TYPED_PYTHON),$(PYTHON) -m mypy --strict $(TYPED_PYTHON))

format:
	@clang-format -i $(C_FILES)

tidy = mkdir -p $(@D); clang-tidy --quiet $< -- $(1) >$@.log 2>&1 && touch $@ || \
	{ cat $@.log; exit 1; }

$(BUILD)/tidy/%.bpf.c.ok: %.bpf.c .clang-tidy $(wildcard bpf/*.h)
	@$(call tidy,$(BPF_FLAGS))

$(BUILD)/tidy/%.c.ok: %.c .clang-tidy | $(GENERATED)
	@$(call tidy,$(SOURCE_FLAGS))
