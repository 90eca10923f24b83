"""Notifications to a real Alertmanager, to stand-ins for the chat services, and to a command."""

import hashlib
import json
import re
import time

import pytest

from lab.daemon import Clock
from support import anyrtt
from support.planted import ECHOES, HOSTILE, JUMP, OTHER, alert, held_by
from support.receivers import CHAT_SERVICES


@pytest.mark.parametrize("alertmanager, path, remembers", [
    ("", "", False), ("", "/api/v2/alerts", False), ("/noc/am", "", True), ("/am", "/", False),
    ("/am", "/api/v2/alerts/", False)], indirect=["alertmanager"])
def test_alertmanager_gets_one_alert_for_an_incident(check, alertmanager, webhook, tmp_path, path,
                                                     remembers):
    notify = "--notify", alertmanager + path, *["--state-dir", tmp_path / "state"] * remembers
    assert check([ECHOES[0], JUMP, ECHOES[1]], *notify).returncode == 2
    (page,) = webhook.messages.get(timeout=120)["alerts"]
    assert (page["status"], page["startsAt"], page["labels"]) == ("firing", JUMP["since"], {
        "alertname": "latency_jump", "kind": "latency_jump", "job": "anyrtt", "service": "ns",
        "site": "syd", "family": "4", "severity": "critical", "cause": "site:syd"})
    assert page["annotations"]["summary"] == JUMP["message"]
    assert ECHOES[0]["message"] in page["annotations"]["description"]

    check([alert("answers_failing", "site:syd")], *notify)
    (held,) = held_by(alertmanager)
    assert held["labels"] == page["labels"], "the same incident, though another alert leads it"
    assert "answers_failing" in held["annotations"]["summary"]

    check([], *notify, "--job", "other")
    assert len(held_by(alertmanager)) == 1
    anyrtt("check", "--db", "host=/nonexistent", *notify, check=False)
    assert len(held_by(alertmanager)) == 2, "a failed check adds an alert and ends none"

    assert check([], *notify).returncode == 0
    assert held_by(alertmanager) == []
    (end,) = webhook.messages.get(timeout=120)["alerts"]
    assert (end["status"], end["startsAt"]) == ("resolved", JUMP["since"])


def test_alertmanager_resolves_while_our_clock_is_ahead(check, alertmanager, tmp_path):
    ahead = Clock(tmp_path, time.time() + 300).environment
    assert check([OTHER], "--notify", alertmanager, env=ahead).returncode == 1
    check([{**OTHER, "severity": "critical"}], "--notify", alertmanager, env=ahead)
    assert [one["labels"]["severity"] for one in held_by(alertmanager)] == ["critical"]
    done = check([], "--notify", alertmanager, env=ahead)
    assert (done.returncode, done.stderr, held_by(alertmanager)) == (0, "", [])


def test_a_webhook_that_works_is_not_asked_whether_it_is_an_alertmanager(check, webhook):
    check([JUMP], "--notify", f"{webhook.url}/hook")
    assert (webhook.news()["status"], webhook.gets) == ("firing", 0)


def test_webhook_hears_every_check(check, webhook):
    for alerts, status in ([JUMP], "firing"), ([JUMP], "firing"), ([], "ok"):
        check(alerts, env={"ANYRTT_NOTIFY": webhook.url})
        body = webhook.news()
        assert body["status"] == status
        assert [row["message"] for row in body["alerts"]] == [row["message"] for row in alerts]


def test_an_incident_is_one_message_and_its_end_another(check, webhook, tmp_path):
    def told(*alerts):
        check(alerts, "--notify", f"{webhook.url}/hook", "--state-dir", tmp_path / "state")
        return webhook.news()

    assert told() is None
    webhook.status = 500
    assert told(ECHOES[0])["status"] == "firing"
    webhook.status = 204
    assert told(ECHOES[0])["text"].startswith("WARNING"), "what was refused is sent again"
    assert told(ECHOES[0], JUMP)["text"].splitlines() == [
        "CRITICAL latency_jump: The latency_jump of site:syd.",
        "  and catchment_shift: The catchment_shift of site:syd."]
    assert told(JUMP, *ECHOES) is None
    assert told(ECHOES[1]) is None
    assert told(JUMP, OTHER)["text"].splitlines() == [
        "WARNING latency_high: The latency_high of as:3320.",
        "Still firing latency_jump: The latency_jump of site:syd."]
    assert [row["cause"] for row in told(OTHER)["resolved"]] == ["site:syd"]
    assert told()["status"] == "ok"
    assert told() is None


