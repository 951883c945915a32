"""The page of a run holds what the record holds, as text, and stays small."""

import json
import re
from dataclasses import replace

import pytest
from plotly.offline import get_plotlyjs

import etcs
from etcs.pages import run as pages
from etcs.simulation.record import BaliseRead, Entry, Failure, Record, Sample

from helpers.files import shared

SCENARIO = {
    "initial": {"mode": "FS", "level": "L1", "eoa_m": 1000, "line_speed_kmh": 80},
    "steps": [{"speed_kmh": 72}, {"at_m": 1050}, {"speed_kmh": 0}],
}
HOSTILE = "</script><img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def record():
    return etcs.run(SCENARIO)


def own_part(page):
    return page.replace(get_plotlyjs(), "")


def data_of(page):
    return json.loads(re.search(r"^const run = (.*);$", own_part(page), re.M)[1])


def test_the_plot_has_the_speed_its_limits_and_the_bands(record):
    run = data_of(pages.page(record))
    n = next(n for n, position in enumerate(run["position"]) if position > 20)
    assert (run["speed"][n], run["limits"]["mrsp"][n]) == (72, 80)
    assert run["limits"]["ebi"][n] == 87.5  # dV_ebi_min of A.3.1
    assert run["end"][n] == pytest.approx(1000, abs=1)
    assert [value for value, _, _ in run["bands"]["Mode"]] == ["FS", "TR"]
    assert run["position"][run["bands"]["Mode"][1][1]] > 1000
    assert [value for value, _, _ in run["bands"]["Brake"]] == [
        "SB: speed and distance",
        "EB: speed and distance",
        "EB: tripped",
    ]


def test_the_end_of_authority_lies_on_the_side_that_the_train_approaches():
    samples = [Sample(0, position, 0, None) for position in (0, 0, 50, 50, 50, 20, 20)]
    ends = pages._ends(samples, [100, 100, 50, 50, 200, 170, None])
    assert list(ends) == [100, 100, 100, 100, -150, -150, None]


def test_the_replay_has_the_target_the_planning_area_and_the_requests(record):
    run = data_of(pages.page(record))
    n = next(n for n, position in enumerate(run["position"]) if position > 700)
    dial, _, planning = run["frames"][n]
    assert (dial[0], dial[3], dial[6]) == (72, 0, "TSM")
    assert planning[2:5] == [[[0, 80]], pytest.approx(1000 - run["position"][n], abs=1), 0]
    panel = run["pool"][run["frames"][-1][1]]
    assert (panel["mode"], panel["level"], len(panel["requests"])) == ("TR", "L1", 1)
    assert ["emergency brake", "bad"] in panel["symbols"]


def test_the_log_has_every_entry_with_its_clause(record):
    rows = re.findall(r"^<tr data-frame.*<td>(.*)$", own_part(pages.page(record)), re.M)
    assert rows == [entry.clause for entry in record.entries]
    assert "4.6.2" in rows


def test_an_entry_leads_to_its_own_cycle_among_those_of_one_moment():
    steps = [
        *SCENARIO["steps"],
        {"driver": "ack_trip"},
        {"driver": "start"},
        {"driver": "ack_mode"},
    ]
    page = pages.page(etcs.run(SCENARIO | {"steps": steps}))
    run = data_of(page)
    moves = re.findall(r'data-frame="(\d+)" data-kind="mode".*?-&gt; (\w+)', own_part(page))
    shown = [run["pool"][run["frames"][int(frame)][1]]["mode"] for frame, _ in moves]
    assert shown == [mode for _, mode in moves] == ["TR", "PT", "SR"]


def test_text_stays_text(record):
    last = record.samples[-1]
    hostile = replace(
        record,
        title=HOSTILE,
        samples=[last._replace(outputs=replace(last.outputs, texts=[HOSTILE]))],
        entries=[Entry(0, 0, HOSTILE, HOSTILE, HOSTILE)],
        passages=[BaliseRead(0, 0, HOSTILE)],
        failures=[Failure("expect", 1, 0, 0, HOSTILE, (HOSTILE,))],
    )
    page = pages.page(hostile)
    run = data_of(page)
    assert "<img" not in own_part(page)
    assert "<" not in run["groups"][0]["text"] + run["failures"][0]["text"]
    assert HOSTILE in run["pool"][0]["messages"]


def test_a_long_run_is_thinned_but_keeps_its_changes(record, monkeypatch):
    whole = data_of(pages.page(record))
    monkeypatch.setattr(pages, "MOST_FRAMES", 8)
    monkeypatch.setattr(pages, "MOST_ENTRIES", 3)
    page = pages.page(record)
    thin = data_of(page)

    def changes(run):
        return [(value, run["time"][n]) for band in run["bands"].values() for value, n, _ in band]

    assert len(thin["frames"]) < 16 < len(whole["frames"])
    assert changes(thin) == changes(whole)
    assert f"This log has 3 of {len(record.entries)} entries" in page


def test_a_record_without_samples_still_has_its_log():
    page = pages.page(Record("empty", "4.0.0", entries=[Entry(0, 0, "mode", "NP -> SB", "4.6.2")]))
    assert ("NP -&gt; SB" in page, "<script" in page) == (True, False)


def test_the_page_of_32_km_is_small_and_needs_no_network():
    page = own_part(
        pages.page(etcs.run(shared("trackside/sequences/openetcs-amsterdam-utrecht.json")))
    )
    assert len(data_of(page)["groups"]) == 98
    assert len(page.encode()) < 600_000
    assert re.findall(r'(?:src|href)="(?!#|data:)', page) == []
