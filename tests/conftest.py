"""Fixtures for what may be absent: the papers' pictures, Chromium and the built site."""

import os
from functools import partial
from pathlib import Path
from unittest import mock

import matplotlib
import pytest
from browsing import Visitor, run_engine
from hypothesis import settings

import fractalbook as fb
from fractalbook.coders._plugins.table import PLUGINS

ROOT = Path(__file__).parent.parent

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    """`make check` leaves out whatever needs the site, a browser or the papers' pictures."""
    for item in items:
        if {"site", "browser", "classic"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.slow)


def absent(reason):
    """Skip, unless the run has promised that everything is there."""
    if os.environ.get("FRACTALBOOK_NO_SKIPS"):
        pytest.fail(f"FRACTALBOOK_NO_SKIPS is set, but {reason}")
    pytest.skip(reason)


@pytest.fixture(scope="session")
def classic():
    """Loads one of the papers' test pictures, which are not free and so not in the project."""

    def load(name):
        folder = os.environ.get("FRACTALBOOK_IMAGES")
        if not folder or not (path := Path(folder, f"{name}.png")).exists():
            absent(f"FRACTALBOOK_IMAGES does not name a folder that holds {name}.png")
        return fb.load_image(path)

    return load


@pytest.fixture
def load(tmp_path):
    """Loads a picture from the bytes of its file."""

    def write_and_load(data, name="picture"):
        (tmp_path / name).write_bytes(data)
        return fb.load_image(tmp_path / name)

    return write_and_load


@pytest.fixture
def own_plugins():
    """Whatever the test registers is forgotten afterwards."""
    with mock.patch.dict(PLUGINS):
        yield


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    from fractalbook._publishing.pdf.printing import find_chromium

    try:
        program = find_chromium()
    except fb.FractalbookError as error:
        absent(str(error))
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=["--disable-quic"])
        yield chromium
        chromium.close()


@pytest.fixture
def visitor(browser, tmp_path):
    """Opens pages and widgets, and afterwards fails on any error or request for the network."""
    visitor = Visitor(browser, tmp_path)
    yield visitor
    visitor.close()
    assert not visitor.complaints


@pytest.fixture(scope="session")
def engine(browser):
    """`engine(modules, function, **data)` runs JavaScript on the browser's modules."""
    page = browser.new_page()
    yield partial(run_engine, page)
    page.close()


@pytest.fixture(scope="session")
def site():
    folder = ROOT / "_build" / "html"
    if not (folder / "book" / "index.html").exists():
        absent("the site is not built; run `make book`")
    return folder
