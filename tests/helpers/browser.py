"""Opens the pages in headless Chromium, on a screen and printed to A4.

Tests take the fixture `browse` of conftest.py: `tab = browse(html_or_path)` is a Playwright page.
A script error, or a request to the network, fails the test.
"""

import os
import shutil
from contextlib import contextmanager
from io import BytesIO

import pytest

DESKTOP = {"width": 1280, "height": 800}
PHONE = {"width": 390, "height": 800}
# An A4 sheet less the margins of base.css is 182 mm wide.
PAPER = {"width": 688, "height": 1017}
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-sync"]

_CUT_OFF = """() => {
  const edge = document.documentElement.clientWidth + 1;
  const shown = [...document.querySelectorAll("main *")].filter(
    each => !each.ownerSVGElement && each.checkVisibility());
  const clips = each => !(each instanceof SVGElement) && !each.matches("input, select")
    && getComputedStyle(each).overflow !== "visible"
    && (each.scrollWidth > each.clientWidth + 1 || each.scrollHeight > each.clientHeight + 1);
  return shown.filter(each => each.getBoundingClientRect().right > edge || clips(each))
    .slice(0, 5).map(each => each.outerHTML.slice(0, 100));
}"""


@contextmanager
def chromium():
    """The browser on the PATH. Without one the test is skipped, or fails when CI is set."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (program := next(found, None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=_QUIET)
        yield browser
        browser.close()


def open_tab(browser, path, screen, faults):
    """Open a file offline. Script errors and requests to the network are added to `faults`."""
    tab = browser.new_page(viewport=screen, offline=True)
    tab.set_default_timeout(60_000)
    tab.on("pageerror", lambda error: faults.append(str(error)))
    tab.on("console", lambda line: faults.append(line.text) if line.type == "error" else None)
    tab.on("request", lambda it: faults.append(it.url) if it.url.startswith("http") else None)
    tab.goto(path.resolve().as_uri())
    settle(tab)
    return tab


def settle(tab):
    """Wait until what the page has started to draw is drawn."""
    tab.evaluate("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")


def overhang(tab):
    """By how many pixels the page is wider than its window."""
    return tab.evaluate("document.documentElement.scrollWidth - innerWidth")


def cut_off_in_print(tab):
    """The first elements that would reach beyond an A4 sheet, or hide part of what they hold."""
    screen = tab.viewport_size
    tab.evaluate("dispatchEvent(new Event('beforeprint'))")
    tab.emulate_media(media="print")
    tab.set_viewport_size(PAPER)
    found = tab.evaluate(_CUT_OFF)
    tab.set_viewport_size(screen)
    tab.emulate_media(media="null")
    tab.evaluate("dispatchEvent(new Event('afterprint'))")
    return found


def printed_text(tab):
    """The text of the page as Chromium prints it to A4, with single spaces between the words."""
    from pypdf import PdfReader

    sheets = PdfReader(BytesIO(tab.pdf(prefer_css_page_size=True))).pages
    return " ".join(" ".join(sheet.extract_text() for sheet in sheets).split())
