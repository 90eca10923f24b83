"""What is particular to PagerDuty, Telegram and ntfy."""

import base64

import pytest

from support import anyrtt
from support.planted import ECHOES, HOSTILE, JUMP, OTHER, alert
from support.receivers import CHAT_SERVICES, PAGERDUTY, ROUTING_KEY, Refused


class Account:
    """PagerDuty's open alerts, as its documentation has events change them."""

    def __init__(self, check, webhook, folder):
        self.check, self.webhook, self.open = check, webhook, {}
        self.flags = "--notify", f"pagerduty+{webhook.url}{PAGERDUTY}", "--state-dir", folder

    def pages(self, alerts, *flags):
        """Runs a check, and returns the payloads that wake someone."""
        self.done = self.check(alerts, *self.flags, *flags)
        self.events = self.webhook.all_news()
        pages = []
        for event in self.events:
            key, action = event["dedup_key"], event["event_action"]
            assert event["routing_key"] == ROUTING_KEY
            if action == "trigger" and key not in self.open:
                self.open[key] = "triggered"
                pages.append(event["payload"])
            elif action == "acknowledge" and key in self.open:
                self.open[key] = "acknowledged"
            elif action == "resolve":
                self.open.pop(key, None)
        return pages


@pytest.fixture
def account(check, webhook, tmp_path):
    webhook.status = 202
    return Account(check, webhook, tmp_path)


def test_pagerduty_pages_once_for_a_critical_incident(account):
    assert account.pages([OTHER, ECHOES[0]]) == account.events == []
    (page,) = account.pages([OTHER, *ECHOES[:1], {**JUMP, "incident": "20260301-1310-9f3a"}])
    assert (account.done.returncode, account.done.stderr) == (2, "")
    details = page.pop("custom_details")
    assert page == {"summary": "latency_jump: The latency_jump of site:syd.", "source": "site:syd",
                    "severity": "critical", "class": "latency_jump", "component": "ns",
                    "group": "anyrtt"}
    assert details["incident"] == "20260301-1310-9f3a" and ECHOES[0]["message"] in details["lines"]
    assert account.pages([alert("clients_gone", "site:syd")]) == account.events == []
    assert (account.pages([OTHER]), account.open) == ([], {})
    assert len(account.pages([JUMP])) == 1


def test_pagerduty_is_not_paged_again_when_the_state_is_lost(account, tmp_path):
    account.pages([JUMP])
    for path in tmp_path.glob("*.json"):
        path.unlink()
    assert account.pages([alert("clients_gone", "site:syd")]) == []
    assert (account.pages([]), account.open) == ([], {})


def test_pagerduty_keeps_jobs_replays_and_failed_checks_apart(account):
    account.pages([JUMP])
    live = dict(account.open)
    for flags in ("--job", "other"), ("--at", "2026-03-01T13:15:00Z"):
        (page,) = account.pages([JUMP], *flags)
        assert page["summary"].startswith("Replay") == (flags[0] == "--at")
        assert (account.pages([], *flags), account.open) == ([], live)
    anyrtt("check", "--db", "host=/nonexistent", *account.flags, check=False)
    assert [event["event_action"] for event in account.webhook.all_news()] == ["trigger"]


def test_pagerduty_acknowledges_what_is_muted_and_pages_if_it_outlasts_the_mute(account, mute):
    account.pages([JUMP])
    mute("--site", "syd", "--until", "1h")
    assert (account.pages([]), list(account.open.values())) == ([], ["acknowledged"])
    assert account.pages([]) == account.events == []
    mute()
    assert (len(account.pages([JUMP])), list(account.open.values())) == (1, ["triggered"])
    assert (account.pages([]), account.open) == ([], {})


def test_pagerduty_gets_a_storm_within_its_rate_limit(account):
    """It takes 120 events a minute, and three checks can fall into one."""
    storm = [alert("site_silent", f"site:{number}") for number in range(70)]
    for alerts, opened in (storm, [30, 60, 70]), ([], [40, 10, 0]):
        for count in opened:
            account.pages(alerts)
            assert len(account.events) <= 40 and len(account.open) == count


def test_an_event_that_pagerduty_refuses_holds_up_no_other_and_comes_again(account, webhook):
    def refuse_syd():
        if webhook.last_body["payload"]["source"] == "site:syd":
            raise Refused("Event object is invalid")

    both = [JUMP, alert("site_silent", "site:fra")]
    webhook.on_post = refuse_syd
    assert [page["source"] for page in account.pages(both)] == ["site:fra"]
    assert account.done.returncode == 3 and "Event object is invalid" in account.done.stderr
    webhook.on_post = lambda: None
    assert [page["source"] for page in account.pages(both)] == ["site:syd"]


def test_a_huge_incident_fits_pagerduty(account):
    cause = "site:" + "\U0001f600" * 3000 + HOSTILE
    assert len(account.pages([alert(f"kind{number}", cause) for number in range(100)])) == 1
    assert account.done.stderr == ""


def test_telegram_gets_the_chat_and_the_topic(check, webhook):
    url = webhook.url + CHAT_SERVICES["telegram"].replace("-1001234", "%40noc&message_thread_id=7")
    assert check([JUMP], "--notify", f"telegram+{url}").returncode == 2
    assert (webhook.last_body["chat_id"], webhook.last_body["message_thread_id"]) == ("@noc", 7)


def test_ntfy_rings_loudest_for_a_critical_incident(check, webhook, tmp_path):
    webhook.required_headers = {"Authorization": "Basic " + base64.b64encode(b":tk_1").decode()}
    url = webhook.url.replace("//", "//:tk_1@") + CHAT_SERVICES["ntfy"]
    for alerts, priority in ([OTHER], 3), ([OTHER, JUMP], 5), ([JUMP], 2):
        assert check(alerts, "--notify", f"ntfy+{url}", "--state-dir", tmp_path).stderr == ""
        assert (webhook.last_body["topic"], webhook.last_body["priority"]) == (
            "s3cret-topic", priority)


@pytest.mark.parametrize("service, rest", [
    ("pagerduty", PAGERDUTY), *((name, CHAT_SERVICES[name]) for name in ("telegram", "ntfy"))])
def test_a_secret_that_a_service_repeats_is_not_logged(check, webhook, service, rest):
    def repeat():
        raise Refused(f"no such {rest.split('?chat')[0]}")

    webhook.on_post = repeat
    done = check([JUMP], "--notify", f"{service}+{webhook.url}{rest}")
    assert done.returncode == 3 and "no such" in done.stderr
    assert "s3cret" not in done.stderr + done.stdout


@pytest.mark.parametrize("service, rest, advice", [
    ("pagerduty", "/v2/enqueue", "routing_key=KEY"),
    ("telegram", "/bot1:s3cret/sendMessage", "chat_id=CHAT"),
    ("telegram", "/bot1:s3cret/sendMessage?chat_id=1&message_thread_id=x", "a number"),
    ("ntfy", "/", "/TOPIC"), ("ntfy", "/s3cret.topic", "/TOPIC")])
def test_a_url_that_lacks_something_fails_before_any_incident(check, webhook, service, rest,
                                                              advice):
    done = check([], "--notify", f"{service}+{webhook.url}{rest}", "--notify", webhook.url)
    assert done.returncode == 3 and advice in done.stderr and "s3cret" not in done.stderr
    assert webhook.news()["status"] == "ok"
