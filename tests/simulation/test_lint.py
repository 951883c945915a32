"""`etcs lint`: a real line, and one seeded fault at a time in a sound one."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import etcs
from etcs.model.codec.bits import Bits
from etcs.model.contract import Level, Standard
from etcs.simulation.files.documents import ScenarioDocument, Telegrams
from etcs.simulation.files.lines import line_in
from etcs.simulation.lint import lint
from etcs.simulation.scenario import Scenario

from helpers.files import edit, shared

STANDARD = Standard()
CODER = Telegrams(ScenarioDocument({}), STANDARD.language, "2.1")
REAL = "trackside/line-amsterdam-utrecht.json"


def link(distance, nid_bg, passed="nominal", **more):
    usual = {"Q_LINKORIENTATION": passed, "Q_LINKREACTION": "trip", "Q_LOCACC": 2}
    return {"D_LINK": distance, "NID_BG": nid_bg, **usual, **more}


def linking(*links):
    return {"packet": 5, "links": list(links)}


def ma(length, packet=12, **more):
    main = {"V_MAIN": 100} if packet == 12 else {}
    return {"packet": packet, "V_EMA": 0, "T_EMA": "infinite", "L_ENDSECTION": length} | main | more


def ssp(end, start=0):
    steps = [(start, 100), (end - start, "end of profile")]
    speeds = [{"D_STATIC": d, "V_STATIC": v, "Q_FRONT": "rear end"} for d, v in steps]
    return {"packet": 27, "speeds": speeds}


def gradient(end):
    steps = [(0, 3), (end, "end of profile")]
    return {
        "packet": 21,
        "gradients": [{"D_GRADIENT": d, "Q_GDIR": "uphill", "G_A": g} for d, g in steps],
    }


def order(*levels, distance="now"):
    table = [{"M_LEVELTR": level, "L_ACKLEVELTR": 0} for level in levels]
    return {"packet": 41, "D_LEVELTR": distance, "levels": table}


def group(nid_bg, position, *packets, **more):
    return {"nid_c": 7, "nid_bg": nid_bg, "position_m": position, "packets": list(packets)} | more


def telegram(pig, *packets, **header):
    usual = {"NID_C": 7, "NID_BG": 1, "Q_LINK": "linked", "N_PIG": pig, "N_TOTAL": 1}
    return CODER.bits((), usual | header | {"packets": list(packets)}, "balise").hex()


def pair(first, second, **more):
    balises = [{"position_m": 100, "hex": first}, {"position_m": 103, "hex": second}]
    return group(1, 100, balises=balises) | more


def radio(position, lrbg, *packets, message=3, **header):
    header |= {"NID_LRBG": {"NID_C": 7, "NID_BG": lrbg} if lrbg else "unknown", "T_TRAIN": 0}
    data = CODER.bits((), {"message": message, "packets": list(packets), **header}, "radio")
    return {"train_position_m": position, "hex": bytes(data).hex()}


def findings(groups, messages=(), level="L1", **more):
    keys = {"system_version": "2.1", "balise_groups": groups, "radio_messages": list(messages)}
    line = line_in(ScenarioDocument(keys | more), STANDARD)
    return lint(STANDARD, Scenario(line=line), Level(level)).findings


def assert_only(found, kind, text):
    assert [(it.kind, text in it.text) for it in found] == ([(kind, True)] if kind else []), found


SOUND = [link(400, 2), link(500, 3, "reverse"), link(300, 4)]
AHEAD = [group(2, 500), group(3, 1000, passed="reverse"), group(4, 1300)]
REPOSITION = {"packet": 16, "L_SECTION": 100}


@pytest.mark.parametrize(
    ("links", "ahead", "kind", "text"),
    [
        (SOUND, AHEAD, "", ""),
        ([*SOUND, link(900, 99)], AHEAD, "", ""),
        ([SOUND[0], link(504, 3, "reverse"), SOUND[2]], AHEAD, "", ""),
        ([SOUND[0], link(505, 3, "reverse"), SOUND[2]], AHEAD, "link-distance", "7/3 at 1005 m"),
        ([SOUND[0], link(495, 3, "reverse"), SOUND[2]], AHEAD, "link-distance", "lies at 1000 m"),
        ([link(414, 2)], AHEAD, "", ""),
        ([link(415, 2)], AHEAD, "link-distance", "give or take 14 m"),
        ([SOUND[0], link(500, 3), SOUND[2]], AHEAD, "link-orientation", "7/3 as nominal"),
        ([link(400, 9), *SOUND[1:]], AHEAD, "link-identity", "7/9 at 500 m, where group 7/2"),
        ([link(400, 2, NID_C=8)], AHEAD, "link-identity", "8/2 at 500 m"),
        (SOUND, AHEAD[1:], "link-identity", "where no group lies"),
        ([*SOUND, link(10, 2)], AHEAD, "link-identity", "out of order"),
        (SOUND, [group(2, 500, linked=False), *AHEAD[1:]], "link-identity", "marked as unlinked"),
        ([link(900, 3, "reverse")], AHEAD, "link-omitted", "group 7/2 at 500 m"),
        ([link(900, 3, "reverse")], [group(2, 500, linked=False), AHEAD[1]], "", ""),
        ([link(450, "unknown"), SOUND[1]], [group(2, 500, REPOSITION), AHEAD[1]], "", ""),
        ([link(450, "unknown")], AHEAD, "link-identity", "repositioning up to 550 m"),
    ],
)
def test_linking_is_compared_with_the_groups(links, ahead, kind, text):
    assert_only(findings([group(1, 100, linking(*links)), *ahead]), kind, text)


def test_an_omitted_group_is_an_error_only_if_information_is_lost():
    first = group(1, 100, linking(link(1200, 4)))
    found = findings([first, group(2, 500, ssp(900)), *AHEAD[1:]])
    assert [it.severity for it in found] == ["error", "warning"]


def test_linking_for_the_other_direction_is_left_alone():
    assert findings([group(1, 100, linking(link(77, 2)) | {"Q_DIR": "reverse"}), *AHEAD]) == ()


DANGER = {"D_DP": 50, "V_RELEASEDP": 15}
OVERLAP = {"D_STARTOL": 100, "T_OL": 60, "D_OL": 200, "V_RELEASEOL": 15}
TRACK = [ssp(1000), gradient(1000)]
INFILL = {"packet": 136, "NID_BG": 2}


@pytest.mark.parametrize(
    ("first", "second", "text"),
    [
        ([ma(1000), *TRACK], [], ""),
        ([ma(1000), ssp(1000)], [], "no gradient profile from 103 m to 1100 m"),
        ([ma(1000), ssp(999), gradient(1000)], [], "no SSP from 1099 m to 1100 m"),
        ([ma(1000), ssp(1000, start=20), gradient(1000)], [], "no SSP from 103 m to 120 m"),
        ([ma(1000, **DANGER), ssp(1050), gradient(1049)], [], "from 1149 m to 1150 m"),
        ([ma(1000, **DANGER, **OVERLAP), ssp(1100), gradient(1200)], [], "1200 m to 1300 m"),
        ([ma(1000, **DANGER, V_EMA=40), *TRACK], [], ""),
        ([ma(500, sections=[{"L_SECTION": 501}]), ssp(1001), gradient(1000)], [], "no gradient"),
        ([ma(1000, V_MAIN=0)], [], ""),
        ([ma(900), *TRACK], [ma(600)], ""),
        ([ma(900), *TRACK], [ma(601), ssp(700)], "no gradient profile from 1100 m to 1101 m"),
        ([ma(900), *TRACK], [ma(900), ssp(900, start=700), gradient(900)], "1100 m to 1200 m"),
        ([ma(900), *TRACK], [ma(600), ssp(100)], "no SSP from 600 m to 1100 m"),
        ([INFILL, ma(1000), *TRACK], [], ""),
        ([INFILL, ma(1000), ssp(1000), gradient(900)], [], "from 1400 m to 1500 m"),
    ],
)
def test_an_authority_needs_its_profiles(first, second, text):
    found = findings([group(1, 100, *first), group(2, 500, *second)])
    assert_only(found, "coverage" if text else "", text)


def test_a_shortened_authority_takes_the_profiles_beyond_it_away():
    groups = [
        group(1, 100, ma(1000), *TRACK),
        group(2, 500, ma(200)),
        group(
            3,
            600,
            ma(
                300,
            ),
            ssp(300),
        ),
    ]
    assert_only(findings(groups), "coverage", "no gradient profile from 700 m to 900 m")


def test_the_profiles_of_a_line_must_reach_its_last_danger_point():
    signals = [{"position_m": 100}, {"position_m": 900, "danger_point_m": 50}]
    profile = [[0, 80], [920, "end"]]
    found = findings([], signals=signals, speed_profile_kmh=profile, gradient_permille=[[0, 0]])
    assert_only(found, "coverage", "no SSP from 920 m to 950 m")


@pytest.mark.parametrize(
    ("first", "second", "text"),
    [
        ({}, {}, ""),
        ({}, {"NID_BG": 2}, "differ in NID_BG: 1, 2"),
        ({}, {"NID_C": 8}, "differ in NID_C: 7, 8"),
        ({}, {"N_TOTAL": 2}, "differ in N_TOTAL"),
        ({}, {"Q_LINK": "unlinked"}, "differ in Q_LINK"),
        ({"N_TOTAL": 2}, {"N_TOTAL": 2}, "calls for N_PIG 0, 1, 2, but the run meets 0, 1"),
        ({}, {"N_PIG": 2}, "the run meets 0, 2"),
        ({"M_MCOUNT": 3}, {"M_MCOUNT": 4}, "differ in M_MCOUNT: 3, 4"),
        ({"M_MCOUNT": 3}, {"M_MCOUNT": 255}, ""),
        ({"M_MCOUNT": 254}, {"M_MCOUNT": 254}, "fitting no message"),
        ({"M_DUP": 1}, {"M_DUP": 2}, ""),
        ({"M_DUP": 1}, {}, "duplicates N_PIG 1, which does not say so"),
        ({"Q_UPDOWN": 0}, {}, "Q_UPDOWN"),
        ({"NID_BG": 5}, {"NID_BG": 5}, "the line lists it as group 7/1"),
        ({"Q_LINK": "unlinked"}, {"Q_LINK": "unlinked"}, "but the line says linked"),
    ],
)
def test_headers_must_agree(first, second, text):
    found = findings([pair(telegram(0, **first), telegram(1, **second))])
    assert_only(found, "header" if text else "", text)


LONE = [{"position_m": 100, "hex": telegram(0, N_TOTAL=0, Q_LINK="unlinked")}]


@pytest.mark.parametrize(
    ("groups", "kind", "text"),
    [
        ([pair(telegram(0), telegram(1), passed="reverse")], "header", "shows a nominal passage"),
        ([pair(telegram(0), telegram(1), position_m=103)], "header", "N_PIG 0 lies at 100 m"),
        ([pair(telegram(0, ssp(9), M_DUP=1), telegram(1, M_DUP=2))], "header", "packets differ"),
        ([group(1, 100, balises=LONE, linked=False)], "header", "needs two balises"),
        ([group(1, 100), group(1, 700)], "identity", "at 100 m has the same identity"),
        ([pair(telegram(0, ssp(9))[:24], telegram(1))], "corrupt", "telegram 1 of 2"),
        ([group(1, 100, ssp(9), ssp(8))], "misplaced", "twice"),
        ([group(1, 100, INFILL)], "reference", "infill is for group 7/2"),
    ],
)
def test_a_group_must_be_what_the_line_says(groups, kind, text):
    assert_only(findings(groups), kind, text)


L1_MA, L2_MA = [ma(1000), *TRACK], [ma(1000, packet=15), *TRACK]
TAF = {"Q_DIR": "nominal", "D_REF": 0, "D_TAFDISPLAY": 0, "L_TAFDISPLAY": 9, "message": 34}


@pytest.mark.parametrize(
    ("level", "first", "second", "rejected"),
    [
        ("L1", [], L1_MA, 0),
        ("L0", [], L1_MA, 3),
        ("L2", [], [gradient(9)], 1),
        ("L0", [order("level 1", distance=700)], L1_MA, 0),
        ("L0", [order("level 2", distance=700)], L1_MA, 3),
        ("L0", [], [*L1_MA, order("level 1")], 0),
        ("L1", [order("level 0", distance=300)], L1_MA, 3),
        ("L1", [order("level 0", distance=700)], L1_MA, 0),
        ("L1", [order("level 2", "level 1")], L1_MA, 0),
        ("L1", [{"packet": 46, "levels": [{"M_LEVELTR": "level 0"}]}], L1_MA, 3),
    ],
)
def test_the_level_decides_what_a_balise_may_say(level, first, second, rejected):
    found = findings([group(1, 100, *first), group(2, 500, *second)], level=level)
    assert [(it.kind, it.clause) for it in found] == [("level", "4.8.3")] * rejected


def test_an_authority_kept_for_the_border_needs_profiles_only_from_there():
    packets = [order("level 1", distance=300), ma(1000), ssp(1000, start=300), gradient(1000)]
    assert findings([group(1, 100, *packets)], level="L0") == ()


def reverse(packet):
    return packet | {"Q_DIR": "reverse"}


@pytest.mark.parametrize(
    ("message", "kind", "text"),
    [
        (radio(200, 1, *L2_MA), "", ""),
        (radio(600, 2, *map(reverse, L2_MA)), "", ""),
        (radio(600, 2, *L2_MA), "direction", "packet 15, packet 27, packet 21 is nominal"),
        (radio(200, 1, reverse(ssp(9)), message=24), "direction", "packet 27 is reverse"),
        (radio(200, 1, reverse(ssp(9)), ssp(9), message=24), "", ""),
        (radio(600, 2, **TAF), "direction", "message 34 is nominal"),
        (radio(200, 2, *L2_MA), "reference", "still ahead, at 500 m"),
        (radio(200, 9, *L2_MA), "reference", "7/9, is not on the line"),
        (radio(900, 3, message=24), "reference", "marked as unlinked"),
        (radio(200, 0, ssp(9), message=24), "reference", "names no LRBG"),
        (radio(200, 1, *L2_MA[:2]), "coverage", "no gradient profile from 200 m to 1100 m"),
        (radio(200, 1, *L2_MA[:2], message=33, D_REF=-50), "coverage", "200 m to 1050 m"),
        (radio(600, 2, *map(reverse, L2_MA[:2]), message=33, D_REF=-50), "coverage", "to 1550 m"),
        ({"train_position_m": 200, "hex": "FF00"}, "corrupt", "no message 255"),
    ],
)
def test_a_radio_message_must_fit_its_lrbg(message, kind, text):
    groups = [group(1, 100), group(2, 500, passed="reverse"), group(3, 800, linked=False)]
    assert_only(findings(groups, [message], level="L2"), kind, text)


def test_level_1_rejects_an_authority_from_the_rbc():
    found = findings([group(1, 100)], [radio(200, 1, *L2_MA)])
    assert [it.text.partition(":")[0] for it in found if it.kind == "level"] == [
        f"packet {number} is rejected" for number in (15, 27, 21)
    ]


def flipped(text, bits):
    data = Bits(int(text, 16), len(text) * 4)
    return Bits(data.value ^ sum({1 << bit % data.size for bit in bits}), data.size).hex()


WHOLE = telegram(0, linking(*SOUND), order("level 2", distance=9), *L1_MA)
MESSAGE = radio(200, 1, *L2_MA, linking(*SOUND), order("level 1"))


@settings(max_examples=150)
@given(st.lists(st.integers(0, 999), min_size=1, max_size=3))
def test_corrupt_data_gives_findings_in_order_and_no_exception(bits):
    message = MESSAGE | {"hex": flipped(MESSAGE["hex"], bits)}
    found = findings([pair(flipped(WHOLE, bits), telegram(1)), *AHEAD], [message])
    assert [it.position for it in found] == sorted(it.position for it in found)


def test_the_real_line_has_the_faults_that_its_repairs_name(cli, tmp_path):
    line = json.loads(shared(REAL).read_text("utf-8"))
    expected = set()
    for message in line["radio_messages"]:
        message.pop("repaired_hex", None)
        for repair in message.pop("repairs", ()):
            expected.add(
                (message["id"], *re.findall(r"(?:group|packet) (\d+)|the message", repair))
            )
    (tmp_path / "bare.json").write_text(json.dumps(line))
    run = cli("lint", "bare.json", "--format", "json")
    found = set()
    for it in json.loads(run.out)["findings"]:
        pattern = {"direction": r"packet (\d+)|message 15", "link-orientation": r"426/(\d+)"}
        name = re.search(r"nl-\d+", it["source"])[0]
        found |= {(name, number) for number in re.findall(pattern[it["kind"]], it["text"])}
    assert (run.status, found) == (1, expected)
    assert len({name for name, _ in found}) == 6


@pytest.mark.parametrize("level", ["2", "ntc"])
def test_the_real_line_is_clean_once_repaired(cli, level):
    run = cli("lint", shared(REAL), "--repaired", "--level", level)
    assert run.status == 0
    assert run.out.endswith(": 98 groups and 51 messages; 0 errors, 0 warnings\n")


@pytest.mark.parametrize(
    ("text", "options", "error"),
    [
        (
            '{"balise_groups": [{"positon_m": 1}]}',
            [],
            "line.json:1:22: error: `balise_groups[0].position_m` is missing [scenario]\n"
            "line.json:1:22: error: unknown key `balise_groups[0].positon_m` [scenario]",
        ),
        (
            "{",
            [],
            "line.json:1:2: error: this is not valid JSON: "
            "expecting property name enclosed in double quotes [syntax]",
        ),
        ("{}", [], "line.json:1:1: error: there is nothing to check [scenario]"),
        ("{}", ["--level", "3"], "--level: error: unknown level `3` [option]"),
    ],
)
def test_bad_input_is_refused(cli, tmp_path, text, options, error):
    (tmp_path / "line.json").write_text(text)
    run = cli("lint", "line.json", *options)
    assert (run.status, run.out) == (2, "")
    assert [line for line in run.err.splitlines() if line[0] != " "] == error.splitlines()


def passing(nid_bg, *packets, reverse=False, **more):
    telegrams = [telegram(0, *packets, NID_BG=nid_bg), telegram(1, NID_BG=nid_bg)]
    return {"balise_group": telegrams[::-1] if reverse else telegrams, **more}


def linted(tmp_path, steps, **initial):
    keys = {"system_version": "2.1", "initial": {"mode": "SR", "level": "L1"} | initial}
    (tmp_path / "run.json").write_text(json.dumps(keys | {"steps": steps}))
    return etcs.lint(tmp_path / "run.json")


def test_the_steps_of_a_scenario_are_checked_where_they_put_the_train(tmp_path):
    steps = [
        passing(1, linking(link(400, 2), link(500, 3)), at_m=100),
        passing(2, at_m=500, reverse=True),
        passing(3, ma(900), at_m=1020),
    ]
    found = linted(tmp_path, steps).findings
    assert [(it.position, it.kind) for it in found] == [
        (103, "link-orientation"),
        (103, "link-distance"),
        (1023, "coverage"),
        (1023, "coverage"),
    ]
    assert "7/3 at 1003 m" in found[1].text
    assert len(linted(tmp_path, steps, ssp_and_gradient_stored=True).findings) == 2


def test_a_level_that_the_driver_enters_first_is_the_one_to_start_in(tmp_path):
    steps = [{"driver": "enter_level", "level": "L0"}, passing(1, ssp(9), at_m=100)]
    assert [it.kind for it in linted(tmp_path, steps).findings] == ["level"]


@pytest.mark.parametrize(
    ("step", "reason"),
    [
        ({"at_m": 50}, "the train turns back in step 2"),
        ({"speed_kmh": 20, "wait_s": 9}, "the train moves while step 2 waits"),
        ({"driver": "enter_level", "level": "L0"}, "the driver enters a level in step 2"),
    ],
)
def test_steps_that_only_a_run_could_place_are_named_as_unchecked(tmp_path, step, reason):
    report = linted(tmp_path, [passing(1, at_m=100), step, passing(2, ma(900))])
    assert (report.groups, report.findings) == (1, ())
    assert report.unchecked == f"the steps from 3 on, since {reason}"


@pytest.mark.parametrize("name", ["openetcs-amsterdam-utrecht", "subset076-063"])
def test_a_sequence_that_runs_through_is_clean(name):
    report = etcs.lint(shared(f"trackside/sequences/{name}.json"))
    assert (report.groups > 20, report.findings, report.unchecked) == (True, (), "")


def test_an_edited_cell_changes_the_findings(cli, copy, tmp_path):
    line = {"system_version": "2.1", "balise_groups": [group(1, 100, ssp(9))]}
    (tmp_path / "line.json").write_text(json.dumps(line))
    table = copy / "information/by_level.etcs"
    row = re.search(r"\| ssp +\| non_infill \|[^|]+\|[^|]+\| A ", table.read_text("utf-8"))[0]
    edit(table, row, row[:-2] + "R ")
    assert cli("lint", "line.json").status == 0
    assert "ssp / non_infill / L1 is R" in cli("lint", "line.json", "--srs", copy).out


@pytest.mark.parametrize("distance", [495, 497, 503, 505])
def test_a_distance_is_reported_just_when_the_running_on_board_trips(tmp_path, distance):
    groups = [group(1, 100, linking(link(400, 2), link(distance, 3))), AHEAD[0], group(3, 1000)]
    scenario = {
        "initial": {"mode": "FS", "level": "L1"},
        "line": {"system_version": "2.1", "balise_groups": groups},
        "steps": [{"speed_kmh": 100}, {"at_m": 1100}],
    }
    (tmp_path / "run.json").write_text(json.dumps(scenario))
    tripped = "TR" in etcs.run(scenario).modes
    assert bool(etcs.lint(tmp_path / "run.json").errors) == tripped == (abs(distance - 500) > 4)
