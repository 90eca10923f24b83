"""Every query of every dashboard and rule, as the reader role, on an empty and a filled database.

A new dashboard is found by itself. If its panels need other data, add that to `filled`."""

import operator

import pytest
from pytest import approx

from support import anyrtt, history
from support.catchment import store_round
from support.grafana import DASHBOARDS, PANELS, RULE_GROUP, View, unix_time
from support.history import Flow, moment

LEAK, END = 120, 185
SITE = "o'hare"


def as_reader(database):
    anyrtt("db", "grant", "grafana", "--reader", "--db", database.conninfo)
    return database.as_role("grafana")


def traffic(minute):
    """A leak to o'hare; nrt is flooded and fails; gru dies; Comcast's IPv6 goes far."""
    flows = history.route_leak(LEAK, syd=SITE)(minute) + [
        Flow("nrt", 2914, 30, lost=60 * (minute >= 180), dropped=2 * (minute == 182),
             rcode=2 * (minute >= 180)),
        Flow(SITE, 7922, 140, family=6, samples=10)]
    for flow in flows:
        if flow.asn == 1221:
            flow.neighbour = "local"
        elif flow.site in ("fra", SITE) and flow.family == 4:
            flow.neighbour, flow.out = ("leaker", "local") if flow.site == SITE else ("ntt", None)
    return flows + [Flow("gru", 7922, 30, samples=2, udp=0)] * (minute < 30)


@pytest.fixture(scope="module")
def empty(cluster):
    return as_reader(cluster.migrated_database())


@pytest.fixture(scope="module")
def filled(cluster, tmp_path_factory):
    database = cluster.migrated_database()
    history.load(database, tmp_path_factory.mktemp("filled"), traffic, END, "daemon")
    for name, start, site in ("before", "2h", "fra"), ("leak", "1h", SITE):
        store_round(database, name, [
            (site, "198.18.1.1", 3320, "DE"), (site, "198.19.1.1", 3320, "DE"),
            ("iad", "198.19.2.1", 3320, "DE"), ("iad", "198.19.3.1", 7922, "US")], "--at", start)
    database.rows("""
        INSERT INTO anyrtt_store.soliciting (minute, part_id, site_id, server_id, service_id,
                                             family, solicited, converted, given_up, would_solicit)
        SELECT minute, part_id, site_id, server_id, service_id, family, 7, 4, 1, 0
        FROM anyrtt_store.service_minute ORDER BY minute LIMIT 2""")
    database.rows("""
        INSERT INTO anyrtt_store.problem (minute, part_id, since, site_id, server_id, kind, message)
        SELECT minute, part_id, minute, site_id, server_id, 'no_synack', 'Watch eth1 too.'
        FROM anyrtt_store.service_minute ORDER BY minute DESC LIMIT 1""")
    database.rows("UPDATE anyrtt_store.neighbour SET asns = '{64496}'")
    for text, site in ("New transit", SITE), ("New router", "fra"):
        anyrtt("event", "add", text, "--site", site, "--at", moment(LEAK - 1).isoformat(),
               "--db", database.conninfo)
    anyrtt("db", "judge", "--db", database.conninfo)
    return as_reader(database)


def view(database, dashboard, **chosen):
    chosen = {"site": SITE, "asn": "3320", **chosen}
    return View(database, moment(0), moment(END), dashboard, **chosen)


def show(database, name, **chosen):
    return view(database, name.split("/")[0], **chosen).show(PANELS[name])


def check_time_series(frame):
    others = [kind for name, kind in frame.types.items() if name not in ("time", "metric")]
    assert frame.types["time"] in ("time", "number") and set(others) == {"number"}
    assert "metric" not in frame.types or (frame.types["metric"], len(others)) == ("string", 1)
    times = [unix_time(cell) for cell in frame.column("time")]
    assert times == sorted(times)
    assert len({(row["time"], row.get("metric")) for row in frame.rows}) == len(times)