def test_what_a_release_without_causes_sent_is_not_sent_again(check, webhook, tmp_path):
    url = f"{webhook.url}/hook"
    before = {key: JUMP[key] for key in JUMP.keys() - {"cause", "since"}}
    digest = hashlib.sha256(url.encode()).hexdigest()[:16]
    (tmp_path / f"webhook-anyrtt-{digest}.json").write_text(
        json.dumps({"version": 1, "alerts": [before]}))
    check([*ECHOES, JUMP], "--notify", url, "--state-dir", tmp_path)
    assert webhook.news() is None


@pytest.mark.parametrize("service", CHAT_SERVICES)
def test_chat_service_shows_the_incident_and_its_end(check, webhook, tmp_path, service):
    notify = "--notify", webhook.url + CHAT_SERVICES[service], "--notify-format", service
    check([], *notify)
    assert webhook.news() is None
    done = check([JUMP, *ECHOES], *notify, "--state-dir", tmp_path)
    assert (done.returncode, done.stderr) == (2, "")
    assert webhook.news().splitlines() == [
        "anyrtt: CRITICAL site:syd", "CRITICAL latency_jump: The latency_jump of site:syd.",
        "  and catchment_shift: The catchment_shift of site:syd."]
    check([], *notify[:2], "--state-dir", tmp_path, env={"ANYRTT_NOTIFY_FORMAT": service})
    assert webhook.news().startswith("anyrtt: Resolved site:syd\n")


@pytest.mark.parametrize("service", CHAT_SERVICES)
def test_chat_service_refuses_our_own_json(check, webhook, service):
    done = check([JUMP], "--notify", webhook.url + CHAT_SERVICES[service])
    assert done.returncode == 3 and "400" in done.stderr


@pytest.mark.parametrize("service", CHAT_SERVICES)
def test_a_name_is_no_markup(check, webhook, service):
    done = check([alert("latency_jump", f"site:{HOSTILE}")], "--notify",
                 webhook.url + CHAT_SERVICES[service], "--notify-format", service)
    assert (done.returncode, done.stderr) == (2, "")
    shown = webhook.news()
    assert len(shown.splitlines()) == 2 and "://" not in shown
    assert "*b* _c_" in shown and "||d|| &lt; \\ $(touch pwned) é" in shown


@pytest.mark.parametrize("service", CHAT_SERVICES)
@pytest.mark.parametrize("filling", ["", '<*"&\\' * 900, "\U0001f600" * 3000],
                         ids=["short", "escaped", "wide"])
def test_a_storm_fits_the_limit(check, webhook, service, filling):
    storm = [alert("site_silent", f"site:{number}{filling}") for number in range(120)]
    done = check(storm, "--notify", f"{service}+{webhook.url}{CHAT_SERVICES[service]}")
    assert (done.returncode, done.stderr) == (2, "")
    _, *lines, rest = webhook.news().splitlines()
    assert lines and rest == f"Lines that did not fit: {120 - len(lines)}"


def test_our_own_json_has_safe_text_and_the_rows_unchanged(check, webhook):
    check([{**JUMP, "message": HOSTILE}], "--notify", webhook.url)
    body = webhook.news()
    assert not re.search(r"[<>@\n]|\]\(|://", body["text"])
    assert body["alerts"][0]["message"] == HOSTILE


