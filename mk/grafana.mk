# The dashboards and alert rules are generated from grafana/source/, and committed.

.PHONY: dashboards alert-packages

dashboards:
	PYTHONDONTWRITEBYTECODE=1 $(PYTHON) grafana/source/generate.py

test test-slow: alert-packages

# Node.js is often installed from elsewhere, and then conflicts with Debian's npm.
alert-packages:
	scripts/install-packages alerts $(if $(shell command -v npm),,node)
