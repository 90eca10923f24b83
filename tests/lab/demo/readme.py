"""`make picture`: puts the demo's page and its output into the README."""

import re

from support import ROOT
from support.browser import Browser

PICTURE = ROOT / "docs" / "summary.png"
README = ROOT / "README.md"
OUTPUT = re.compile(r"(^\$ anyrtt report summary\n).*?(?=^```)", re.M | re.S)


def renew(page_file, summary):
    with Browser() as browser:
        page = browser.open(page_file, width=1200, scale=1.5)
        (incidents,) = page.boxes("#incidents")
        page.screenshot(PICTURE, height=round(incidents["bottom"]) + 16)
    text, count = OUTPUT.subn(lambda found: found[1] + summary, README.read_text())
    assert count == 1, "the README has no place for the summary"
    README.write_text(text)