def check_shape(panel, frame):
    kinds = list(frame.types.values())
    if panel["targets"][0]["format"] == "time_series":
        check_time_series(frame)
    if panel["type"] == "barchart":
        assert kinds[0] == "string" and set(kinds[1:]) == {"number"}
        assert len(frame.by(next(iter(frame.types)))) == len(frame.rows)
    if panel["type"] == "heatmap":
        bounds = {float(bound) for bound in frame.column("metric")}
        assert len(frame.rows) == len(bounds) * len(set(frame.column("time")))
    for layer in panel["options"].get("layers", []):
        assert all(len(code) == 2 for code in frame.column(layer["location"]["lookup"]))
        for channel in "color", "size":
            assert frame.types[layer["config"]["style"][channel]["field"]] == "number"
    named = {override["matcher"]["options"] for override in panel["fieldConfig"]["overrides"]}
    assert named <= set(frame.types), "an override names no column"
    if panel["type"] == "table":
        assert {name for name, kind in frame.types.items() if kind == "number"} <= named


@pytest.mark.parametrize("name", PANELS)
def test_panel_on_an_empty_database(empty, name):
    frame = View(empty, moment(0), moment(END), name.split("/")[0]).show(PANELS[name])
    check_shape(PANELS[name], frame)
    assert frame.rows == []


@pytest.mark.parametrize("name", PANELS)
def test_panel_on_a_filled_database(filled, name):
    frame = show(filled, name)
    check_shape(PANELS[name], frame)
    for column in frame.types:
        assert any(cell is not None for cell in frame.column(column)), f"{column} is empty"


@pytest.mark.parametrize("name", DASHBOARDS)
def test_variables_have_options_and_stay_text(filled, name):
    opened = view(filled, name)
    assert all(opened.options.values())
    odd = {key: "x'; SELECT 1 --" for key in ("service", "site") if key in opened.values}
    for panel in DASHBOARDS[name]["panels"] if odd else []:
        rows = view(filled, name, **odd).show(panel).rows
        assert [row for row in rows if row.get("Site", "") is not None] == []


def test_variables(filled):
    assert view(filled, "incident").options == {
        "service": ["ns"], "family": ["4", "6"], "site": ["fra", "gru", "iad", "nrt", SITE]}


@pytest.mark.parametrize("typed, shown", [
    ("", "3320"), ("AS1136 ", "1136"), ("4200000000", "4200000000"), ("x'; --", "3320")])
def test_any_as_stays_chosen_after_a_refresh(filled, typed, shown):
    assert view(filled, "networks", asn=typed).refresh().values["shown_as"] == shown


@pytest.mark.parametrize("name", DASHBOARDS)
def test_events_are_marked(filled, name):
    (events,) = DASHBOARDS[name]["annotations"]["list"]
    frame = view(filled, name).run(events["target"]["rawSql"])
    assert frame.types == {"time": "time", "timeend": "time", "text": "string", "tags": "string"}
    assert (frame.by("text")["New transit"]["time"], frame.by("text")["New transit"]["tags"]) == (
        moment(LEAK - 1), SITE)
    assert ("New router" in frame.by("text")) == (name != "incident")


def test_every_link_leads_to_its_rows_subject_and_breaks_no_panel(filled):
    targets = {(dashboard, tuple(values.items()))
               for name, panel in PANELS.items() for family in "46"
               for _, dashboard, values in
               view(filled, name.split("/")[0], family=family).links(panel)}
    assert {dashboard for dashboard, _ in targets} == {"incident", "networks"}
    tried = set()
    for dashboard, values in sorted(targets):
        opened = View(filled, moment(0), moment(END), dashboard, **dict(values)).refresh()
        assert opened.values.items() >= set(values), "a refresh dropped a linked value"
        for panel in DASHBOARDS[dashboard]["panels"]:
            sql = opened.expand(panel["targets"][0]["rawSql"])
            if sql not in tried:
                tried.add(sql)
                check_shape(panel, opened.show(panel))


