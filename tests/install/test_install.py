"""make install and uninstall, the units, and the list of the package's needs."""

import os
import re

from support import ROOT, run


def files(folder):
    return {str(path.relative_to(folder)): path.stat().st_mode & 0o777
            for path in folder.rglob("*") if path.is_file()}


def services(prefix):
    installed = sorted(prefix.glob("lib/systemd/system/*.service"))
    assert len(installed) == len(list(ROOT.glob("systemd/*.service"))) > 0
    return installed


def test_destdir_gets_every_file_and_uninstall_takes_only_those(make, tmp_path):
    stage = tmp_path / "with space"
    (stage / "usr/bin").mkdir(parents=True)
    (stage / "usr/bin/other").touch()
    make("install", "PREFIX=/usr", f"DESTDIR={stage}")
    assert files(stage).items() >= {
        "usr/bin/anyrtt": 0o755, "usr/sbin/anyrttd": 0o755,
        "etc/anyrtt/anyrttd.conf": 0o644, "etc/anyrtt/database.env": 0o600,
        "usr/lib/sysusers.d/anyrtt.conf": 0o644, "usr/share/man/man1/anyrtt.1": 0o644,
        "usr/share/man/man5/anyrttd.conf.5": 0o644, "usr/share/man/man8/anyrttd.8": 0o644,
        "usr/share/bash-completion/completions/anyrttd": 0o644,
        "usr/share/anyrtt/docs/install.md": 0o644}.items()
    for unit in [*ROOT.glob("systemd/*.service"), *ROOT.glob("systemd/*.timer")]:
        assert (stage / "usr/lib/systemd/system" / unit.name).read_text() == unit.read_text()
    make("uninstall", "PREFIX=/usr", f"DESTDIR={stage}")
    assert list(files(stage)) == ["usr/bin/other"]
    assert not list(stage.rglob("*anyrtt*"))


def test_edited_settings_outlive_install_and_uninstall(make, tmp_path):
    make("install", f"DESTDIR={tmp_path}")
    unit = (tmp_path / "usr/local/lib/systemd/system/anyrttd.service").read_text()
    assert "ExecStart=/usr/local/sbin/anyrttd -c /etc/anyrtt/anyrttd.conf\n" in unit
    settings = tmp_path / "etc/anyrtt/anyrttd.conf"
    settings.write_text("interface = eth7\n")
    make("install", f"DESTDIR={tmp_path}")
    assert f"Kept {settings}" in make("uninstall", f"DESTDIR={tmp_path}").stdout
    assert list(files(tmp_path)) == ["etc/anyrtt/anyrttd.conf"]
    assert settings.read_text() == "interface = eth7\n"


def test_systemd_has_no_complaint_about_the_units(prefix):
    units = list(prefix.glob("lib/systemd/system/*"))
    assert len(units) >= 5
    assert run("systemd-analyze", "verify", "--man=no", *units).stderr == ""


def test_every_sandbox_scores_2_5_or_better(prefix):
    for unit in services(prefix):
        report = run("systemd-analyze", "security", "--offline=true", unit).stdout
        assert float(re.search(r"Overall exposure level for \S+: ([\d.]+)", report)[1]) <= 2.5, unit


def test_the_units_run_commands_that_exist(prefix):
    for unit in services(prefix):
        command = re.search(r"^ExecStart=([/\w.-]+( [a-z]+)*)", unit.read_text(), re.M)[1].split()
        assert command[0].startswith(str(prefix))
        assert run(*command, "--help").stdout.startswith("Usage: anyrtt")


def test_sysusers_makes_the_user(prefix, tmp_path):
    (tmp_path / "etc").mkdir()
    run("systemd-sysusers", f"--root={tmp_path}", prefix / "lib/sysusers.d/anyrtt.conf")
    assert re.match(r"anyrtt:.*:/var/lib/anyrtt:.*nologin", (tmp_path / "etc/passwd").read_text())


def test_the_package_has_this_version_and_names_every_library():
    assert (ROOT / "debian/changelog").read_text().startswith(
        f"anyrtt ({(ROOT / 'VERSION').read_text().strip()}) ")
    libraries = set(re.findall(r"\S+-dev\b", (ROOT / "scripts/packages/build").read_text()))
    named = set(re.findall(r"\S+-dev\b", (ROOT / "debian/control").read_text()))
    assert libraries - {"libc6-dev"} == named


def test_the_build_names_a_library_that_is_too_old(tmp_path):
    (tmp_path / "libcurl.pc").write_text("Name: libcurl\nDescription: old\nVersion: 7.75.0\n")
    done = run("make", "-C", ROOT, f"BUILD={tmp_path}", tmp_path / "libraries-found", check=False,
               env={"PATH": os.environ["PATH"], "PKG_CONFIG_PATH": tmp_path})
    assert done.returncode != 0 and "libcurl >= 7.76" in done.stderr


def test_the_build_reads_no_stray_file_as_a_makefile(make, tmp_path):
    (tmp_path / "invoke-rc.d").write_text("#!/bin/sh\nusage () {\n")
    make(f"BUILD={tmp_path}", tmp_path / "libraries-found")
    assert (tmp_path / "libraries-found").exists()


def test_the_manual_and_the_rpm_name_each_library_with_its_version():
    needed = re.findall(r"(\w+)>=([\d.]+)", (ROOT / "Makefile").read_text())
    manual = (ROOT / "docs/reference/installation.md").read_text()
    spec = (ROOT / "rpm/anyrtt.spec").read_text()
    assert needed and "libloc" not in dict(needed)
    for name, version in needed:
        assert f"{name} {version.removesuffix('.0')}" in manual
        assert f"pkgconfig({name}) >= {version}\n" in spec


def test_removing_the_rpm_stops_every_timer():
    (named,) = re.findall(r"%global timers (.*)", (ROOT / "rpm/anyrtt.spec").read_text())
    assert set(named.split()) == {path.name for path in ROOT.glob("systemd/*.timer")}