def test_nagios_gets_whole_lines_and_a_count_of_incidents(check):
    done = check([OTHER, ECHOES[0], {**JUMP, "site": "a|b", "message": "AS1 (A|B) is slow."}])
    headline, _, *rows = done.stdout.splitlines()
    assert re.fullmatch(r"CRITICAL: 2 incidents at \S+ AS1 \(A/B\) is slow\.", headline)
    assert "|" not in done.stdout and done.stdout.count("is slow") == 1
    assert [row.split()[0] for row in rows] == ["latency_jump", "catchment_shift", "latency_high"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_headers_come_from_a_file(check, webhook, tmp_path, encoding):
    webhook.required_headers = {"Authorization": "Bearer s3cret-token", "X-Org": "noc"}
    (tmp_path / "headers").write_text(
        "# ours\r\nauthorization: Bearer s3cret-token \r\n\r\nX-Org:noc", encoding)
    done = check([JUMP], "--notify", webhook.url, "--notify-header-file", tmp_path / "headers")
    assert (done.returncode, webhook.news()["status"]) == (2, "firing")


@pytest.mark.parametrize("header, status, error", [
    ("Authorization: Bearer s3cret-token", 2, ""),
    ("Authorization: Bearer s3cret-wrong", 3, "400"),
    ("Bearer s3cret-token", 3, "Name: value"),
    ("Authorization: Bearer s3cret-token\r\nX: y", 3, "Name: value")])
def test_a_header_from_the_environment_is_never_shown(check, webhook, header, status, error):
    webhook.required_headers = {"Authorization": "Bearer s3cret-token"}
    done = check([JUMP], "--notify", webhook.url, env={"ANYRTT_NOTIFY_HEADER": header})
    assert done.returncode == status
    assert error in done.stderr and "s3cret" not in done.stderr


def test_command_gets_the_text_and_runs_none_of_it(check, tmp_path):
    command = '{ echo "$ANYRTT_STATUS $ANYRTT_SUBJECT"; cat; } >>mail; echo sent'
    flags = "--state-dir", "state", "--format", "json"
    for alerts in [], [JUMP, alert("site_silent", HOSTILE)], [JUMP], [JUMP]:
        done = check(alerts, *flags, "--notify-command", command, cwd=tmp_path)
        assert len(json.loads(done.stdout)) == len(alerts)
    check([], *flags, cwd=tmp_path, env={"ANYRTT_NOTIFY_COMMAND": command})
    lines = (tmp_path / "mail").read_text().splitlines()
    assert lines[:2] == ["firing anyrtt: CRITICAL site:syd and 1 more",
                         "CRITICAL latency_jump: The latency_jump of site:syd."]
    assert "<!channel>" in lines[2] and lines[3].startswith("firing anyrtt: Resolved <!channel>")
    assert (len(lines), lines[6]) == (8, "ok anyrtt: Resolved site:syd")
    assert not (tmp_path / "pwned").exists()


# It moves the clock on by itself, so that the time-outs of the database are not cut short too.
ENDLESS = "for s in $(seq 20 20 9000); do echo +$s >later; mv later clock; sleep 0.1; done"


@pytest.mark.parametrize("command, error", [
    ("exit 75", "status 75"), ("kill $$", "signal 15"), (ENDLESS, "not ended after 30 s")],
    ids=["status", "signal", "endless"])
def test_a_command_that_fails_is_tried_again(check, tmp_path, command, error):
    for _ in range(2):
        clock = Clock(tmp_path, time.time())
        done = check([JUMP], "--notify-command", command, "--state-dir", tmp_path, cwd=tmp_path,
                     env={**clock.environment, "FAKETIME_DONT_FAKE_MONOTONIC": "0"})
        assert done.returncode == 3 and error in done.stderr


def test_dead_receiver_keeps_nothing_from_the_next(check, webhook, address):
    done = check([JUMP], "--notify", f"http://me:secret@{address}/secret", "--notify", webhook.url)
    assert done.returncode == 3
    assert "latency_jump" in done.stdout
    assert "cannot notify 127.0.0.1" in done.stderr and "secret" not in done.stderr
    assert webhook.news()["status"] == "firing"
