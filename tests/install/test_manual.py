"""The man pages, the commented settings file and the completion, against the programs' help."""

import os
import re
import shlex

import pytest

from support import ANYRTT, ANYRTTD, run

ONLY_FLAGS = {"config", "check", "detach", "version", "help"}


def help_of(*command):
    return run(*command, "--help").stdout


def options_in(text):
    return set(re.findall(r"^  (?:-\w, |    )--([\w-]+)", text, re.M))


def commands(*words):
    """Every command of anyrtt, however deep, with its help."""
    text = help_of(ANYRTT, *words)
    yield words, text
    listed = re.search(r"^Commands:\n((?:  .*\n)+)", text, re.M)
    for name in re.findall(r"^  (\S+)", listed[1], re.M) if listed else []:
        yield from commands(*words, name)


def rendered(prefix, page):
    shown = run("man", "--warnings", "-l", prefix / "share/man" / f"man{page[-1]}" / page,
                env={**os.environ, "MANWIDTH": "200", "LC_ALL": "C.UTF-8"})
    assert shown.stderr == ""
    assert not re.search(r"@\w+ \w+@", shown.stdout)
    return shown.stdout


def test_the_page_of_anyrtt_has_every_command_with_its_options(prefix):
    parts = re.split(r"^   (anyrtt .*)\n", rendered(prefix, "anyrtt.1"), flags=re.M)
    sections = dict(zip(parts[1::2], parts[2::2]))
    assert "--reader" in sections["anyrtt db grant"]
    for words, text in list(commands())[1:]:
        shown = set(re.findall(r"--([\w-]+)", sections[" ".join(["anyrtt", *words])]))
        assert options_in(text) - {"help"} <= shown, words


def test_the_pages_of_the_daemon_have_every_option(prefix):
    options = options_in(help_of(ANYRTTD))
    assert {"interface", "mirror"} < options
    assert options <= set(re.findall(r"--([\w-]+)", rendered(prefix, "anyrttd.8")))
    keys = re.findall(r"^ +([\w-]+) = ", rendered(prefix, "anyrttd.conf.5"), re.M)
    assert set(keys) == options - ONLY_FLAGS


@pytest.fixture
def examples(prefix):
    text = (prefix / "etc/anyrtt/anyrttd.conf").read_text()
    assert not re.search(r"^[^#\n]", text, re.M), "the installed file must set nothing"
    return dict(re.findall(r"^#([\w-]+) = (.*)", text, re.M))


def test_the_settings_file_shows_every_setting_with_its_default(examples):
    text = help_of(ANYRTTD)
    assert set(examples) == options_in(text) - ONLY_FLAGS, "mend etc/anyrttd.conf"
    items = [" ".join(item.split()) for item in re.split(r"^  (?:-\w, |    )--", text, flags=re.M)]
    defaults = {item.split()[0]: found[1] for item in items
                if (found := re.search(r"\(default: (.*)\)$", item))}
    assert defaults["hook"] == "auto"
    assert examples.items() >= defaults.items()


def test_the_daemon_takes_the_examples_of_the_settings_file(examples, tmp_path):
    (tmp_path / "key").write_text("0123456789abcdef" * 4)
    (tmp_path / "neighbours.csv").write_text("peer,vlan:7\n")
    examples |= {"interface": "lo", "asn": "none", "user": "nobody",
                 "catchment-key-file": tmp_path / "key", "neighbours": tmp_path / "neighbours.csv"}
    settings = tmp_path / "anyrttd.conf"
    settings.write_text("".join(f"{key} = {value}\n" for key, value in examples.items()))
    assert "valid" in run(ANYRTTD, "-c", settings, "--check").stderr


@pytest.fixture
def complete(prefix, tmp_path):
    """What Tab offers at the end of a line, which is split as bash splits it."""
    (tmp_path / "dns.pcap").touch()
    (tmp_path / "drop").mkdir()

    def offers(line):
        words = line.replace("=", " = ").replace("=  ", "= ").split(" ")
        if line.endswith("="):
            words.pop()
        script = f"""PATH={prefix}/bin:{prefix}/sbin:$PATH
            . {prefix}/share/bash-completion/completions/{words[0]}
            COMP_WORDS=({shlex.join(words)}) COMP_CWORD={len(words) - 1}
            function=$(complete -p {words[0]} | cut -d' ' -f3)
            $function {shlex.join([words[0], words[-1], words[-2]])}
            echo "${{COMPREPLY[@]}}" """
        done = run("bash", "-c", script, cwd=tmp_path)
        assert done.stderr == ""
        return set(done.stdout.split())
    return offers


@pytest.mark.parametrize("line, offered", [
    ("anyrtt sta", "status"),
    ("anyrtt db gr", "grant"),
    ("anyrtt db --db x mig", "migrate"),
    ("anyrtt db grant --re", "--reader"),
    ("anyrtt top --format ", "table csv json"),
    ("anyrtt top --format=", "table csv json"),
    ("anyrtt top --format=j", "json"),
    ("anyrtt top --state-dir d", "drop"),
    ("anyrtt top --limit ", ""),
    ("anyrtt settings uns", "unset"),
    ("anyrtt read dn", "dns.pcap"),
    ("anyrttd -i lo", "lo"),
    ("anyrttd -c dn", "dns.pcap"),
    ("anyrttd --mirror --hook ", "auto xdp tc"),
])
def test_completion(complete, line, offered):
    assert complete(line) == set(offered.split())


def test_completion_knows_every_option(complete):
    for words, text in commands():
        assert complete(" ".join(["anyrtt", *words, "--"])) == {
            f"--{name}" for name in options_in(text) | {"help"}}
