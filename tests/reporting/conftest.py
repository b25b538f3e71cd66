import pytest

from tests.reporting.pages import Page


@pytest.fixture(scope="module")
def tab(browser):
    opened = browser.new_page()
    yield opened
    opened.close()


@pytest.fixture
def report(folder, tab):
    """Write the report of result.gpkg, and open it."""
    return lambda *flags: Page(tab, *flags)
