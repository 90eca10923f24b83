"""The links of the README and of docs/."""

import re

import pytest

from support import ROOT

README = ROOT / "README.md"
INDEX = ROOT / "docs/reference/README.md"
GUIDE = sorted((ROOT / "docs").glob("*.md"))
REFERENCE = sorted(INDEX.parent.glob("*.md"))


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def links(page):
    """The file and the heading of each link within the project."""
    targets = re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", re.sub(r"`[^`]*`", "", prose(page)))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in targets]


def anchors(page):
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose(page), re.M)}


def test_the_readme_lists_the_guide_and_the_index_lists_the_reference():
    assert {*GUIDE, INDEX} <= {file for file, _ in links(README)}
    assert set(REFERENCE) - {INDEX} <= {file for file, _ in links(INDEX)}


@pytest.mark.parametrize("page", [README, *GUIDE, *REFERENCE],
                         ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for file, anchor in links(page):
        assert file.exists()
        assert not anchor or anchor in anchors(file), f"{file.name} has no #{anchor}"
