"""The page of a run, as a reader uses it in Chromium."""

import pytest

import etcs
from etcs.pages.run import page

from helpers.browser import DESKTOP, PAPER, cut_off_in_print, open_tab, printed_text, settle

OVERRUN = {
    "initial": {"mode": "FS", "level": "L1", "eoa_m": 1000, "line_speed_kmh": 80},
    "steps": [{"speed_kmh": 72}, {"at_m": 1400}, {"speed_kmh": 0}],
}


@pytest.fixture(scope="module")
def opened(browser, tmp_path_factory):
    """The tests share one tab, since the plotting library takes a second to load."""
    path, faults = tmp_path_factory.mktemp("run") / "run.html", []
    path.write_text(page(etcs.run(OVERRUN)), "utf-8")
    return open_tab(browser, path, DESKTOP, faults), faults


@pytest.fixture
def tab(opened):
    tab, faults = opened
    tab.fill("#search", "")
    tab.select_option("#axis", "position")
    tab.fill("#slider", "0")
    tab.evaluate("scrollTo(0, 0)")
    settle(tab)
    yield tab
    assert faults == []


def position(tab):
    return int(tab.inner_text("#moment").split("·")[1].strip(" m").replace(",", ""))


def logged(tab):
    return tab.locator("#log tbody tr:visible").all_inner_texts()


def pixel(tab, metres, height, area="xy"):
    """The point at a position, at a fraction of the height of the plot or of its bands."""
    box = tab.locator(f".nsewdrag[data-subplot={area}]").bounding_box()
    low, high = tab.evaluate("document.getElementById('plot').layout.xaxis.range")
    along = (metres - low) / (high - low)
    return box["x"] + along * box["width"], box["y"] + (1 - height) * box["height"]


def test_a_brake_has_its_reason_in_the_band_and_on_the_display(tab):
    assert "EB: tripped" in tab.locator(".bartext").all_text_contents()
    assert "Brake:" not in tab.inner_text("#messages")
    tab.locator("#log [data-kind=brake]").first.click()
    assert "Brake: speed and distance" in tab.inner_text("#messages")


def test_a_click_on_empty_plot_or_on_a_band_goes_to_that_place(tab):
    for metres, height, area in [(400, 0.3, "xy"), (600, 0.87, "xy2"), (1300, 0.87, "xy2")]:
        tab.mouse.click(*pixel(tab, metres, height, area))
        assert position(tab) == pytest.approx(metres, abs=15)
        tab.wait_for_timeout(600)  # or else the next click would make it a double click
    tab.mouse.dblclick(*pixel(tab, 1200, 0.3))
    assert position(tab) == pytest.approx(1200, abs=15)
    tab.wait_for_timeout(600)


def test_a_drag_zooms_and_keeps_the_moment(tab):
    tab.mouse.move(*pixel(tab, 400, 0.3))
    tab.mouse.down()
    tab.mouse.move(*pixel(tab, 800, 0.3), steps=3)
    tab.mouse.up()
    settle(tab)
    assert position(tab) == 0
    assert pixel(tab, 400, 0)[0] < 100
    tab.wait_for_timeout(600)
    tab.mouse.click(*pixel(tab, 700, 0.1))
    assert position(tab) == pytest.approx(700, abs=15)


def test_the_search_finds_entries_of_every_kind(tab):
    before = logged(tab)
    tab.uncheck("#kinds [value=mode]")
    tab.fill("#search", "tr 4.6.2")
    assert ["FS -> TR" in row for row in logged(tab)] == [True]
    tab.fill("#search", "no such words")
    assert (logged(tab), "shows 0 of" in tab.inner_text("#shown")) == ([], True)
    tab.fill("#search", "")
    tab.check("#kinds [value=mode]")
    assert logged(tab) == before


def test_the_end_of_authority_is_labelled_as_an_estimate(tab):
    tab.fill("#slider", "10")
    assert tab.text_content("#end") == "end of authority, as the on-board estimates it"
    assert tab.locator("#end").bounding_box()["x"] == pytest.approx(pixel(tab, 1000, 0)[0], abs=3)


def test_after_back_the_content_is_that_of_the_controls(tab):
    def state():
        controls = [tab.input_value(each) for each in ("#axis", "#slider", "#search")]
        return controls, tab.text_content(".xtitle"), position(tab), logged(tab)

    tab.select_option("#axis", "time")
    tab.fill("#slider", "30")
    tab.fill("#search", "brake")
    before = state()
    tab.goto("about:blank")
    tab.go_back()
    settle(tab)
    assert state() == before
    assert before[:2] == (["time", "30", "brake"], "Time (s)")


def test_the_whole_plot_is_printed(tab):
    assert cut_off_in_print(tab) == []
    text = printed_text(tab)
    for words in ("1,400", "EB: tripped", "SvL, passed", "FS -> TR"):
        assert words in text[text.index("The log shows" if "FS" in words else "checks nothing") :]
    settle(tab)
    assert tab.locator(".main-svg").first.bounding_box()["width"] > PAPER["width"]


def test_the_verdict_warns_and_leads_to_each_moment(tab):
    assert tab.inner_text("#verdict").startswith("passed with")
    assert tab.locator("#verdict .good").count() == 0
    warnings = tab.inner_text("#warnings")
    for words in ("passes the SvL at 1000 m", "service brake is commanded", "checks nothing"):
        assert words in warnings
    assert "1,000 m\tpassed by 400.0 m" in tab.inner_text("#margins")
    tab.locator("#interventions tr", has_text="tripped").locator("a").click()
    assert "Brake: tripped" in tab.inner_text("#messages")


def test_a_clean_run_is_passed_and_has_its_margin():
    steps = [{"speed_kmh": 4}, {"at_m": 10}, {"speed_kmh": 0, "expect": {"mode": "FS"}}]
    html = page(etcs.run(OVERRUN | {"steps": steps}))
    assert '<span class="tag good">passed</span>' in html
    assert "<td>1,000 m</td><td>990.0 m</td>" in html
