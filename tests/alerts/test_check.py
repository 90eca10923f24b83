"""anyrtt check, and its notifications to a real Alertmanager and to a webhook on loopback."""

import csv
import http.server
import json
import queue
import socket
import subprocess
import threading
import urllib.request

import pytest

from support import anyrtt, wait_for
from support.history import Flow, moment

HEALTHY, LEAKING, FIXED = 65, 75, 95


def check(database, minute, *flags, **options):
    return anyrtt("check", "--db", database.conninfo, "--at", moment(minute).isoformat(), *flags,
                  check=False, **options)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Receiver(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.bodies.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(self.server.status)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def webhook():
    with http.server.HTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.bodies, server.status = queue.Queue(), 200
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        yield server
        server.shutdown()


def held_by(url):
    try:
        with urllib.request.urlopen(f"{url}/api/v2/alerts") as answer:
            return json.load(answer)
    except OSError:
        return None


@pytest.fixture
def alertmanager(tmp_path, webhook):
    """It passes each latency_jump on to the webhook."""
    (tmp_path / "config.yml").write_text(json.dumps({
        "route": {"receiver": "nobody", "routes": [{
            "receiver": "hook", "matchers": ["alertname=latency_jump"], "group_wait": "0s",
            "group_interval": "1s"}]},
        "receivers": [{"name": "nobody"},
                      {"name": "hook", "webhook_configs": [{"url": webhook.url}]}]}))
    address = f"127.0.0.1:{free_port()}"
    with subprocess.Popen(["prometheus-alertmanager", f"--config.file={tmp_path}/config.yml",
                           f"--storage.path={tmp_path}", f"--web.listen-address={address}",
                           "--cluster.listen-address="], stderr=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: held_by(f"http://{address}") == [], "Alertmanager")
            yield f"http://{address}"
        finally:
            process.terminate()


def test_all_is_well(leak, database):
    for done in check(leak, HEALTHY, "--format", "json"), check(database, 0, "--format", "json"):
        assert (done.returncode, done.stdout.strip(), done.stderr) == (0, "[]", "")
    assert check(leak, FIXED).stdout == "OK: no alert at 2026-03-01T13:35:00Z\n"


def test_leak_in_each_format(leak):
    done = check(leak, LEAKING)
    assert done.returncode == 2
    assert done.stdout.startswith("CRITICAL: ")
    assert "Arrived: AS3320 (DTAG) from fra, AS3215 (Orange) from fra." in done.stdout

    jump = json.loads(check(leak, LEAKING, "--format", "json").stdout)[0]
    assert list(jump.items())[:6] == [
        ("kind", "latency_jump"), ("service", "ns"), ("site", "syd"), ("family", 4),
        ("value_ms", pytest.approx(280, rel=0.03)), ("baseline_ms", pytest.approx(55, rel=0.02))]
    row = next(csv.DictReader(check(leak, LEAKING, "--format", "csv").stdout.splitlines()))
    assert json.loads(row["top_ases"]) == jump["top_ases"]


def test_warning_ends_with_1(database, load):
    load(lambda minute: [Flow('o\'hare "x"', rtt_ms=200)], 5)
    done = check(database, 5, "--format", "json")
    assert (done.returncode, json.loads(done.stdout)[0]["site"]) == (1, 'o\'hare "x"')


@pytest.mark.parametrize("flags, cause", [
    (["--at", "soon"], "--at"), (["--nonsense"], "nonsense"), (["--job", "a b"], "letters"),
    (["--notify", "ftp://127.0.0.1/secret"], "not of the form"), ([], "no database is given"),
    (["--db", "host=/nonexistent"], "nonexistent")])
def test_what_cannot_be_checked_ends_with_3(leak, flags, cause):
    database = ["--db", leak.conninfo] if flags and "--db" not in flags else []
    done = anyrtt("check", *database, *flags, check=False)
    assert done.returncode == 3
    assert cause in done.stderr and "secret" not in done.stderr


@pytest.mark.parametrize("path", ["", "/api/v2/alerts"])
def test_alertmanager_gets_the_alert_and_sees_it_resolve(leak, alertmanager, webhook, path):
    assert check(leak, LEAKING, "--notify", alertmanager + path).returncode == 2
    (alert,) = webhook.bodies.get(timeout=20)["alerts"]
    assert (alert["status"], alert["labels"]) == ("firing", {
        "alertname": "latency_jump", "kind": "latency_jump", "job": "anyrtt", "service": "ns",
        "site": "syd", "family": "4", "severity": "critical"})
    assert "AS3320" in alert["annotations"]["summary"]

    count = len(held_by(alertmanager))
    check(leak, FIXED, "--notify", alertmanager + path, "--job", "other")
    assert len(held_by(alertmanager)) == count
    anyrtt("check", "--db", "host=/nonexistent", "--notify", alertmanager + path, check=False)
    assert len(held_by(alertmanager)) == count + 1, "a failed check adds an alert and ends none"

    assert check(leak, FIXED, "--notify", alertmanager + path).returncode == 0
    assert held_by(alertmanager) == []
    assert [one["status"] for one in webhook.bodies.get(timeout=20)["alerts"]] == ["resolved"]


def test_webhook_hears_every_check(leak, webhook):
    for minute, status in (LEAKING, "firing"), (LEAKING, "firing"), (FIXED, "ok"):
        done = check(leak, minute, "--format", "json", env={"ANYRTT_NOTIFY": webhook.url})
        body = webhook.bodies.get_nowait()
        assert (body["status"], body["alerts"]) == (status, json.loads(done.stdout))


def test_webhook_with_a_state_folder_hears_of_changes(leak, webhook, tmp_path):
    def told(minute):
        check(leak, minute, "--notify", f"{webhook.url}/hook", "--state-dir", tmp_path / "state")
        return None if webhook.bodies.empty() else webhook.bodies.get()

    assert told(HEALTHY) is None
    webhook.status = 500
    assert told(73)["status"] == "firing"
    webhook.status = 204
    assert "Arrived" not in told(73)["text"], "what was refused is sent again"
    assert told(73) is None
    assert "Arrived: AS3320" in told(LEAKING)["text"]
    ended = told(FIXED)
    assert (ended["status"], ended["resolved"][0]["kind"]) == ("ok", "latency_jump")
    assert told(FIXED) is None


def test_dead_receiver_keeps_nothing_from_the_next(leak, webhook):
    done = check(leak, LEAKING, "--notify", f"http://me:secret@127.0.0.1:{free_port()}/secret",
                 "--notify", webhook.url)
    assert done.returncode == 3
    assert "latency_jump" in done.stdout
    assert "cannot notify 127.0.0.1" in done.stderr and "secret" not in done.stderr
    assert webhook.bodies.get_nowait()["status"] == "firing"
