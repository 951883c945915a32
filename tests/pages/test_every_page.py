"""Every page works on a desktop and a phone, and loses nothing when it is printed."""

import sys

import pytest

from helpers.browser import PHONE, cut_off_in_print, overhang, printed_text
from helpers.files import ROOT
from helpers.tiny_specs import CITING_DOOR, DOOR

EXAMPLES = ROOT / "examples"
ALWAYS_SB = (
    "import json, sys\n"
    "for line in sys.stdin:\n"
    "    print(json.dumps({'id': json.loads(line)['id'], 'mode': 'SB'}), flush=True)"
)
CONFORM = ["--table", "4.6.2", "--inputs", "conditions", "--", sys.executable, "-c", ALWAYS_SB]
# The arguments of the command that writes a page, and some words of its printed form.
PAGES = {
    "prove": (["--table", "4.6.2"], "Transition table"),
    "diff": (["old.etcs", "new.etcs"], "[1]"),
    "run": ([EXAMPLES / "scenarios/reckless-driver.toml"], "3,500"),
    "curves": ([EXAMPLES / "braking/route.toml"], "Location (m)"),
    "conform": (CONFORM, "4.6.2"),
    "trace": ([ROOT, "--section", "3.8.4"], "3.8.4.1.1"),
}


def fits(tab, words):
    assert overhang(tab) <= 0
    assert cut_off_in_print(tab) == []
    assert words in printed_text(tab)
    tab.set_viewport_size(PHONE)
    tab.wait_for_function("document.documentElement.scrollWidth <= innerWidth", timeout=20_000)


@pytest.mark.parametrize("command", PAGES)
def test_the_page_fits_each_screen_and_the_paper(command, cli, browse, tmp_path):
    (tmp_path / "old.etcs").write_text(DOOR)
    (tmp_path / "new.etcs").write_text(DOOR.replace("50 km/h", "60 km/h"))
    arguments, words = PAGES[command]
    assert cli(command, "--out", "out", *arguments).status in (0, 1)
    (page,) = (tmp_path / "out").glob("*.html")
    fits(browse(page), words)


def test_the_curves_fill_a_phone_and_every_table_of_limits_is_printed(cli, browse, tmp_path):
    cli("curves", EXAMPLES / "braking/route.toml", "--out", "out")
    tab = browse(tmp_path / "out/curves.html", PHONE)
    assert tab.locator(".nsewdrag").first.bounding_box()["width"] > 240
    assert printed_text(tab).count("km/h EBD") >= tab.locator(".limits").count() > 1


def test_own_requirements_are_on_their_page_and_on_that_of_the_proof(cli, browse, tmp_path):
    (tmp_path / "door.etcs").write_text(CITING_DOOR)
    for command in ("trace", "prove"):
        cli(command, "--srs", "door.etcs", "--out", "out")
    fits(browse(tmp_path / "out/trace.html"), "proved The transition from shut to ajar")
    checks = browse(tmp_path / "out/report.html").locator(".check", has_text="shut to ajar can")
    assert "(1.4, D-3, D-2)" in checks.text_content()


def test_the_filters_of_a_trace_are_at_hand_and_agree_with_its_rows_after_back(
    cli, browse, tmp_path
):
    def state():
        rows = tab.locator("tr[data-status]:visible td:first-child").all_inner_texts()
        return tab.input_value("#search"), tab.locator("#filters :checked").count(), rows

    cli("trace", ROOT, "--out", "out")
    tab = browse(tmp_path / "out/trace.html")
    assert tab.locator("#search").bounding_box()["y"] < 400
    tab.click("#only-missing")
    tab.fill("#search", "3.18")
    assert state() == ("3.18", 1, ["3.18.4.4.2"])
    tab.goto("about:blank")
    tab.go_back()
    assert state() == ("3.18", 1, ["3.18.4.4.2"])
