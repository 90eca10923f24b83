"""These tests need Citus, so only `make test-citus` collects them."""

import os

collect_ignore_glob = [] if os.environ.get("ON_CITUS") else ["test_*.py"]
