from lab.fixtures import as_root, lab, own_cluster, server, within_one_hour  # noqa: F401
