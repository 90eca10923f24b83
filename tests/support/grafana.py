"""Runs the queries of the dashboards and rules as Grafana's PostgreSQL data source would."""

import json
import re
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from support import ROOT

FOLDER = ROOT / "grafana"
DASHBOARDS = {path.stem: json.loads(path.read_text())
              for path in sorted(FOLDER.glob("dashboards/*.json"))}
PANELS = {f"{name}/{panel['title']}": panel
          for name, dashboard in DASHBOARDS.items() for panel in dashboard["panels"]}
(RULE_GROUP,) = json.loads(
    (FOLDER / "provisioning/alerting/anyrtt-rules.json").read_text())["groups"]

# By type OID. Any other type does not reach a panel as what it is.
TYPES = {16: "boolean", 25: "string", 1043: "string", 1114: "time", 1184: "time",
         **dict.fromkeys([20, 21, 23, 700, 701, 1700], "number")}
INTERVALS = [60, 120, 300, 600, 900, 1200, 1800, 3600, 7200, 21600, 43200, 86400]
LINK_VARIABLE = r'var-(\w+)=\$\{(?:__data.fields\["(.*?)"\]|(\w+)):percentencode'


@dataclass
class Frame:
    types: dict
    rows: list

    def column(self, name):
        return [row[name] for row in self.rows]

    def by(self, name):
        return {row[name]: row for row in self.rows}

    def series(self, metric):
        return [row["value"] for row in self.rows if row["metric"] == metric]


def quote(value):
    values = value if isinstance(value, list) else [value]
    return ",".join("'" + one.replace("'", "''").replace('"', '\\"') + "'" for one in values)


class View:
    """A dashboard as someone has it open: a time range, and a value for each variable."""

    def __init__(self, database, start, end, dashboard=None, **chosen):
        self.database, self.start, self.end = database, start, end
        self.values, self.options = {}, {}
        for variable in DASHBOARDS[dashboard]["templating"]["list"] if dashboard else []:
            name = variable["name"]
            options = self.options[name] = self.options_of(variable)
            first = options if variable.get("includeAll") else next(iter(options), "")
            self.values[name] = chosen.get(name, first)
        self.dashboard = dashboard

    def refresh(self):
        """A list drops a value that is not among its options, and takes the first."""
        kept = {variable["name"]: self.values[variable["name"]]
                for variable in DASHBOARDS[self.dashboard]["templating"]["list"]
                if variable["type"] == "textbox"
                or self.values[variable["name"]] in self.options[variable["name"]]}
        return View(self.database, self.start, self.end, self.dashboard, **kept)

    def links(self, panel):
        """For each cell with a link: its row, and the dashboard and variables that it leads to."""
        fields = {override["matcher"]["options"]:
                  {item["id"]: item["value"] for item in override["properties"]}
                  for override in panel["fieldConfig"]["overrides"]}
        urls = [link["url"] for field in fields.values() for link in field.get("links", [])]

        def text(row, column):
            """A link gets what the cell shows, which for NULL is the field's noValue."""
            empty = {**panel["fieldConfig"]["defaults"], **fields.get(column, {})}["noValue"]
            return empty if row[column] is None else str(row[column])

        for row in self.show(panel).rows if urls else []:
            for url in urls:
                yield row, re.match(r"/d/anyrtt-(\w+)", url)[1], {
                    name: text(row, column) if column else self.values[own]
                    for name, column, own in re.findall(LINK_VARIABLE, url)}

    def options_of(self, variable):
        if variable["type"] == "textbox":
            return [variable["query"]]
        if variable["type"] != "query":
            return [option["value"] for option in variable["options"]]
        frame = self.run(variable["query"])
        assert len(frame.types) == 1 or set(frame.types) == {"__text", "__value"}
        return [str(row.get("__value", next(iter(row.values())))) for row in frame.rows]

    def expand_macro(self, match):
        start, end = (time.strftime("'%Y-%m-%dT%H:%M:%SZ'") for time in (self.start, self.end))
        name, (column, *rest) = match[1], [word.strip() for word in match[2].split(",")]
        if name in ("__timeGroup", "__timeGroupAlias"):
            count, unit = re.fullmatch(r"'?(\d+)([smhd])'?", rest[0]).groups()
            seconds = int(count) * {"s": 1, "m": 60, "h": 3600, "d": 86400}[unit]
            has_alias = name.endswith("Alias") or match.string[match.end():].startswith(",")
            return (f"floor(extract(epoch from {column})/{seconds})*{seconds}"
                    + ' AS "time"' * has_alias)
        return {"__timeFilter": f"{column} BETWEEN {start} AND {end}", "__timeFrom": start,
                "__timeTo": end, "__time": f'{column} AS "time"'}[name]

    def expand(self, sql, points=1000):
        """Variables first, then the interval, then the macros."""
        wanted = (self.end - self.start).total_seconds() / points
        interval = next((step for step in INTERVALS if step >= wanted), INTERVALS[-1])
        sql = re.sub(r"\$\{(\w+):sqlstring\}", lambda match: quote(self.values[match[1]]), sql)
        sql = sql.replace("$__interval_ms", f"{interval}000").replace("$__interval", f"{interval}s")
        return re.sub(r"\$(\w+)\(([^)]*)\)", self.expand_macro, sql)

    def run(self, sql, points=1000):
        connection = self.database.connect()
        try:
            with connection.cursor() as cursor:
                cursor.execute(self.expand(sql, points))
                types = {column.name: TYPES[column.type_code] for column in cursor.description}
                assert len(types) == len(cursor.description), "two columns have one name"
                return Frame(types, [
                    {name: float(cell) if isinstance(cell, Decimal) else cell
                     for name, cell in zip(types, row)} for row in cursor])
        finally:
            connection.close()

    def show(self, panel):
        (target,) = panel["targets"]
        return self.run(target["rawSql"], panel.get("maxDataPoints", 1000))


def unix_time(cell):
    return cell.timestamp() if isinstance(cell, datetime) else cell
