"""What a receiver was told stays true: on a full disk, with checks at once, replays and mutes."""

import fcntl
import json
import os
import subprocess
import threading
import time

import pytest

from lab.daemon import Clock
from support import ANYRTT, anyrtt, history, need_root
from support.planted import ECHOES, JUMP, OTHER, alert, held_by

PAST = "--at", "2026-03-01T13:15:00Z"
HOUR = "--until", "1h"


@pytest.fixture
def told(check, webhook, tmp_path):
    """Runs a check, and returns the labels of the lines that the webhook gets."""
    def run_check(alerts, *flags, **options):
        run_check.done = check(alerts, "--notify", f"{webhook.url}/hook", "--state-dir",
                               tmp_path / "state", *flags, **options)
        body = webhook.news()
        return body and [line.split()[0] for line in body["text"].splitlines()]
    return run_check


@pytest.fixture
def disk(tmp_path):
    """A small state folder in a mount namespace of its own. Its `enter` leads a command there."""
    need_root()
    folder = tmp_path / "state"
    folder.mkdir()
    with subprocess.Popen(
            ["unshare", "--mount", "sh", "-c",
             f"mount -t tmpfs -o size=1M none {folder} && echo && exec cat"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline()

        def on_disk(command):
            subprocess.run([*on_disk.enter, "sh", "-c", f"cd {folder} && {command}"],
                           stderr=subprocess.DEVNULL)
        on_disk.enter = ["nsenter", "--mount", "--target", str(holder.pid)]
        yield on_disk


FILL = "cat /dev/zero >>filler"


def test_a_disk_that_fills_changes_nothing(told, disk):
    assert told([], under=disk.enter) is None
    for alerts, labels in 2 * [([JUMP], ["CRITICAL"]), ([JUMP], None), ([], ["Resolved"]),
                               ([], None)]:
        disk(FILL)
        assert told(alerts, under=disk.enter) == labels
        assert told.done.returncode == (2 if alerts else 0)


def test_a_state_that_outgrows_a_full_disk_loses_no_page(told, disk):
    huge = {**OTHER, "message": "x" * 200000}
    assert told([JUMP], under=disk.enter) == ["CRITICAL"]
    disk(FILL)
    assert told([huge], under=disk.enter) == ["WARNING", "Resolved"]
    assert told.done.returncode == 3 and "No space left" in told.done.stderr
    assert told([JUMP], under=disk.enter) == ["CRITICAL"]


def test_a_state_that_cannot_change_is_not_believed(told, disk):
    assert told([JUMP], under=disk.enter) == ["CRITICAL"]
    disk('mount -o remount,ro "$PWD"')
    assert told([], under=disk.enter) is None
    assert told([JUMP], under=disk.enter) == ["CRITICAL"]
    assert told.done.returncode == 3 and "Read-only" in told.done.stderr


def test_two_checks_at_once_page_once(check, planted, webhook, tmp_path):
    check([JUMP])
    posting, may_answer = threading.Event(), threading.Event()
    webhook.on_post = lambda: (posting.set(), may_answer.wait(60))
    command = [ANYRTT, "check", "--db", planted.conninfo, "--notify", f"{webhook.url}/hook",
               "--state-dir", tmp_path / "state"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as first:
        assert posting.wait(60)
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as second:
            notice = second.stderr.readline()
            may_answer.set()
    assert (first.returncode, second.returncode, len(webhook.all_news())) == (2, 2, 1)
    assert b"waiting for another check" in notice


def test_a_check_that_hangs_does_not_stop_the_pages(check, planted, webhook, tmp_path):
    check([JUMP])
    held = os.open(tmp_path, os.O_RDONLY)
    fcntl.flock(held, fcntl.LOCK_EX)
    clock = Clock(tmp_path, time.time())
    with subprocess.Popen(
            [ANYRTT, "check", "--db", planted.conninfo, "--notify", webhook.url, "--state-dir",
             tmp_path], env={**clock.environment, "FAKETIME_DONT_FAKE_MONOTONIC": "0"},
            stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as waiting:
        assert b"waiting for another check" in waiting.stderr.readline()
        clock.step(61)
        assert b"may be sent twice" in waiting.stderr.read()
    os.close(held)
    assert webhook.news()["status"] == "firing"


def test_a_replay_leaves_the_live_incidents_alone(told, webhook):
    assert told([JUMP]) == ["CRITICAL"]
    assert told([OTHER], *PAST) == ["WARNING"]
    assert webhook.last_body["replay"] is True
    assert told([], *PAST) == ["Resolved"]
    assert [row["cause"] for row in webhook.last_body["resolved"]] == [OTHER["cause"]]
    assert told([JUMP]) is None
    assert told([JUMP, OTHER]) == ["WARNING", "Still"]


def test_a_replay_says_what_it_is(check, webhook):
    check([JUMP], *PAST, "--notify", f"slack+{webhook.url}/slack")
    assert webhook.news().startswith(f"anyrtt, replay of {PAST[1]}: CRITICAL site:syd\n")


def test_a_replay_leaves_alertmanagers_live_alerts_alone(check, alertmanager):
    def held():
        return sorted((one["labels"]["cause"], "replay" in one["labels"])
                      for one in held_by(alertmanager))

    check([JUMP, OTHER], "--notify", alertmanager)
    check([JUMP], *PAST, "--notify", alertmanager)
    assert held() == [("as:3320", False), ("site:syd", False), ("site:syd", True)]
    check([], *PAST, "--notify", alertmanager)
    assert held() == [("as:3320", False), ("site:syd", False)]


@pytest.mark.parametrize("afterwards, labels", [([JUMP], ["CRITICAL"]), ([], ["Resolved"])])
def test_a_muted_incident_is_not_called_resolved(told, mute, webhook, afterwards, labels):
    assert told([JUMP, *ECHOES]) == ["CRITICAL", "and"]
    mute("--site", "syd", *HOUR)
    assert told([]) == ["Muted"]
    body = webhook.last_body
    assert (body["status"], body["resolved"], len(body["muted"])) == ("muted", [], 3)
    assert told([]) is None
    mute()
    assert told(afterwards) == labels
    assert told(afterwards) is None


def test_a_warning_that_a_mute_leaves_is_no_improvement(told, mute):
    assert told([JUMP, ECHOES[0]]) == ["CRITICAL", "and"]
    mute("--site", "syd", *HOUR)
    assert told([ECHOES[0]]) == ["Muted"]
    assert told([ECHOES[0]]) is None
    mute()
    assert told([ECHOES[0]]) == ["WARNING"]
    assert told([]) == ["Resolved"]


@pytest.mark.parametrize("fields, flags, label", [
    ({}, [], "Muted"),
    ({}, ["--service", "ns"], "Muted"),
    ({}, ["--service", "other"], "Resolved"),
    ({}, ["--site", "fra"], "Resolved"),
    ({"site": "fra"}, ["--site", "syd"], "Muted"),
    ({"site": None, "cause": "neighbour:syd/transit"}, ["--site", "syd"], "Muted"),
    ({"site": None, "cause": "neighbour:syd2/transit"}, ["--site", "syd"], "Resolved"),
    ({"top_ases": [{"from_site": "ams"}]}, ["--site", "ams"], "Muted"),
    ({"cause": "as:3320"}, ["--as", "3320"], "Muted"),
    ({}, ["--as", "3320"], "Resolved"),
    ({"cause": "server:syd/a"}, ["--site", "syd", "--server", "a"], "Muted")])
def test_only_a_mute_that_covers_it_holds_an_incident(told, mute, fields, flags, label):
    told([{**JUMP, **fields}])
    mute(*flags, *HOUR)
    assert told([]) == [label]


LEFT = [{"from_site": "ams", "from_neighbour": "ntt", "neighbour": "peer"}]
SESSION_MUTES = [
    ("neighbour:syd/ntt", [], "syd/ntt", True), ("neighbour:syd/ntt", [], "ntt", True),
    ("neighbour:syd/ntt", [], "ams/ntt", False), ("neighbour:syd/ntt2", [], "syd/ntt", False),
    ("neighbour:s/yd/ntt", [], "s/yd/ntt", True), ("site:syd", [], "syd/ntt", False),
    ("site:syd", LEFT, "ams/ntt", True), ("site:syd", LEFT, "syd/ntt", False),
    ("site:syd", [{"from_neighbour": "ntt"}], "syd/ntt", True),
    ("site:syd", LEFT, "syd/peer", False), ("as:3320", LEFT, "syd/peer", True),
    ("site:syd", [{"neighbour": "peer"}, *LEFT], "ams/ntt", False)]


@pytest.mark.parametrize("cause, top_ases, session, covers", SESSION_MUTES)
def test_the_database_and_the_notifier_agree_on_the_mute_of_a_session(
        told, mute, planted, cause, top_ases, session, covers):
    told([{**JUMP, "cause": cause, "top_ases": top_ases}])
    mute("--neighbour", session, *HOUR)
    assert told([]) == ["Muted" if covers else "Resolved"]
    assert planted.value("""
        SELECT anyrtt_store.is_muted(ARRAY(SELECT event FROM anyrtt_store.event), 'ns', %s,
                                     (anyrtt_store.one_sign('syd', '', top_ases => %s))[1], now())
        """, cause, json.dumps(top_ases)) is covers


@pytest.mark.parametrize("minutes, label", [(4, "Muted"), (6, "Resolved")])
def test_a_fault_has_five_minutes_to_show_again_after_a_mute(told, mute, planted, minutes, label):
    told([JUMP])
    mute(*HOUR)
    planted.rows("""UPDATE anyrtt_store.event
                    SET since = now() - interval '1h', until = now() - %s * interval '1m'""",
                 minutes)
    assert told([]) == [label]


@pytest.mark.parametrize("site, label", [("syd", "Muted"), ("fra", "Resolved")])
def test_a_mute_of_a_server_holds_its_sites_incident_only_if_it_has_no_other(
        told, mute, planted, tmp_path, site, label):
    flows = [history.Flow(site), history.Flow(site, server="two")]
    history.load(planted, tmp_path, lambda _: flows[:1 + (site == "fra")], 2, "hours")
    at = "--at", history.moment(2).isoformat()
    told([alert("latency_jump", f"site:{site}", site=site)], *at)
    mute("--site", site, "--server", "one", "--at", history.moment(1).isoformat(), *HOUR)
    assert told([], *at) == [label]


def test_a_failed_check_ends_even_under_a_mute(told, mute, webhook, tmp_path):
    mute(*HOUR)
    anyrtt("check", "--db", "host=/nonexistent", "--notify", f"{webhook.url}/hook", "--state-dir",
           tmp_path / "state", check=False)
    assert webhook.news()["alerts"][0]["kind"] == "check_failed"
    assert told([]) == ["Resolved"]


def test_alertmanager_keeps_a_muted_incident_open(check, alertmanager, mute):
    check([JUMP], "--notify", alertmanager)
    (before,) = held_by(alertmanager)
    mute("--site", "syd", *HOUR)
    assert check([], "--notify", alertmanager).returncode == 0
    (held,) = held_by(alertmanager)
    assert (held["labels"], held["startsAt"]) == (before["labels"], before["startsAt"])
    assert held["annotations"] == {**before["annotations"], "muted": "Work"}
    mute()
    check([], "--notify", alertmanager)
    assert held_by(alertmanager) == []


def test_rows_with_one_id_are_one_page(told, check, webhook, alertmanager):
    first = {**alert("clients_unheard", "site:syd"), "incident": "20260301-1310-9f3a"}
    echo = alert("clients_gone", "neighbour:syd/transit", incident=first["incident"])
    assert told([first, echo], "--notify", alertmanager) == ["CRITICAL", "and"]
    assert webhook.last_body["text"].startswith("CRITICAL clients_unheard (20260301-1310-9f3a): ")
    (before,) = held_by(alertmanager)
    assert told([echo], "--notify", alertmanager) is None
    (held,) = held_by(alertmanager)
    assert (held["labels"], held["annotations"]["incident"]) == (
        before["labels"], first["incident"])
    assert json.loads(check([echo], "--format", "json").stdout)[0]["incident"] == first["incident"]


def test_an_incident_that_gains_an_id_is_no_new_page(told):
    assert told([JUMP]) == ["CRITICAL"]
    assert told([{**JUMP, "incident": "20260301-1310-9f3a"}]) is None
