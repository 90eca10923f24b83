"""anyrtt read --db: every packet counts exactly once."""

from support import anyrtt, pcap


def test_load(database, tmp_path):
    path = pcap.write(tmp_path / "a.pcap", pcap.handshake(1772366400, "198.51.100.7", 12.5))
    for _ in range(2):
        anyrtt("read", path, "--db", database.conninfo, "--site", "ams")
    assert database.value("SELECT samples FROM anyrtt.site_rtt_hourly") == 1
