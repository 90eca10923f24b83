"""Each value that we give Grafana, against the checks that it makes when it starts.

A failure of most of them ends Grafana. The others leave it without mail, data or dashboards. Each
test names the function of Grafana's source whose demands it restates."""

import configparser
import json
import re
import urllib.parse

import pytest
import yaml

from support import ROOT
from support.grafana import DASHBOARDS, FOLDER, RULE_GROUP

SERVICE = yaml.safe_load((FOLDER / "compose.yaml").read_text())["services"]["grafana"]
MANUAL = (ROOT / "docs/reference/grafana.md").read_text()
(COMMAND,) = re.findall(r"(.*) docker compose up", MANUAL)
DOCUMENTED = dict(word.split("=") for word in COMMAND.split())

UID = r"[A-Za-z0-9_-]{1,40}"
DURATION = r"\d+[smh]"
LONGEST_NAME = 190
SCHEDULER_TICK_S = 10


def substituted(text, given):
    """As Compose does it, the innermost variable first."""
    def value(match):
        name, operator, word = match.groups()
        assert given.get(name) or operator != "?", f"Compose would ask for {name}"
        if operator == "+":
            return word if given.get(name) else ""
        return given.get(name) or word

    while "${" in text:
        text, count = re.subn(r"\$\{(\w+):([-+?])([^${}]*)\}", value, text)
        assert count, text
    return text


ENVIRONMENT = {name: substituted(text, DOCUMENTED) for name, text in SERVICE["environment"].items()}
MOUNTS = {inside: FOLDER / outside for volume in SERVICE["volumes"]
          for outside, inside, *_ in [substituted(volume, DOCUMENTED).split(":")]}


def provisioned(name):
    """interpolateValue: a variable that is not set becomes empty, with no error."""
    text = (FOLDER / "provisioning" / name).read_text()
    assert "${" not in text, "the form with braces is expanded twice"
    contents = yaml.safe_load(re.sub(r"\$(\w+)", lambda name: json.dumps(ENVIRONMENT[name[1]]),
                                     text))
    assert contents["apiVersion"] == 1
    assert "policies" not in contents, "they would replace the operator's own"
    return contents


def on_the_host(path):
    (found,) = [outside / path.removeprefix(inside).lstrip("/")
                for inside, outside in MOUNTS.items() if path.startswith(inside)]
    return found


def is_email(address):
    """IsEmail. Its domain has two labels or more, and the last starts and ends with a letter."""
    return bool(re.fullmatch(
        r"[\w+-]+(\.[\w+-]+)*@([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z]([a-z0-9-]*[a-z])?", address))


@pytest.mark.parametrize("address", ["grafana@localhost", "grafana@192.0.2.1", "grafana", ""])
def test_senders_that_grafana_refuses(address):
    assert not is_email(address)


def test_sender():
    """ProvideService of the notifications checks it even where no mail is sent."""
    assert is_email(ENVIRONMENT["GF_SMTP_FROM_ADDRESS"])
    assert f"`{ENVIRONMENT['GF_SMTP_FROM_ADDRESS']}`" in MANUAL


def test_mail_relay():
    """ReadSmtpSettings takes a word that it does not know for false, or for the default."""
    assert ENVIRONMENT["GF_SMTP_ENABLED"] == "true"
    assert re.fullmatch(r"[a-z.]+:\d+", ENVIRONMENT["GF_SMTP_HOST"])
    assert ENVIRONMENT["GF_SMTP_STARTTLS_POLICY"] in (
        "OpportunisticStartTLS", "MandatoryStartTLS", "NoStartTLS")
    settings = configparser.ConfigParser()
    settings.read_string(on_the_host("/etc/grafana/grafana.ini").read_text())
    assert ENVIRONMENT["GF_SMTP_SKIP_VERIFY"] == "" and settings["smtp"]["skip_verify"] == "true"
    skip_verify = SERVICE["environment"]["GF_SMTP_SKIP_VERIFY"]
    assert substituted(skip_verify, {"SMTP_HOST": "mx.example.net:587"}) == "false"


def test_server():
    """parseAppUrlAndSubUrl ends Grafana on a URL that it cannot parse."""
    url = urllib.parse.urlsplit(ENVIRONMENT["GF_SERVER_ROOT_URL"])
    assert (url.scheme, url.path) == ("http", "/")
    assert SERVICE["ports"] == [f"127.0.0.1:{url.port}:3000"]
    assert ENVIRONMENT["GF_SECURITY_ADMIN_PASSWORD"]
    assert on_the_host(ENVIRONMENT["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"]).is_file()
    assert on_the_host("/etc/grafana/provisioning/alerting").is_dir()