def test_overview(filled):
    alerts = show(filled, "overview/Firing alerts").by("Kind")
    assert alerts["latency_jump"]["Site"] == SITE
    assert "AS3320 (DTAG) from fra" in alerts["latency_jump"]["What happened"]
    assert show(filled, "overview/Queries a second").series("ns IPv6") == approx([110 / 60] * 4)
    assert show(filled, "overview/ASes").series("ns IPv4") == [6] * 4
    assert show(filled, "overview/Resolvers").series("ns IPv6") == [3] * 4
    assert show(filled, "overview/Median RTT").series("ns IPv6") == approx([47.5] * 4, rel=0.05)
    weighted = show(filled, "overview/Mean RTT of a query").series("ns IPv6")
    assert weighted == approx([(40 * 50 + 40 * 12 + 30 * 140) / 110] * 4, rel=0.02)
    assert show(filled, "overview/Queries answered").series("ns IPv6") == [1] * 4


def test_sites(filled):
    medians = show(filled, "sites/Median RTT", sites=[SITE, "iad"])
    assert set(medians.column("metric")) == {SITE, "iad"}
    assert medians.series(SITE) == approx([55, 55, 280, 280], rel=0.03)
    box = show(filled, "sites/RTT by site").by("Site")["iad"]
    assert box["p10"] + box["p10 to p25"] + box["p25 to median"] == approx(25, rel=0.02)
    shares = show(filled, "sites/Share of queries and ASes", family="6").by("Site")[SITE]
    assert (shares["Queries"], shares["ASes"]) == approx((70 / 110, 2 / 3), rel=1e-4)
    heat = show(filled, "sites/RTT distribution", sites=["iad"])
    assert heat.series("20") == approx([1200, 1200, 1200, 100], abs=2)


def test_neighbours(filled):
    assert show(filled, "sites/Neighbours", sites=["fra", "iad"]).column("Neighbour") == ["ntt"]
    leaker = show(filled, "incident/Neighbours").by("Neighbour")["leaker"]
    assert (leaker["Of its site"], leaker["Weighted median"]) == approx((90 / 130, 290), rel=0.02)
    assert (leaker["Other exit"], leaker["Leaves by"], leaker["Exits"]) == (1, "local", 0)
    rates = show(filled, "incident/Queries a second by neighbour")
    assert rates.series("leaker") == approx([90 / 60] * (END - LEAK))
    moves = show(filled, "incident/Who moved since the start of the time range").rows
    assert {(row["From neighbour"], row["To neighbour"]) for row in moves} == {("ntt", "leaker")}


def test_networks(filled):
    top = show(filled, "networks/Top ASes").rows[0]
    assert (top["AS"], top["Name"], top["Queries"], top["Sites"]) == (3320, "DTAG", 60 * END, 2)
    medians = show(filled, "networks/Median RTT of AS$shown_as by site")
    assert medians.series("fra") + medians.series(SITE) == approx([12, 12, 290, 290], rel=0.03)
    assert show(filled, "networks/Prefixes of AS$shown_as").column("Prefix") == ["198.18.1.0/24"]
    countries = show(filled, "networks/Median RTT by country").by("Country")
    assert countries["AU"]["Median"] == approx(55, rel=0.02)


def test_incident(filled):
    medians = show(filled, "incident/RTT").column("Median")
    assert medians[LEAK - 1:LEAK + 1] == approx([55, 280], rel=0.05)
    rates = show(filled, "incident/Queries a second").column("This site")
    assert rates[LEAK - 1:LEAK + 1] == approx([40 / 60, 130 / 60])
    answers = show(filled, "incident/Answers", site="nrt").column("SERVFAIL")
    assert answers[179:181] == [0, 1]
    (server,) = show(filled, "incident/Servers", site="nrt").rows
    assert (server["Answered"], server["Failed answers"]) == (1, 0.5)
    moves = show(filled, "incident/Who moved since the start of the time range").rows
    assert [(row["AS"], row["From"], row["To"]) for row in moves] == [
        (3320, "fra", SITE), (3215, "fra", SITE)]
    assert (moves[0]["Median before"], moves[0]["Median after"]) == approx((12, 290), rel=0.03)
    assert 7922 in show(filled, "incident/Findings", family="6").column("AS")


