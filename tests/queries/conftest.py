from lab.fixtures import server  # noqa: F401
