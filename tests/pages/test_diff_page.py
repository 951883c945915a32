"""The page of `etcs diff` between 3.6.0 and 4.0.0, in a browser and on paper."""

import pytest

from etcs.difference import diff
from etcs.pages.diff import diff_page
from etcs.proofs.difference.comparison import reworded

from helpers.browser import PHONE, cut_off_in_print, overhang, printed_text
from helpers.files import ROOT


@pytest.fixture(scope="module")
def latest():
    return diff("3.6.0", "4.0.0", findings=False)


@pytest.fixture(scope="module")
def page(latest):
    return diff_page(latest)


def test_what_the_page_says_of_limits_rewordings_cells_and_relations(browse, latest, page):
    tab = browse(page)
    rows = tab.locator("section:has(#limits) > table tr").all_inner_texts()[1:]
    moves = {(r[0], r[1]): (float(r[2]), abs(float(r[5]))) for r in map(str.split, rows)}
    # The least that each must move is what a search in whole km/h finds.
    assert moves["intercity", "I"][0] == pytest.approx(15, abs=0.5)
    assert moves["intercity", "I"][1] >= 13.18
    assert moves["freight", "EBI"][1] >= 1.99 and moves["high-speed", "P"][1] >= 0.75

    said = tab.inner_text("section:has(#reworded)")
    assert all(f"[{number}]" in said for number in (10, 12, 43, 51))

    states = tab.locator(".matrix th[scope=col]").all_inner_texts()
    cells = tab.locator(".matrix tr:has(th[scope=row]:text-is('PT')) td").all_inner_texts()
    from_post_trip = dict(zip(states, cells, strict=True))
    assert [from_post_trip[mode] for mode in ("FS", "IS", "UN")] == ["c", "·", "+"]

    assert "neither stronger nor weaker" in tab.inner_text(".change:has(b:text-is('[31]'))")
    assert "marked neither holds in some new situations" in tab.inner_text("main")


def test_a_condition_that_has_changed_is_not_called_unchanged(latest):
    earliest = diff("3.3.0", "3.6.0", findings=False)
    assert reworded(earliest) == []
    with_43 = type(latest)(**vars(latest) | {"changes": earliest.changes})
    assert ("12",) in [each.conditions for each in reworded(with_43)]


def test_the_filter_collects_the_changes_of_one_mode(browse, page):
    tab = browse(page)

    def shown():
        return set(tab.locator(".change th b:visible").all_inner_texts())

    everything = shown()
    tab.get_by_label("PS", exact=True).check()
    assert "PS -> SF" in shown() and not shown() & {"PT -> UN", "[31]", "T_berem"}
    assert tab.locator(".ways td b:visible").all_inner_texts() == ["PS"]
    assert "only what names PS" in tab.inner_text("main")
    tab.get_by_label("PT", exact=True).check()
    assert shown() >= {"PT -> UN", "[31]"} and "PS -> SF" not in shown()
    tab.get_by_label("All modes").check()
    assert shown() == everything


def test_it_prints_as_a_change_request(browse):
    found = diff(ROOT / "examples/amendments/seven-conditions.etcs", findings=False)
    tab = browse(diff_page(found), PHONE)
    assert overhang(tab) <= 0 and cut_off_in_print(tab) == []
    assert tab.locator("ins").first.inner_text().strip() == "and level in {L1, L2}"
    text = printed_text(tab)
    for part in "Amends 4.0.0", found.old.digest, found.new.digest, "used by {SB, PT} -> SR":
        assert part in text
    assert "All modes" not in text
