import base64
import io
import json
import subprocess
import sys

import pytest

from helpers.files import edit
from helpers.telegram_samples import (
    GRADIENT,
    LEVEL_1_MA,
    LEVEL_2_MA,
    TSR,
    balise,
    packet,
    radio,
    without_excerpts,
)

DATA = bytes(balise(48, TSR).resized(136, 1))
HEX = DATA.hex().upper()
CUT_SHORT = "bit 83, D_TSR: the data ends after 5 of this variable's 15 bits (7.4.2.17) [truncated]"
INFILL = packet(136, "0/1 5/14")


def order(level, distance):
    return packet(41, f"1/2 {distance}/15 {level}/3 0/15 0/5")


def test_the_tree_has_raw_value_meaning_and_unit(cli):
    run = cli("decode", HEX)
    rows = [" ".join(line.split()) for line in run.out.splitlines()]
    assert (run.status, run.err) == (0, "")
    assert "Packet 65: Temporary speed restriction (7.4.2.17)" in rows
    assert "114 V_TSR 8 40 km/h speed of the temporary restriction" in rows


def test_json(cli):
    report = json.loads(cli("decode", HEX, "--format", "json").out)
    speed = {"name": "V_TSR", "raw": 8, "offset": 114, "bits": 7, "value": 40, "unit": "km/h"}
    assert report["packets"][0]["fields"][-1] == speed | {"meaning": "40 km/h"}
    assert (report["header"][0]["name"], report["errors"]) == ("Q_UPDOWN", [])


@pytest.mark.parametrize(
    "written",
    [
        [HEX.lower()],
        [f"0x{HEX}"],
        [DATA.hex(" ")],
        DATA.hex(" ").split(),
        [", ".join(map(hex, DATA))],
        [base64.b64encode(DATA).decode()],
        [base64.urlsafe_b64encode(DATA).decode().rstrip("=")],
        [balise(48, TSR).binary()],
        ["0b" + balise(48, TSR).binary()],
    ],
)
def test_notations(cli, written):
    assert cli("decode", *written) == cli("decode", HEX)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            [HEX[:9] + "O" + HEX[10:]],
            "telegram: error: 'O', at digit 10, is not a hex digit [notation] hint: a "
            "telegram is written in hex, base64 or bits; --input says which",
        ),
        (
            [""],
            "telegram: error: it is empty [notation] hint: a telegram is written in hex, "
            "base64 or bits; --input says which",
        ),
        (
            ["F" * 60_000],
            "telegram: error: it is longer than the limit of 50,000 characters [notation]",
        ),
        (["missing.txt"], "missing.txt: error: there is no such file [unreadable]"),
        (["."], ".: error: cannot read it: Is a directory [unreadable]"),
        ([HEX, "--shaped", "--user"], "--shaped: error: it cannot go with --user [option]"),
        ([HEX, "--radio", "--shaped"], "--radio: error: it cannot go with --shaped [option]"),
        (
            [HEX, "--radio", "--system-version", "2.7"],
            "--system-version: error: unknown system version `2.7` [unknown-version] hint: "
            "the versions are 1.0, 1.1, 2.0, 2.1, 2.2, 2.3, 3.0",
        ),
        ([HEX, "--mode", "FS"], "--mode: error: acceptance needs both --mode and --level [option]"),
        (
            [HEX, "--mode", "XX", "--level", "2"],
            "--mode: error: unknown mode `XX` [option] hint: expected one of NP, SB, PS, SH, "
            "SM, FS, AD, LS, SR, OS, SL, NL, UN, TR, PT, SF, IS, SN, RV",
        ),
        (
            [HEX, "--mode", "FS", "--level", "3"],
            "--level: error: unknown level `3` [option] hint: expected one of L0, NTC, L1, L2",
        ),
        (
            [HEX, "--mode", "FS", "--level", "2", "--given", "desk_opn"],
            "--given: error: there is no signal 'desk_opn' [option] hint: did you mean "
            "`desk_open`?",
        ),
        (
            [HEX, "--mode", "FS", "--level", "2", "--given", "desk_open=7"],
            "--given: error: desk_open is true or false, not '7' [option]",
        ),
    ],
)
def test_bad_input(cli, arguments, message):
    run = cli("decode", *arguments)
    assert (run.status, run.out) == (2, "")
    assert without_excerpts(run.err) == message


def test_a_fault_follows_what_was_read(cli):
    run = cli("decode", HEX[:22])
    assert run.status == 2
    assert "NID_TSR" in run.out.splitlines()[-1]
    assert run.err == f"telegram: error: {CUT_SHORT}\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_a_bad_line_does_not_stop_the_rest(cli, tmp_path, encoding):
    lines = ["# a log", HEX, "", "what?", HEX[:22], f"{HEX}  # again"]
    (tmp_path / "log.txt").write_bytes("\r\n".join(lines).encode(encoding))
    run = cli("decode", "log.txt", "--format", "json")
    reports = list(map(json.loads, run.out.splitlines()))
    assert [(r["line"], len(r["errors"])) for r in reports] == [(2, 0), (4, 1), (5, 1), (6, 0)]
    assert run.status == 2
    assert run.err.splitlines() == [
        "log.txt:4: error: 'w', at digit 1, is not a hex digit [notation]",
        "  hint: a telegram is written in hex, base64 or bits; --input says which",
        f"log.txt:5: error: {CUT_SHORT}",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "log.txt: error: there is no telegram in it [empty]\n"),
        (b"PK\3\4\0\1", "log.txt:1: error: this is a binary file, not text [binary]\n"),
    ],
)
def test_a_file_that_is_no_list_of_telegrams(cli, tmp_path, content, message):
    (tmp_path / "log.txt").write_bytes(content)
    run = cli("decode", "log.txt")
    assert (run.status, run.err) == (2, message)


