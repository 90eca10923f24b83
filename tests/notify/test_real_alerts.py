"""One route leak from the real rules to a receiver, as a reader, with and without a mute."""

from support import anyrtt, history

LEAK, MUTE, MENDED, END = 70, 80, 90, 130


def test_a_leak_is_one_page_and_a_mute_of_its_source_is_no_end(database, webhook, tmp_path):
    history.load(database, tmp_path, history.route_leak(LEAK, MENDED), END, "hours")
    anyrtt("db", "grant", "pager", "--reader", "--db", database.conninfo)

    def subject(minute):
        anyrtt("check", "--db", database.as_role("pager").conninfo, "--state-dir", tmp_path, "--at",
               history.moment(minute).isoformat(), "--notify", f"slack+{webhook.url}/slack",
               check=False)
        text = webhook.news()
        return text and text.splitlines()[0].split(": ")[1]

    assert subject(LEAK) is None
    assert subject(MUTE - 2) == "CRITICAL site:syd"
    assert subject(MUTE - 1) is None
    anyrtt("event", "add", "Drain", "--site", "fra", "--server", "one", "--mute", "--at",
           history.moment(MUTE).isoformat(), "--until", "40m", "--db", database.conninfo)
    assert subject(MUTE + 1) == "Muted site:syd"
    assert subject(END) == "Resolved site:syd"
