"""Types the commands of the guide's pages into one shell, and compares what they print."""

import collections
import re

from support import ROOT, run

IN_THE_DEMO = ["tutorial", "concepts", "watching", "pager", "on-call", "routing", "month"]
ON_A_SERVER = ["database", "site", "neighbours", "captures", "probing"]
IN_A_CLONE = ["install"]

Step = collections.namedtuple("Step", "page command shown")
STEP = re.compile(r"^\$ (.*<<END\n(?s:.*?)^END|.*)\n((?:(?!\$ ).*\n)*)", re.M)
MARK = "@@ ended with"
MONTHS = set("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split())


def steps(pages):
    return [Step(page, *found) for page in pages
            for block in re.findall(r"^```console\n(.*?)^```",
                                    (ROOT / f"docs/{page}.md").read_text(), re.M | re.S)
            for found in STEP.findall(block)]


def words(text):
    """Figures, times and ids differ from run to run."""
    return set(re.findall(r"\b[A-Za-z][\w.]*\w", re.sub(r"\S+Z\b|\d{8}-\S+", "", text))) - MONTHS


def type_in(steps, preamble, replacements=(), shell=run, **options):
    """Returns each step's output and exit status. A prompt for a password gets one."""
    script = f"exec 2>&1\n{preamble}\n"
    for step in steps:
        command = step.command
        for old, new in replacements:
            command = command.replace(old, str(new))
        script += f"{{ {command}\n}} <<<$'word\\nword\\nword\\nword'\necho \"{MARK} $?\"\n"
    done = shell("bash", "-c", script, check=False, timeout=1200, start_new_session=True, **options)
    results = re.findall(rf"(.*?){MARK} (\d+)\n", done.stdout, re.S)
    assert len(results) == len(steps), done.stdout
    return [(printed, int(status)) for printed, status in results]


def assert_as_shown(steps, results):
    for step, (printed, status) in zip(steps, results):
        story = f"{step.page}.md: $ {step.command}\n{printed}"
        assert status == 0 or step.command.startswith("anyrtt check") and status <= 2, story
        assert not words(step.shown) - words(printed), story
