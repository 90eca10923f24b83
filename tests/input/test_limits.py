"""Limits that no one table shows: of decompression, of short files, and of the exempt list."""

import bz2

import pytest

from support import ANYRTTD, anyrtt, run


def test_a_file_that_expands_without_end_is_refused(tmp_path):
    row = b"192.0.2.0/24,64500," + b"x" * 1000 + b"\n"
    (tmp_path / "table").write_bytes(bz2.compress(row * 800) * 100)
    done = anyrtt("asn", "lookup", "192.0.2.1", "--asn", tmp_path / "table", check=False)
    assert done.returncode == 1 and "table: it expands more than 1000 times" in done.stderr


def test_endless_headers_are_refused():
    done = anyrtt("asn", "lookup", "192.0.2.1", "--asn", "-", input="prefix,asn\n" * 100001,
                  check=False)
    assert done.returncode == 1 and ":100001: a file may have 100000 headers" in done.stderr


@pytest.fixture
def check(tmp_path):
    def run_on(settings):
        (tmp_path / "conf").write_text("interface = lo\nasn = none\n" + settings)
        return run(ANYRTTD, "-c", tmp_path / "conf", "--check", check=False)
    return run_on


def test_4096_networks_can_be_exempt(check):
    lines = [f"solicit-exempt = 10.{i >> 8}.{i & 255}.0/24\n" for i in range(4097)]
    assert check("".join(lines[:4096])).returncode == 0
    assert "at most 4096 networks" in check("".join(lines)).stderr


@pytest.mark.parametrize("value, cause", [
    ("10.0.0.0 255.0.0.0", "'255.0.0.0' is a mask"),
    ("10.0.0.0 0.255.255.255", "'0.255.255.255' is a mask"),
    ("10.0.0.0/8, example.net", "'example.net' is not an address"),
    ("10.0.0.0/8 ; 11.0.0.0/33", "'11.0.0.0/33' is not an address")])
def test_the_exempt_list_is_understood_whole_or_refused(check, value, cause):
    done = check(f"solicit-exempt = {value}\n")
    assert done.returncode != 0 and f"conf:3: solicit-exempt: {cause}" in done.stderr


def test_settings_of_endless_blank_lines_are_refused(check):
    assert "this kind of file has at most" in check("\n" * 1_000_000).stderr