def test_health(filled):
    servers = show(filled, "health/Servers")
    assert (servers.rows[0]["Site"], servers.rows[0]["Last report"]) == ("gru", moment(30))
    assert servers.rows[0]["Watched"] == approx(30 / END)
    flooded = servers.by("Site")["nrt"]
    assert (flooded["Lost samples"], flooded["Dropped batches"]) == (300, 2)
    assert show(filled, "health/Servers reporting").column("Servers")[29:31] == [5, 4]
    assert show(filled, "health/ASes with an RTT").series("ns IPv4") == [1] * 4
    assert show(filled, "health/Sensor problems").column("What to do") == ["Watch eth1 too."]
    (soliciting,) = show(filled, "health/Soliciting").rows
    assert [soliciting[name] for name in ("Solicited", "Converted", "Given up")] == [14, 8, 2]


def test_catchments(filled):
    countries = show(filled, "catchments/Catchments of $round").by("Country")
    keys = {row["Site"]: row["Key"] for row in show(filled, "catchments/Sites").rows}
    assert [(row["Site"], row["Key"], row["Blocks"]) for row in countries.values()] == [
        (SITE, keys[SITE], 3), ("iad", keys["iad"], 1)]
    assert show(filled, "catchments/Blocks that moved since $earlier").rows == [
        {"Move": f"fra to {SITE}", "Blocks": 2}]
    assert show(filled, "catchments/Predicted load").by("Site")[SITE]["Share"] == 1
    for panel in DASHBOARDS["catchments"]["panels"][:-1]:
        assert view(filled, "catchments", round="x'; SELECT 1 --").show(panel).rows == []


def fired_by(rule, frame):
    evaluator = rule["data"][2]["model"]["conditions"][0]["evaluator"]
    meets = {"gt": operator.gt, "lt": operator.lt}[evaluator["type"]]
    return [row for row in frame.rows if meets(row["value"], *evaluator["params"])]


def test_an_incident_is_one_alert_and_outlasts_a_database_outage(empty, filled):
    rule, _ = RULE_GROUP["rules"]
    sql = rule["data"][0]["model"]["rawSql"]
    assert View(empty, moment(0), moment(10)).run(sql).rows == []
    assert View(filled, moment(10), moment(20)).run(sql).rows == []
    assert (rule["noDataState"], rule["execErrState"]) == ("OK", "KeepLast")

    frame = View(filled, moment(END - 10), moment(END)).run(sql)
    assert frame.types == {"cause": "string", "severity": "string", "incident": "string",
                           "value": "number"}
    assert fired_by(rule, frame) == frame.rows
    assert len(frame.by("cause")) == len(frame.rows) < len(history.alerts_at(filled, END))
    for cause in f"neighbour:{SITE}/leaker", "site:gru":
        assert frame.by("cause")[cause]["severity"] == "critical"
    assert set(frame.by("cause")) == {row["cause"] for row in history.alerts_at(filled, END)}


def test_the_mail_and_the_tables_name_an_incident_alike_for_its_whole_life(filled):
    sql = RULE_GROUP["rules"][0]["data"][0]["model"]["rawSql"]
    cause = f"neighbour:{SITE}/leaker"
    (mailed,) = {View(filled, moment(0), moment(minute)).run(sql).by("cause")[cause]["incident"]
                 for minute in (LEAK + 10, END)}
    firing, recorded = (
        [row for row in show(filled, f"overview/{title}").rows
         if (row["Cause"], row["Severity"]) == (cause, "critical")]
        for title in ("Firing alerts", "Recorded incidents"))
    assert mailed and {row["Incident"] for row in firing + recorded} == {mailed}
    assert moment(LEAK) < recorded[0]["Started"] <= moment(LEAK + 10)
    before = View(filled, moment(0), moment(20))
    assert before.show(PANELS["overview/Recorded incidents"]).rows == []


def test_the_database_rule_fires_only_when_its_query_fails(empty, filled):
    _, rule = RULE_GROUP["rules"]
    assert (rule["noDataState"], rule["execErrState"]) == ("Alerting", "Alerting")
    for database in empty, filled:
        opened = View(database, moment(END - 10), moment(END))
        frame = opened.run(rule["data"][0]["model"]["rawSql"])
        assert len(frame.rows) == 1 and fired_by(rule, frame) == []
