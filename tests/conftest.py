import gc
import os
import shutil

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")

FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported and collected stays, so Python need not search it for garbage."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.fixture(scope="session")
def unavailable():
    """Skips a browser test, or fails it where a skip must not go unnoticed."""
    return pytest.fail if os.environ.get("GROWWALK_REQUIRE_BROWSER") else pytest.skip


@pytest.fixture(scope="module")
def browser(unavailable):
    from playwright.sync_api import Error, sync_playwright

    names = os.environ.get("GROWWALK_BROWSER", ""), "chromium", "google-chrome", "chromium-browser"
    path = next(filter(None, map(shutil.which, names)), None)
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        except Error:
            unavailable(
                "Chromium was not found or did not start. Install it, run "
                "'.venv/bin/playwright install chromium', or set GROWWALK_BROWSER to its path."
            )
        yield chromium
        chromium.close()
