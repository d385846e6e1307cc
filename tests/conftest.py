import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.support.browser import FLAGS, Visitor, served
from tests.support.days import three_cars


@pytest.fixture(scope="session", autouse=True)
def _own_folders(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EVRELO_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("EVRELO_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(scope="module")
def browser():
    names = "chromium", "chromium-browser", "google-chrome"
    chromium = next(filter(None, map(shutil.which, names)), None)
    if chromium is None:
        give_up = pytest.fail if os.environ.get("EVRELO_REQUIRE_BROWSER") else pytest.skip
        give_up("there is no Chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture(scope="module")
def _window(browser):
    return Visitor(browser)


@pytest.fixture
def visitor(_window):
    yield _window
    try:
        _window.check_all_is_well()
    finally:
        _window.leave()


@pytest.fixture(scope="module")
def address(browser, tmp_path_factory):
    """The dashboard on a day that is planned at once. The samples can be chosen from there."""
    folder = three_cars(traffic="ignore").write(tmp_path_factory.mktemp("day") / "three")
    with served(folder, "--data-dir", tmp_path_factory.mktemp("shelf")) as address:
        yield address
