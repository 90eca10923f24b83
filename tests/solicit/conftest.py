from lab.fixtures import as_root, lab, own_cluster, server  # noqa: F401
