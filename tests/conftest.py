import shutil
from collections import namedtuple
from functools import partial

import pytest
from hypothesis import HealthCheck, settings

from etcs.cli import main
from etcs.spec.baselines import BASELINES, load

pytest.register_assert_rewrite("helpers.expected")

settings.register_profile(
    "project", deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
settings.load_profile("project")

Run = namedtuple("Run", "status out err")


@pytest.fixture(scope="session")
def spec():
    """Baseline 4.0.0."""
    return load("4.0.0")


@pytest.fixture
def copy(tmp_path):
    """A folder with a copy of 4.0.0 to edit."""
    return shutil.copytree(BASELINES / "4.0.0", tmp_path / "spec")


@pytest.fixture(scope="session")
def codec():
    from etcs.telegrams import Codec

    return Codec()


@pytest.fixture
def expect(request):
    """Compares a whole output with the one that is kept for this test."""
    from helpers.expected import compare

    return partial(compare, request)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `etcs` in this process, in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Run(status, *capsys.readouterr())

    return run


@pytest.fixture(scope="module")
def browser():
    from helpers.browser import chromium

    with chromium() as started:
        yield started


@pytest.fixture
def browse(browser, tmp_path):
    """Opens a page, given as its HTML or its path, in Chromium. A script error fails the test."""
    from helpers.browser import DESKTOP, open_tab

    tabs, faults = [], []

    def open_page(page, screen=DESKTOP):
        path = tmp_path / f"page-{len(tabs)}.html" if isinstance(page, str) else page
        if isinstance(page, str):
            path.write_text(page, "utf-8")
        tabs.append(open_tab(browser, path, screen, faults))
        return tabs[-1]

    yield open_page
    for tab in tabs:
        tab.close()
    assert faults == []
