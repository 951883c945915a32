"""The checks of the browser tests find the faults that they are for."""

from helpers.browser import DESKTOP, PHONE, cut_off_in_print, open_tab, overhang, printed_text


def test_a_wide_or_scrolling_part_is_found(browse):
    wide = '<p style="width: 900px">wide words</p>'
    scrolling = '<p style="height: 9px; overflow: auto">tall</p>'
    tab = browse(f"<!doctype html><main><p>fine</p>{wide}{scrolling}</main>", PHONE)
    assert overhang(tab) > 500
    assert cut_off_in_print(tab) == [wide, scrolling]
    assert "wide words" in printed_text(tab)


def test_a_script_error_is_found(browser, tmp_path):
    path, faults = tmp_path / "page.html", []
    path.write_text("<script>absent()</script>")
    open_tab(browser, path, DESKTOP, faults).close()
    assert faults == ["absent is not defined"]
