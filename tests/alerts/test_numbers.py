"""Each named number of the rules has a case that is right with it, and wrong with twice as much."""

import re

import pytest

from support import ROOT
from support.history import CROWD, Flow, alerts_at, judge, moment

FAULT, DAY = 45, 24 * 60
NUMBERS = re.findall(r"define_number\('(\w+)'",
                     (ROOT / "schema/definitions/alerts/numbers.sql").read_text())
BULK = Flow("fra", 3215, udp=980)


def turn(before, after, start=FAULT):
    return lambda minute: after if minute >= start else before


def slower_in(minutes, samples=20):
    return lambda minute: [Flow("ams", rtt_ms=90 if minute in minutes else 30, samples=samples)]


def fires(kind, column="cause"):
    return lambda database, minute: [row[column] for row in alerts_at(database, minute, kind)]


def incident_start(database, minute):
    return alerts_at(database, minute)[0]["incident"][9:13]


def usual(column, rows, condition="true"):
    def learnt(database, minute):
        database.rows("INSERT INTO anyrtt_store.changed_minute VALUES ('-infinity')")
        judge(database, minute)
        return database.value(f"""
            SELECT round(max({column})::numeric, 3)::float8 FROM anyrtt_store.usual, unnest({rows})
            WHERE at = (SELECT max(at) FROM anyrtt_store.usual) AND {condition}""")
    return learnt


def of_witnesses(hits, count, question):
    """Equal witnesses at one site, of which the first `hits` are in NL and hit."""
    return lambda database, _: database.value(question.format(f"""
        anyrtt_store.with_suspects(ARRAY(
            SELECT ('ams', 'a', n::bigint << 31 | (CASE WHEN n <= {hits} THEN 350 ELSE 1 END) << 21,
                    NULL, 1, (n <= {hits})::integer, NULL, 1, NULL, NULL, NULL, NULL,
                    NULL, NULL)::anyrtt_store.witness
            FROM generate_series(1, {count}) n), 'ns', '{{}}', '{{}}')"""))


def nightly_rest(minute):
    is_loaded = 60 <= minute < 180 or minute >= DAY + 60
    return [BULK, Flow("fra", samples=0, udp=100 * (minute % DAY < 120))] * is_loaded


def small_site(slower):
    return [Flow("fra", udp=20000), *(Flow("nbo", asn, 60 if asn in slower else 20)
                                      for asn in CROWD[:5])]


def two_places(added_ms):
    return [Flow(site, asn, 20 + added_ms * (asn == 3320), udp=udp)
            for site, asn, udp in [("ams", 3320, 630), ("ams", 1136, 330), ("fra", 3320, 300),
                                   ("fra", 3215, 2000)]]


def of_sql(question):
    return lambda database, minute: database.value(question.format(at=f"'{moment(minute)}'"))


def with_work_budget(budget, look):
    def look_on_a_budget(database, minute):
        database.rows(f"CALL anyrtt_store.define_number('work_budget', {budget})")
        return look(database, minute)
    return look_on_a_budget


def one_server(_):
    return [Flow("ams")]


# The work of one series at one server, and what a reader then judges minute by minute.
STEP_WORK = 128 + 200
STEPS = of_sql("SELECT anyrtt_store.affordable_steps({at})")
LOSS_ON_A_CLEAN_PATH = """
    SELECT value FROM anyrtt_store.lossy_witnesses(json_populate_record(
        NULL::anyrtt_store.series,
        '{{"routes": [{{"weight": 1, "samples": 1, "retransmitted": 1, "retransmit_share": 0}}]}}'))
    """
SCALE_OF_LITTLE_UDP = """
    SELECT anyrtt_store.queries_a_handshake(
        json_populate_record(NULL::anyrtt_store.tally, '{{"site": "ams", "server": "a"}}'), NULL,
        ARRAY[json_populate_record(
            NULL::anyrtt_store.usual_server,
            '{{"site": "ams", "server": "a", "queries": 100, "udp_queries": 20}}')])"""
MOMENTS_FOR_240_STEPS = """
    SELECT cardinality(anyrtt_store.thinned(ARRAY(
        SELECT {at}::timestamptz + n * interval '1 minute' FROM generate_series(1, 345) n), 240))"""
