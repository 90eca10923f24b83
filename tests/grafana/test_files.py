"""The files against Grafana's published types, and against the mistakes that those miss."""

import copy
import itertools
import json
import re
import sys

import pytest
import yaml

from support import BUILD, run
from support.grafana import DASHBOARDS, FOLDER, LINK_VARIABLE, PANELS, RULE_GROUP

PACKAGES = ["@grafana/schema@13.2.3", "typescript@5.9.3"]
PANEL_TYPES = {"barchart": "BarChart", "geomap": "Geomap", "heatmap": "Heatmap", "stat": "Stat",
               "table": "Table", "timeseries": "TimeSeries"}
UNITS = {"none", "short", "locale", "percentunit", "s", "suffix:ms", "dateTimeAsIso"}
UID = r"[\w-]{8,40}"

PRELUDE = """
import type { Dashboard, FieldConfig, Panel } from '@grafana/schema';
// JSON has the values of an enum, not its members.
type Plain<T> = T extends string ? `${T}` : T extends object ? { [K in keyof T]: Plain<T[K]> } : T;
type Field<Custom> = Plain<Omit<FieldConfig, 'custom'> & { custom?: Partial<Custom> }>;
"""


def provisioning(name):
    return yaml.safe_load((FOLDER / "provisioning" / name).read_text())


(DATASOURCE,) = provisioning("datasources/anyrtt.yaml")["datasources"]


@pytest.fixture(scope="module")
def types():
    folder = BUILD / "grafana-types"
    stamp = folder / "installed"
    if not stamp.exists() or stamp.read_text() != str(PACKAGES):
        folder.mkdir(exist_ok=True)
        run("npm", "install", "--prefix", folder, "--no-save", "--no-package-lock", "--no-audit",
            "--ignore-scripts", *PACKAGES, timeout=600)
        stamp.write_text(str(PACKAGES))
    return folder


def as_field(override):
    """An override's properties, in the form that a field's defaults have."""
    field = {"custom": {}}
    for item in override["properties"]:
        *outer, key = item["id"].split(".")
        place = field
        for name in outer:
            place = place.setdefault(name, {})
        place[key] = item["value"]
    # Grafana 11 hides a column and wraps text by these older names.
    if field["custom"].pop("hidden", None):
        field["custom"]["hideFrom"] |= {"legend": False, "tooltip": False}
    field["custom"].get("cellOptions", {}).pop("wrapText", None)
    return field


def typed_literals(dashboard):
    # The fields of a query belong to its data source, which the types do not know.
    marks = [{**one, "target": {"refId": "A"}} for one in dashboard["annotations"]["list"]]
    yield "Plain<Dashboard>", {**dashboard, "panels": [], "annotations": {"list": marks}}
    for panel in copy.deepcopy(dashboard["panels"]):
        kind, config = panel["type"], panel["fieldConfig"]
        custom = "{}" if kind in ("geomap", "stat") else f"{kind}.FieldConfig"
        yield "Plain<Panel>", panel
        yield f"Plain<{kind}.Options>", panel["options"]
        for field in config["defaults"], *map(as_field, config["overrides"]):
            yield f"Field<{custom}>", field


def type_errors(folder, dashboards):
    imports = [f"import type * as {kind} from '@grafana/schema/dist/esm/raw/composable/{kind}"
               f"/panelcfg/x/{name}PanelCfg_types.gen';" for kind, name in PANEL_TYPES.items()]
    literals = itertools.chain.from_iterable(map(typed_literals, dashboards))
    (folder / "dashboards.ts").write_text("\n".join([*imports, PRELUDE, *(
        f"const item{number}: {kind} = {json.dumps(value)};"
        for number, (kind, value) in enumerate(literals))]))
    return run("node", "node_modules/typescript/bin/tsc", "--noEmit", "--strict", "--skipLibCheck",
               "--module", "esnext", "--moduleResolution", "bundler", "--lib", "es2020",
               "dashboards.ts", cwd=folder, check=False, timeout=300)


def test_dashboards_fit_grafanas_types(types):
    done = type_errors(types, DASHBOARDS.values())
    assert (done.returncode, done.stdout + done.stderr) == (0, "")


