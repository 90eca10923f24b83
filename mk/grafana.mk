# The dashboards and alert rules are generated from grafana/source/, and committed.

.PHONY: dashboards

dashboards:
	PYTHONDONTWRITEBYTECODE=1 $(PYTHON) grafana/source/generate.py
