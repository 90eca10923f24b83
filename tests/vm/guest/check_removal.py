"""Runs last, as it takes the package away."""

from pathlib import Path

from machine import SETTINGS, ask, assert_nothing_is_attached, sh, start


def test_removal_stops_all_and_keeps_the_data_until_the_purge(plain):
    start("interface = eth0")
    sh("systemctl enable anyrttd; systemctl enable --now anyrtt-db-maintain.timer")
    ask(1, 1)
    sh("dpkg --remove anyrtt")
    assert sh("systemctl list-units --plain --no-legend --state=active 'anyrttd*' 'anyrtt*.timer'"
              ) == ""
    assert_nothing_is_attached()
    assert SETTINGS.exists() and list(Path("/var/lib/anyrtt/spool").iterdir())

    sh("dpkg --purge anyrtt")
    assert sh("find /etc /lib/ /usr/bin /usr/sbin /usr/share /var/lib -xdev -name '*anyrtt*' "
              "-not -name anyrtt-test.service") == ""
    ask(1, 1)