JUMP, AMS = fires("latency_jump"), ["site:ams"]
SMALL_AS = "route >> 31 = 1136"
# The traffic, the minute to look at, what to look at, and what is right.
CASES = {
    "learning_minutes": (slower_in(range(FAULT, 99)), FAULT + 3, JUMP, AMS),
    "short_memory_minutes": (turn([Flow("ams", udp=380)], [Flow("ams", udp=230)], 120), 135,
                             usual("queries", "servers"), (60 * 400 + 15 * 250) / 75),
    "long_memory_minutes": (turn([BULK, Flow("fra", 1136, samples=0, udp=9)], [BULK], 375), 390,
                            usual("presence", "routes", SMALL_AS), 360 / 375),
    "rarest_listing": (lambda minute: [BULK, *[Flow("fra", 1136)] * (minute >= 40)], 45,
                       usual("listed", "routes", SMALL_AS), round(5 / 45, 3)),
    "watched_share": (nightly_rest, DAY + 124, fires("clients_gone"), []),
    "least_rtt_minutes": (
        lambda minute: [Flow("ams", rtt_ms=30 + 60 * (minute >= FAULT), udp=2000,
                             samples=20 * (minute >= FAULT - 3))], FAULT + 3, JUMP, AMS),
    "noise_deviations": (
        lambda minute: [Flow("ams", rtt_ms=72 if minute >= FAULT else 25 + minute % 2 * 10)],
        FAULT + 3, JUMP, AMS),
    "changed_ratio": (turn([Flow("ams", udp=200)], [Flow("ams", udp=600, answered=0.2)]),
                      FAULT + 3, fires("answers_missing"), []),
    "swaying_share": (turn([BULK], [BULK, Flow("fra", 3215, 900, 110, udp=0, prefix=1)]),
                      FAULT + 3, JUMP, []),
    "departed_share": (turn([BULK], [Flow("fra", 3215, udp=580), Flow("syd", 3215, 200, udp=380)]),
                       FAULT + 3, JUMP, ["as:3215"]),
    "nominal_loss": (turn([Flow("ams", samples=10)], [Flow("ams", samples=6, retransmitted=4)]),
                     FAULT + 3, fires("retransmissions"), AMS),
    "highest_chance": (
        lambda minute: [Flow("ams", samples=0, udp=int(minute % 5 < 2 and minute < FAULT))],
        FAULT + 50, fires("site_silent"), []),
    "least_missed_queries": (
        turn([Flow("ams", udp=130), Flow("ams", 1136, samples=0, udp=8)], [Flow("ams", udp=130)]),
        FAULT + 4, fires("clients_gone"), ["as:1136"]),
    "steady_share": (turn([BULK, Flow("fra", udp=80)], [BULK]), FAULT + 3, fires("clients_gone"),
                     ["as:3320"]),
    "least_steady_queries": (turn([BULK, Flow("ams")], [BULK, Flow("ams", samples=0, udp=1)]),
                             FAULT + 8, fires("site_trickle"), AMS),
    "untimed_share": (turn([Flow("ams", asn, samples=5) for asn in CROWD[:4]],
                           [Flow("ams", asn, samples=0) for asn in CROWD[:4]]),
                      FAULT + 3, fires("handshakes_missing"), AMS),
    "silence_decades": (
        lambda minute: [Flow("ams", samples=0, udp=int(minute % 4 != 1 and minute < FAULT))],
        FAULT + 18, fires("site_silent"), AMS),
    "quantile_margin": (
        lambda _: [Flow("ams", 1136, 10, udp=330), Flow("ams", 1221, 200, udp=630)], 5,
        fires("latency_high"), AMS),
    "healthy_hit_rate": (None, 0, of_witnesses(3, 100, """
        SELECT count(*) FROM anyrtt_store.scores({}) WHERE cause = 'site:ams'"""), 1),
    "tie_share": (None, 0, of_witnesses(99, 100, "SELECT anyrtt_store.best_suspect({})"),
                  "site:ams"),
    "known_cause_share": (None, 0, of_witnesses(
        70, 100, "SELECT anyrtt_store.best_suspect({}, '{{server:ams/a}}')"), "server:ams/a"),
    "least_shown_share": (None, 0, of_witnesses(3, 100, "SELECT anyrtt_store.shows_harm({}, 10)"),
                          True),
    "most_of_a_place": (turn(small_site([]), small_site(CROWD[:3])), FAULT + 3, JUMP, ["site:nbo"]),
    "broad_ases": (turn(small_site([]), small_site(CROWD[:3])), FAULT + 3, JUMP, ["site:nbo"]),
    "broad_share": (turn([BULK, Flow("fra", udp=13)], [BULK, Flow("fra", rtt_ms=220, udp=13)]),
                    FAULT + 3, JUMP, ["as:3320"]),
    "holding_level": (
        lambda minute: [Flow("ams", rtt_ms=30 if minute < FAULT else 60 if minute < 48 else 45)],
        FAULT + 10, JUMP, AMS),
    "kept_evidence": (slower_in(range(FAULT, 99, 3), samples=10), FAULT + 13, JUMP, []),
    "relapse_minutes": (slower_in([45, 46, 47, 120, 121, 122]), 123, incident_start, "1400"),
    "relapse_windows": (slower_in([45, 46, 47, 55, 56, 57]), 70, JUMP, []),
    "echo_share": (turn(two_places(0), two_places(200)), FAULT + 3, fires("latency_high"),
                   ["as:3320"]),
    "shift_minutes": (turn([BULK, Flow("ams"), Flow("fra", 1136, udp=500)],
                           [BULK, Flow("ams"), Flow("ams", 1136, udp=500)]),
                      FAULT + 61, fires("catchment_shift"), []),
    "least_retransmit_share": (None, 0, of_sql(LOSS_ON_A_CLEAN_PATH), pytest.approx(50 - 0.5)),
    "least_udp_share": (None, 0, of_sql(SCALE_OF_LITTLE_UDP), 100 / 80),
    "routes_a_server": (one_server, 5, STEPS, 800_000 // STEP_WORK),
    "series_work": (one_server, 5, STEPS, 800_000 // STEP_WORK),
    "work_budget": (one_server, 5, STEPS, 800_000 // STEP_WORK),
    "fewest_steps": (one_server, 5, with_work_budget(1, STEPS), 15),
    # 240 steps afford 60 lessons, so each quarter is learnt for two hours before them.
    "steps_a_lesson": (None, 0, of_sql(MOMENTS_FOR_240_STEPS), 240 + 7),
    "incident_budgets": (one_server, 40, with_work_budget(6 * STEP_WORK, of_sql("""
        SELECT count(*) < 40 FROM anyrtt_store.judged_anew(
            {at}::timestamptz - interval '39 minutes', {at}, '10 minutes')""")), True),
    "judging_budgets": (one_server, 50, with_work_budget(40 * STEP_WORK, of_sql(
        "SELECT steps_left FROM anyrtt_store.judge_some({at})")), 50 - 20),
}


@pytest.mark.parametrize("name", NUMBERS)
def test_number(database, load, name):
    traffic, minute, look, right = CASES[name]
    if traffic:
        load(traffic, minute, is_judged=False)
    assert look(database, minute) == right
    database.rows(f"""DO $$ BEGIN
        CALL anyrtt_store.define_number('{name}', 2 * anyrtt_store.{name}()); END $$""")
    assert look(database, minute) != right


def test_no_rule_keeps_a_number_of_its_own():
    declared = {name for path in (ROOT / "schema/definitions/alerts").glob("*.sql")
                for name in re.findall(r"(\w+) CONSTANT (?:float8|integer) := [\d.e]+;",
                                       path.read_text())}
    assert declared == {"period_minutes"}, "only the length of a stored period is no choice"


@pytest.mark.parametrize("history_minutes", [45, 60])
def test_a_reader_who_can_afford_little_still_learns_enough(database, change, history_minutes):
    change("alert.min_history", f"{history_minutes}m")
    fewest_lessons = database.value("""
        SELECT min((
            SELECT count(*) FROM unnest(anyrtt_store.thinned(ARRAY(
                SELECT generate_series(last - interval '2 hours', last, '1 minute')), 15)) at
            WHERE at <= last - interval '15 minutes'))
        FROM generate_series(%s::timestamptz, %s, '1 minute') last""", moment(0), moment(DAY))
    assert fewest_lessons * 15 >= history_minutes
