# The dashboards and alert rules are generated from grafana/source/, and committed.

.PHONY: dashboards node-packages

dashboards:
	PYTHONDONTWRITEBYTECODE=1 $(PYTHON) grafana/source/generate.py

test test-slow: node-packages

# Node.js is often installed from elsewhere, and then conflicts with Debian's npm.
node-packages:
	scripts/install-packages $(if $(shell command -v npm),,node)
