"""Whatever one site's writer gets past ingest, every view, report and page still answers."""

import psycopg2
import pytest

from support import REPORTS, anyrtt, fleet
from support.extremes import ASNS, SITE, submit_extremes
from support.feed import HOUR, feed, observed
from support.staging import KINDS

HOURS = [HOUR - 3600, HOUR, HOUR - 86400]
WHOLE_DAYS = "--from", "2026-02-28T00:00Z", "--to", "2026-03-02T00:00Z"
PART_OF_AN_HOUR = "--from", fleet.moment(HOUR + 600), "--to", fleet.moment(HOUR + 3540)
LAST_HOUR = "--from", fleet.moment(HOUR), "--to", fleet.moment(HOUR + 3600)

REPORT_COMMANDS = [
    *(["report", name, *span] for name in [*REPORTS, "servers", "neighbours"]
      for span in (WHOLE_DAYS, LAST_HOUR)),
    *(["report", name, "--sort", order, *PART_OF_AN_HOUR] for name in ("sites", "ases")
      for order in ("median", "excess", "retransmissions")),
    *(["report", name, *words, *WHOLE_DAYS] for name in ("sites", "ases", "prefixes", "findings")
      for words in (["--as", ASNS[1]], ["--country", "NL"], ["--site", SITE],
                    ["--neighbour", "peer1"])),
    ["report", "prefixes", "--length", 16, "--length", 32, *WHOLE_DAYS],
    ["report", "change", "--at", fleet.moment(HOUR)],
    ["report", "change", "--at", fleet.moment(HOUR + 3300)],
]
REPORT_QUERIES = [f"SELECT * FROM anyrtt.{name}({arguments}'2026-02-28Z', '2026-03-02Z')"
                  for name, arguments in [("passive_matrix", "'ns', "), ("report_summary", ""),
                                          ("report_trend", "")]]
# The summary shows the alerts.
ALERT_COMMANDS = [
    ["report", "summary", *words, *span] for span in (WHOLE_DAYS, PART_OF_AN_HOUR)
    for words in ([], ["--format", "html"], ["--format", "html", "--as", ASNS[1]],
                  ["--format", "html", "--neighbour", "peer1"])]
ALERT_COMMANDS += [["report", name, *PART_OF_AN_HOUR] for name in ("incidents", "gone")]
ALERT_COMMANDS += [["report", "availability", "--month", "2026-03", "--format", "html"]]
ALERT_QUERIES = [f"SELECT * FROM anyrtt.alerts(to_timestamp({HOUR + 60 * minute}))"
                 for minute in (1, 55, 60)]


@pytest.fixture(name="extreme",
                params=[1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 9))])
def extreme_database(request, database, tmp_path):
    """One sound site, and two with extreme rows."""
    table = tmp_path / "ases.csv"
    table.write_text(f"240.0.0.0/8,{ASNS[1]},NL\n")
    fleet.keep_forever(database)
    feed(database, [observed(hour + 60 * minute, "240.0.0.1", kind, 20_000)
                    for hour in sorted(HOURS) for minute in range(60) for kind in "qs"],
         "--asn", table, "--whole-hours")
    accepted = submit_extremes(database, request.param, HOURS)
    assert min(accepted[kind] for kind in KINDS) >= 5
    return database


def failures(database, commands, queries):
    for words in commands:
        done = anyrtt(*words, "--db", database.conninfo, check=False)
        if done.returncode != 0:
            yield f"{words} ended with {done.returncode}: {done.stderr}"
    for query in queries:
        try:
            database.rows(query)
        except psycopg2.Error as error:
            yield f"{query}: {error}"


def assert_none_fails(database, commands, queries):
    """From the stored rows, and then from what `db maintain` makes of them."""
    assert not "\n".join(failures(database, commands, queries))
    anyrtt("db", "maintain", "--db", database.conninfo)
    assert not "\n".join(failures(database, commands, queries))


def test_no_view_or_report_fails(extreme):
    views = extreme.rows("SELECT viewname FROM pg_views WHERE schemaname = 'anyrtt'")
    assert_none_fails(extreme, REPORT_COMMANDS,
                      REPORT_QUERIES + [f"TABLE anyrtt.{view['viewname']}" for view in views])


def test_no_alert_or_summary_fails(extreme):
    anyrtt("db", "judge", "--to", fleet.moment(HOUR + 3600), "--db", extreme.conninfo)
    assert_none_fails(extreme, ALERT_COMMANDS, ALERT_QUERIES)
    assert extreme.rows("SELECT message FROM anyrtt.incident_log WHERE cause = 'database'") == []
