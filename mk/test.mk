# The test suites and benchmarks. A tests/tools/NAME.c is a helper program, build/tools/NAME.

TOOLS := $(patsubst tests/tools/%.c,$(BUILD)/tools/%,$(wildcard tests/tools/*.c))
TEST_BPF := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/*/*.bpf.c))
TOOLS := $(filter-out %.bpf,$(TOOLS))
# Most tests wait on clocks and servers, so more run at once than there are cores.
PYTEST := PYTHONDONTWRITEBYTECODE=1 $(PYTHON) -m pytest -q -n 4 --dist loadfile
IN_TESTS := PYTHONDONTWRITEBYTECODE=1 PYTHONPATH=tests $(PYTHON)
BENCH ?= $(patsubst tests/bench/bench_%.py,%,$(sort $(wildcard tests/bench/bench_*.py)))

.PHONY: tools test test-python test-slow bench demo demo-stop picture

# libloc is what our own reader of its files is compared with.
$(BUILD)/tools/asn_speed $(BUILD)/unit/asmap: LIBS += -lloc

tools: all $(TOOLS) $(TEST_BPF)

$(BUILD)/tools/%: $(BUILD)/obj/tests/tools/%.o $(BUILD)/libanyrtt.a
	@mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS)

test:
	scripts/install-packages build lab test
	@$(MAKE) --no-print-directory -j$(JOBS) tools
	@$(MAKE) --no-print-directory -j$$(($(JOBS) + 1)) test-python lint test-unit test-fuzz

# It runs beside the linters, which use the time that it spends waiting.
test-python:
	MAKEFLAGS= $(PYTEST) -m 'not slow'

test-slow:
	scripts/install-packages build lab test
	@$(MAKE) --no-print-directory -j$(JOBS) tools
	$(PYTEST) -m slow

# The benchmarks share one fleet database, which FLEET=DIR keeps for later runs.
bench:
	scripts/install-packages build lab test
	@$(MAKE) --no-print-directory -j$(JOBS) tools
	@set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
		export FLEET="$${FLEET:-$$scratch}"; \
		for name in $(BENCH); do $(IN_TESTS) tests/bench/bench_$$name.py; done

demo:
	scripts/install-packages build lab
	@$(MAKE) --no-print-directory -j$(JOBS) tools
	@$(IN_TESTS) -m lab.demo $(if $(filter-out 0,$(KEEP)),--keep)

picture:
	scripts/install-packages build lab browser
	@$(MAKE) --no-print-directory -j$(JOBS) tools
	@LC_ALL=C.UTF-8 $(IN_TESTS) -m lab.demo --picture

demo-stop:
	@$(IN_TESTS) -m lab.demo --stop