def test_data_source():
    """validateDefaultUniqueness: a second default, beside the operator's, ends Grafana."""
    (source,) = provisioned("datasources/anyrtt.yaml")["datasources"]
    assert re.fullmatch(UID, source["uid"]) and 0 < len(source["name"]) <= LONGEST_NAME
    assert source["access"] == "proxy" and not source.get("isDefault")
    assert re.fullmatch(r"[a-z.]+:\d+", source["url"])
    assert source["user"] and source["secureJsonData"]["password"]
    assert source["jsonData"]["database"] and "database" not in source
    assert source["jsonData"]["sslmode"] in ("disable", "require", "verify-ca", "verify-full")
    authority = SERVICE["environment"]["ANYRTT_DB_SSLROOTCERT"]
    assert substituted(authority, {"ANYRTT_DB_CA_FILE": "/ca.pem"}) in MOUNTS


def test_dashboards():
    """BuildSaveDashboardCommand refuses a dashboard that has its folder's name."""
    (provider,) = provisioned("dashboards/anyrtt.yaml")["providers"]
    assert provider["type"] == "file" and provider["folder"] == RULE_GROUP["folder"]
    assert on_the_host(provider["options"]["path"]) == FOLDER / "dashboards"
    for dashboard in DASHBOARDS.values():
        assert re.fullmatch(UID, dashboard["uid"])
        assert dashboard["title"].lower() not in ("", provider["folder"].lower())
        assert re.fullmatch(r"(\d+[mh])?", dashboard.get("refresh", ""))


def test_contact_point():
    """ReceiverV1.mapToModel."""
    (contact,) = provisioned("alerting/anyrtt-contact.yaml")["contactPoints"]
    (receiver,) = contact["receivers"]
    assert contact["name"] and contact["orgId"] == RULE_GROUP["orgId"] == 1
    assert re.fullmatch(UID, receiver["uid"]) and receiver["type"] == "email"
    assert is_email(receiver["settings"]["addresses"])


def test_rule_group():
    """AlertRuleGroupV1.MapToModel and ValidateRuleGroupInterval."""
    seconds = int(RULE_GROUP["interval"].removesuffix("s"))
    assert seconds > 0 and seconds % SCHEDULER_TICK_S == 0
    assert 0 < len(RULE_GROUP["name"]) <= LONGEST_NAME and RULE_GROUP["folder"]
    deleted = json.loads(
        (FOLDER / "provisioning/alerting/anyrtt-rules.json").read_text())["deleteRules"]
    for key, rules in ("uid", RULE_GROUP["rules"] + deleted), ("title", RULE_GROUP["rules"]):
        assert len({rule[key] for rule in rules}) == len(rules)


@pytest.mark.parametrize("rule", RULE_GROUP["rules"], ids=lambda rule: rule["uid"])
def test_rule(rule):
    """AlertRuleV1.mapToModel and ValidateAlertRule."""
    assert re.fullmatch(UID, rule["uid"]) and 0 < len(rule["title"]) <= LONGEST_NAME
    assert re.fullmatch(DURATION, rule["for"])
    assert rule["noDataState"] in ("Alerting", "NoData", "OK", "KeepLast")
    assert rule["execErrState"] in ("Alerting", "Error", "OK", "KeepLast")
    assert not re.search(r"\$|__", json.dumps(rule.get("labels"))), "expanded, or reserved"

    query, reduce, threshold = rule["data"]
    (source,) = provisioned("datasources/anyrtt.yaml")["datasources"]
    assert (query["datasourceUid"], query["model"]["format"]) == (source["uid"], "table")
    assert query["relativeTimeRange"]["from"] > query["relativeTimeRange"]["to"]
    assert [reduce["model"]["expression"], threshold["model"]["expression"],
            rule["condition"]] == [step["refId"] for step in rule["data"]]

    routing = rule["notification_settings"]
    (contact,) = provisioned("alerting/anyrtt-contact.yaml")["contactPoints"]
    assert routing["receiver"] == contact["name"]
    assert {"alertname", "grafana_folder"} <= set(routing["group_by"])
    assert re.fullmatch(DURATION, routing["group_wait"])
    assert re.fullmatch(r"[1-9]\d*[smh]", routing["group_interval"])
