import pytest

from support import pages
from support.browser import Browser


@pytest.fixture(scope="session")
def browser():
    with Browser() as running:
        yield running


@pytest.fixture
def show(browser, tmp_path):
    """Opens the page that these arguments of anyrtt write."""
    opened = []

    def open_page(*arguments, **options):
        path = pages.write(tmp_path / f"page{len(opened)}.html", *arguments, **options)
        opened.append(pages.open_checked(browser, path))
        return opened[-1]
    yield open_page
    for page in opened:
        page.close()
