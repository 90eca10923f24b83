# `make test-citus`: the database's suites on a Citus coordinator with two workers. Citus must be
# installed already. CITUS_TESTS goes to pytest.

CITUS_TESTS ?= tests/citus tests/admin tests/alerts tests/reports tests/grafana/test_queries.py \
	tests/store/test_networks.py tests/store/test_quantiles.py tests/store/test_stalls.py \
	tests/store/test_routes.py tests/store/test_unfinished.py tests/store/test_extremes.py \
	tests/store/test_views.py tests/store/test_weighted.py tests/capture/test_load.py \
	tests/catchment/test_analysis.py tests/optimal/test_passive.py tests/pages/test_summary.py

.PHONY: test-citus
test-citus:
	scripts/install-packages build lab test
	@$(IN_TESTS) -m support.citus
	@$(MAKE) --no-print-directory -j$(JOBS) tools
	ON_CITUS=1 $(IN_TESTS) -m pytest -q -m 'not slow' $(CITUS_TESTS)
