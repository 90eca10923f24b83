"""Puts observations into a database through the daemon's own windows and batches."""

from support import BUILD, run

HOUR = 1772366400  # 2026-03-01T12:00:00Z
SERVER = {4: "192.0.2.53", 6: "2001:db8:53::53"}
SERVICE = f"ns={SERVER[4]},{SERVER[6]}"


def observed(time, client, kind, value=1):
    """One line for tests/tools/feed.c, whose --help has the kinds."""
    return time, client, SERVER[6 if ":" in client else 4], kind, value


def tick(time):
    return observed(time, "::", "t")


def feed(database, observations, *flags, site="ams", server="one", **options):
    """An observation may go on with the names of the neighbours of its way in and out."""
    numbers = {}
    lines = "".join(" ".join(map(str, [
        *fields[:5], *(numbers.setdefault(name, len(numbers) + 1) for name in fields[5:])])) + "\n"
        for fields in observations)
    flags += tuple(f"--neighbour={name}" for name in numbers)
    services = [] if "--service" in flags else ["--service", SERVICE]
    return run(BUILD / "tools" / "feed", "--db", database.conninfo, "--site", site,
               "--server", server, *services, *flags, input=lines, **options)
