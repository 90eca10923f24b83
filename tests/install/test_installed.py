"""Installed outside the checkout, it does the main job: a planted delay ends up in the database."""

import shutil
import signal

import pytest

from lab import Lab, Network
from support import ROOT, need_root, run, wait_for

pytestmark = pytest.mark.slow

NETWORK = Network("10.1.0.0/24", 64501, "ams", 50)


def assert_does_the_main_job(prefix, cluster):
    need_root()
    database = cluster.empty_database()
    run(prefix / "bin/anyrtt", "db", "migrate", "--db", database.conninfo, cwd="/")
    with Lab({"ams": 1}, [NETWORK]) as lab:
        daemon = lab.servers[0].make_daemon(database=database)
        daemon.command[0] = prefix / "sbin/anyrttd"
        daemon.start()
        lab.clients.tcp_queries([NETWORK], 40, at_once=4)
        daemon.signal(signal.SIGUSR1)
        wait_for(lambda: database.value("SELECT sum(samples) FROM anyrtt.as_rtt_hourly") == 40,
                 "the delivery")
        daemon.stop()
    assert database.value("""SELECT anyrtt.rtt_quantile(anyrtt.rtt_merge(histogram), 0.5)
        FROM anyrtt.as_rtt_hourly WHERE asn = 64501""") == pytest.approx(50, rel=0.1)


@pytest.fixture
def clone(tmp_path):
    run("git", "clone", ROOT.as_uri(), tmp_path / "clone")
    return tmp_path / "clone"


def test_from_a_clone(make, clone, tmp_path, cluster):
    make("-j2", folder=clone)
    make("install", f"PREFIX={tmp_path}/prefix", folder=clone)
    assert run("git", "-C", clone, "status", "--porcelain").stdout == ""
    shutil.rmtree(clone)
    assert_does_the_main_job(tmp_path / "prefix", cluster)


def test_from_the_package(make, clone, tmp_path, cluster):
    make("deb", folder=clone)
    (package,) = clone.glob("build/deb/anyrtt_*.deb")
    run("lintian", "--fail-on", "error,warning", *clone.glob("build/deb/*.changes"), timeout=600)
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    shutil.rmtree(clone)
    assert_does_the_main_job(tmp_path / "root/usr", cluster)


def test_from_the_rpm(make, clone, tmp_path, cluster):
    make("rpm", folder=clone)
    (package,) = clone.glob("build/rpm/anyrtt-[0-9]*.rpm")
    assert "/etc/anyrtt/anyrttd.conf" in run("rpm", "-qp", "--configfiles", package).stdout
    run("sh", "-c", 'rpm2archive - <"$0" | tar -xzC "$1"', package, tmp_path)
    shutil.rmtree(clone)
    assert_does_the_main_job(tmp_path / "usr", cluster)
