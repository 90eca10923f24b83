"""anyrtt event: the operator's log."""

import pytest

from support import anyrtt, anyrtt_rows
from support.feed import HOUR, feed, observed

NOON = "2026-03-01T12:00:00Z"


@pytest.fixture
def event(database):
    feed(database, [observed(HOUR, "198.18.1.7", "q")], site="ams", server="one")
    return lambda *words, **options: anyrtt("event", *words, "--db", database.conninfo, **options)


def listed(database, *flags):
    return anyrtt_rows("event", "list", *flags, "--db", database.conninfo)


def test_events_are_added_listed_and_removed(database, event):
    text = "o'hare: \"new\" router; 10%s, Zürich"
    first = event("add", text, "--at", NOON, "--until", "90m", "--service", "ns", "--site", "ams",
                  "--server", "one", "--as", "AS4200000000", "--mute")
    assert "warning" not in first.stderr and "until 2026-03-01T13:30:00Z" in first.stderr
    second = event("add", "upgrade", "--at", "2026-03-02").stdout.strip()
    assert listed(database, "--to", "2026-03-01T12:30") == [
        {"id": int(first.stdout), "since": NOON, "until": "2026-03-01T13:30:00Z", "service": "ns",
         "site": "ams", "server": "one", "asn": 4200000000, "mutes": True, "text": text,
         "neighbour": None}]
    assert len(listed(database, "--from", "2026-03-01T13:00")) == 2
    assert [row["text"] for row in listed(database, "--from", "2026-03-01T14:00")] == ["upgrade"]
    assert [row["text"] for row in listed(database, "--site", "syd")] == ["upgrade"]
    event("remove", second)
    assert [row["text"] for row in listed(database)] == [text]
    again = event("remove", second, check=False)
    assert again.returncode == 1 and f"there is no event {second}" in again.stderr


@pytest.mark.parametrize("words, complaint", [
    (["x", "--mute"], "--mute needs --until"),
    (["x", "--server", "one"], "--server needs --site"),
    (["x", "--site", "ams", "--site", "fra"], "add an event for each"),
    (["x", "--site", "ams", "--neighbour", "fra/ntt"], "names the site already"),
    (["x", "--site", "ams", "--server", "one", "--neighbour", "ntt"], "leave out --server"),
    (["x", "--neighbour", "ams/"], "a name must have"),
    (["x", "--until", "2026-03-01"], "must lie after"),
    (["x", "--until", "2"], "is not a time"),
    (["x", "--until", ""], "is not a time"),
    (["two", "words"], "in quotes"),
    ([" "], "1 to 1000 bytes"),
    (["x" * 1001], "1 to 1000 bytes"),
    (["\x1b[2J"], "printable"),
])
def test_mistakes_are_refused(words, complaint):
    done = anyrtt("event", "add", *words, check=False)
    assert done.returncode == 2 and complaint in done.stderr


def test_unknown_names_get_a_warning_and_renamed_sites_are_followed(database, event):
    assert "a service named nz" in event("add", "a", "--service", "nz").stderr
    assert "a site named asm" in event("add", "b", "--site", "asm").stderr
    assert "a server named two" in event("add", "c", "--site", "ams", "--server", "two").stderr
    assert "a neighbour named ntt at ams" in event("add", "d", "--neighbour", "ams/ntt").stderr
    anyrtt("db", "rename-site", "ams", "ams1", "--db", database.conninfo)
    assert [row["site"] for row in listed(database)] == [None, "asm", "ams1", "ams1"]
    assert listed(database)[-1]["neighbour"] == "ntt"


def test_a_reader_sees_the_log_and_cannot_change_it(database, event):
    number = event("add", "upgrade").stdout.strip()
    anyrtt("db", "grant", "event_reader", "--reader", "--db", database.conninfo)
    reader = database.as_role("event_reader")
    for words in ["add", "x", "--mute", "--until", "1h"], ["remove", number]:
        done = anyrtt("event", *words, "--db", reader.conninfo, check=False)
        assert done.returncode == 1 and "only the owner" in done.stderr
    assert [row["text"] for row in listed(reader)] == ["upgrade"]
