"""Options that stand before their command."""

import pytest

from support import anyrtt


@pytest.mark.parametrize("words, command", [
    ("--dry-run probe", "probe"), ("--dry-run probe --round list", "probe"),
    ("--round list probe", "probe"), ("--dry-run --round list probe", "probe"),
    ("--db=x show list", "show")])
def test_the_command_is_found(words, command):
    shown = anyrtt("catchment", *words.split(), "--help", check=False).stdout
    assert shown.startswith(f"Usage: anyrtt catchment {command} ")


@pytest.mark.parametrize("words, message", [
    ("--db x", "no command is given"), ("--db x prob", "unknown command 'prob'")])
def test_no_command_is_a_usage_error(words, message):
    done = anyrtt("catchment", *words.split(), check=False)
    assert done.returncode == 2 and message in done.stderr