def test_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(f"{HEX}\n{HEX}\n".encode())))
    assert cli("decode", "-").out.count("Packet 65") == 2


def test_a_text_cannot_drive_the_terminal(cli):
    text = packet(73, "1/2 0/18 15/4 4/3 0/25 15/4 4/3 0/2 3/8 27/8 99/8 233/8")
    assert r"'\x1bcé'" in cli("decode", balise(48, text).binary()).out


def test_a_forgotten_option_is_suggested(cli):
    stop = radio(15, "1/4 1/2 1/2 50/15").hex()
    assert cli("decode", stop).err.splitlines()[1:] == [
        "  hint: a radio message needs --radio, and a lone packet --packet"
    ]
    assert cli("decode", stop, "--radio").err.splitlines()[1:] == [
        "  hint: it was read as system version 3.0; --system-version names another"
    ]
    assert cli("decode", stop, "--radio", "--system-version", "1.0").status == 0


def test_translation_is_shown(cli):
    out = cli("decode", balise(16, packet(39, "1/2 5/15 6/8")).binary(), "--translate").out
    assert "DC 1.5 kV" in out.partition("=> read as 39")[2]


def test_the_shipped_baseline_is_not_loaded():
    script = (
        f"from etcs.cli import main; import sys; main(['decode', '{HEX}']); print(*sys.modules)"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert "V_TSR" in out
    assert not {"lark", "z3"} & set(out.split())


@pytest.fixture
def verdicts(cli):
    def ask(data, mode, level, *options):
        arguments = ["--mode", mode, "--level", level, "--format", "json", *options]
        report = json.loads(cli("decode", data.binary(), *arguments).out)
        found = [each for part in (report, *report["packets"]) for each in part["acceptance"]]
        named = [each for each in found if "information" in each]
        return {x["information"]: (x["verdict"], x["table"], x["cell"]) for x in named}

    return ask


@pytest.mark.parametrize(
    ("held", "mode", "level", "information", "expected"),
    [
        ([LEVEL_1_MA], "FS", "1", "ma", ("accept", "4.8.4", "A")),
        ([LEVEL_1_MA], "FS", "2", "ma", ("reject", "4.8.3", "R [1]")),
        ([LEVEL_1_MA], "sh", "L1", "ma", ("reject", "4.8.4", "R")),
        ([LEVEL_1_MA, order(2, 500)], "UN", "0", "ma", ("buffer", "4.8.3", "R [1]")),
        ([LEVEL_1_MA, order(2, 32767)], "UN", "0", "ma", ("accept", "4.8.4", "A")),
        ([LEVEL_1_MA, order(3, 32767)], "UN", "0", "ma", ("reject", "4.8.3", "R [1]")),
        ([GRADIENT, INFILL, LEVEL_1_MA], "OS", "1", "ma", ("reject", "4.8.4.1.1", "R")),
        ([GRADIENT, INFILL], "OS", "1", "gradient", ("accept", "4.8.4", "A [13]")),
        ([order(2, 500)], "SH", "0", "level_order", ("reject", "4.8.4", "A [7]")),
        ([order(2, 32767)], "SH", "0", "level_order", ("accept", "4.8.4", "A [7]")),
        ([packet(180, "0/1")], "FS", "1", "lssma_off", ("reject", "4.8.4", "R")),
    ],
)
def test_acceptance_from_a_balise(verdicts, held, mode, level, information, expected):
    assert verdicts(balise(48, *held), mode, level)[information] == expected


def test_acceptance_depends_on_the_message(verdicts):
    assert list(verdicts(radio(3, "", LEVEL_2_MA), "FS", "2", "--radio")) == ["ma"]
    shorten = verdicts(radio(9, "", LEVEL_2_MA), "SR", "2", "--radio")
    assert shorten == {"shorten_ma_request": ("reject", "4.8.4", "R")}


def test_acceptance_depends_on_what_is_given(verdicts):
    inhibited = ["--given", "status(tsr_inhibition)=valid"]
    assert verdicts(balise(48, TSR), "FS", "2", *inhibited)["tsr"] == ("reject", "4.8.3", "A [8]")
    for_good = packet(65, "1/2 255/8 100/15 200/15 1/1 8/7")
    assert verdicts(balise(48, for_good), "FS", "2", *inhibited)["tsr"][0] == "accept"


def test_older_data_is_translated_before_it_is_filtered(verdicts):
    condition = packet(68, "1/2 0/1 0/30 2/4 1/5 0/30 3/4")
    found = verdicts(balise(16, condition), "TR", "1")
    assert (found["stopping_conditions"][0], found["track_conditions"][0]) == ("reject", "accept")


def test_acceptance_follows_an_edited_spec(verdicts, copy):
    edit(copy / "messages/information.etcs", "gradient in GradientProfile", "gradient in Linking")
    edit(copy / "messages/information.etcs", "linking in Linking", "linking in GradientProfile")
    assert "linking" in verdicts(balise(48, GRADIENT), "FS", "1", "--srs", copy)