def test_type_check_finds_planted_mistakes(types):
    broken = copy.deepcopy(DASHBOARDS["overview"])
    broken["graphTooltop"] = 1
    broken["panels"][0]["fieldConfig"]["overrides"][0]["properties"][0]["id"] = "custom.widht"
    broken["panels"][1]["options"]["legend"]["placement"] = "under"
    report = type_errors(types, [broken]).stdout
    assert all(word in report for word in ("graphTooltop", "widht", "under"))


def test_generated_files_are_current(tmp_path):
    run(sys.executable, "-B", FOLDER / "source" / "generate.py", tmp_path)
    fresh, committed = ({path.relative_to(top): path.read_text() for path in top.rglob("*.json")}
                        for top in (tmp_path, FOLDER))
    assert fresh == committed, "run 'make dashboards'"


def variables_of(dashboard):
    return [variable["name"] for variable in dashboard["templating"]["list"]]


def check_sql(sql, variables):
    """Only quoted variables and known macros may use a $."""
    known = "|".join([*(rf"\{{{name}:sqlstring\}}" for name in variables),
                      r"__time(Filter|From|To|Group|GroupAlias)\([^()]*\)", r"__interval\b"])
    assert "$" not in re.sub(rf"\$({known})", "", sql)
    assert not re.search(r"'\$\{|--|anyrtt_store", sql)


@pytest.mark.parametrize("name", DASHBOARDS)
def test_dashboard(name):
    dashboard = DASHBOARDS[name]
    assert dashboard["uid"] == f"anyrtt-{name}" and re.fullmatch(UID, dashboard["uid"])
    assert dashboard["description"] and not {"id", "__inputs"} & set(dashboard)
    assert [other["title"] for other in DASHBOARDS.values()].count(dashboard["title"]) == 1
    assert len({panel["title"] for panel in dashboard["panels"]}) == len(dashboard["panels"])
    for place, variable in enumerate(dashboard["templating"]["list"]):
        if variable["type"] == "query":
            check_sql(variable["query"], variables_of(dashboard)[:place])
            assert variable["refresh"] == 2 or "$__time" not in variable["query"]
    (events,) = dashboard["annotations"]["list"]
    check_sql(events["target"]["rawSql"], variables_of(dashboard))
    cells = [(x, y) for panel in dashboard["panels"] for grid in [panel["gridPos"]]
             for x in range(grid["x"], grid["x"] + grid["w"])
             for y in range(grid["y"], grid["y"] + grid["h"])]
    assert len(cells) == len(set(cells)) and max(cells)[0] == 23


@pytest.mark.parametrize("name", PANELS)
def test_panel(name):
    panel, variables = PANELS[name], variables_of(DASHBOARDS[name.split("/")[0]])
    (target,) = panel["targets"]
    assert panel["description"].endswith(".")
    assert panel["datasource"] == target["datasource"] == {
        "type": DATASOURCE["type"], "uid": DATASOURCE["uid"]}
    assert target["format"] == (
        "time_series" if panel["type"] in ("timeseries", "heatmap") else "table")
    check_sql(target["rawSql"], variables)
    assert set(re.findall(r"\$(\w+)", panel["title"])) <= set(variables)
    assert set(re.findall(r'"(?:id": "unit", "value|unit)": "(.*?)"', json.dumps(panel))) <= UNITS
    if panel["type"] == "geomap":
        assert panel["options"]["basemap"]["type"] == "geojson" and "//" not in json.dumps(panel)
    if panel["type"] in ("timeseries", "barchart"):
        assert panel["fieldConfig"]["defaults"]["unit"]

    for override in panel["fieldConfig"]["overrides"]:
        for link in as_field(copy.deepcopy(override)).get("links", []):
            other = DASHBOARDS[re.match(r"/d/anyrtt-(\w+)\?", link["url"])[1]]
            for variable, column, own in re.findall(LINK_VARIABLE, link["url"]):
                assert variable in variables_of(other)
                assert own in variables or f'AS "{column}"' in target["rawSql"]


def test_rules_use_only_what_their_queries_give():
    for rule in RULE_GROUP["rules"]:
        check_sql(rule["data"][0]["model"]["rawSql"], [])
        assert rule["notification_settings"]["group_by"][2:] == ["cause"]
        assert set(re.findall(r"\$labels\.(\w+)", json.dumps(rule["annotations"]))) <= {
            "cause", "severity", "incident"}
