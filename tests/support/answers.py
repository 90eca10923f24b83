"""What a database says of the hours around HOUR, to compare it with itself after a change."""

from support import REPORTS, anyrtt_rows, fleet
from support.feed import HOUR

SPAN = fleet.moment(HOUR - 5400), fleet.moment(HOUR + 1800)
VARIANTS = [["ases", "--sort", "median", "--limit", 3], ["ases", "--country", "US"],
            ["sites", "--as", fleet.POLARIZED_ASN], ["countries", "--as", fleet.POLARIZED_ASN],
            ["prefixes", "--sort", "excess", "--site", "iad"]]
QUERIES = ["TABLE anyrtt.as_rtt_5min", "TABLE anyrtt.as_rtt_hourly",
           "TABLE anyrtt.prefix_rtt_hourly",
           "SELECT * FROM anyrtt.passive_matrix('ns1', '{}', '{}')".format(*SPAN),
           "SELECT * FROM anyrtt.report_trend('{}', '{}', for_asn => {})".format(
               *SPAN, fleet.POLARIZED_ASN)]


def all_answers(database):
    """Every report and view that reads the AS and prefix rows."""
    answers = {tuple(words): anyrtt_rows("report", *words, "--from", SPAN[0], "--to", SPAN[1],
                                         "--db", database.conninfo)
               for words in [[name] for name in REPORTS] + VARIANTS}
    answers["change"] = anyrtt_rows("report", "change", "--at", fleet.moment(HOUR - 3600),
                                    "--db", database.conninfo)
    for query in QUERIES:
        answers[query] = sorted(map(repr, database.rows(query)))
    assert all(answers.values()), [name for name, rows in answers.items() if not rows]
    return answers
