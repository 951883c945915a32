import random
import re

import pytest

from etcs.codegen.loader import load_package
from etcs.spec.baselines import load
from etcs.spec.language.layouts.description import describe
from etcs.spec.language.loader import load_text
from etcs.support.diagnostics import InputError

from helpers.files import edit

SPEC = """\
versions 1.0 2.0 @1
enum Kind { speed, other }
input stopping : bool "it stops" @1
variable NID_PACKET 8 bits @1
variable L_PACKET 13 bits @1
variable N_ITER 5 bits @1
variable Q_SCALE 2 bits @1
    1 is 1 m
variable D_END 15 bits @1
    0..32766 scaled
    32767 "infinite"
variable V_TOP 7 bits "top speed" @1
    0..120 step 5 km/h
block head
    L_PACKET Q_SCALE
packet 1 Speeds from balise since 2.0 "Speeds" @1
    use head
    N_ITER times limits
        V_TOP
        if V_TOP != 0
            D_END
packet 1 OldSpeeds from balise until 1.0 @1
    use head
    N_ITER times limits
        V_TOP V_TOP(freight)
translation OldSpeeds to Speeds @1
    set D_END = 32767 if V_TOP != 0
carriers of Kind @1
    speed in Speeds
    other in nothing "it is not sent"
    tells stopping in Speeds if V_TOP = 0
"""


@pytest.mark.parametrize(
    ("old", "new", "line", "code"),
    [
        ("versions 1.0 2.0 @1\n", "\n", 4, "incomplete"),
        ("1.0 2.0 @1", "2.0 1.0 @1", 1, "out-of-range"),
        ("N_ITER 5 bits @1", "N_ITER 5 bits", 6, "no-clause"),
        ("V_TOP 7 bits", "V_TOP 65 bits", 12, "out-of-range"),
        ("V_TOP 7 bits", "V_TOP 6 bits", 13, "out-of-range"),
        ("V_TOP 7 bits", "V_TOP 7 bits since 2.0", 25, "unknown-version"),
        ("V_TOP 7 bits", "V_TOP 7 bits since 4.0", 12, "unknown-version"),
        ('32767 "inf', '32766 "inf', 11, "duplicate"),
        ("step 5", "stpe 5", 13, "syntax"),
        ("step 5", "step 0", 13, "out-of-range"),
        ("            D_END", "            D_EMD", 21, "unknown-name"),
        ("            D_END", "            V_TOP", 21, "duplicate"),
        ("            D_END", "      D_END", 21, "syntax"),
        ("        if V_TOP", "        if D_END", 20, "unknown-name"),
        ("        if V_TOP != 0", "        if V_TOP != 128", 20, "out-of-range"),
        ("L_PACKET Q_SCALE", "L_PACKET", 21, "no-scale"),
        ("L_PACKET Q_SCALE", "use head", 15, "too-large"),
        ("    use head", "    use head\n    rest OTHER_DATA", 16, "frame"),
        ("times limits", "times class", 18, "reserved-name"),
        ("until 1.0", "", 22, "duplicate"),
        ("packet 1 Speeds", "packet 256 Speeds", 16, "out-of-range"),
        ("set D_END", "set D_EMD", 27, "unknown-name"),
        (
            "        if V_TOP != 0\n            D_END\n",
            "        D_END N_ITER\n\n",
            26,
            "incomplete",
        ),
        ("to Speeds @1", "to Speeds since 2.0 @1", 22, "incomplete"),
        ("OldSpeeds to Speeds", "Speeds to OldSpeeds", 26, "wrong-type"),
        ("    speed in Speeds\n", '    speed in nothing "x"\n', 28, "incomplete"),
        ('    other in nothing "it is not sent"', "", 28, "incomplete"),
        (' "it is not sent"', "", 30, "syntax"),
        ("tells stopping", "tells stoping", 31, "unknown-name"),
    ],
)
def test_a_seeded_fault_gets_one_error(expect, old, new, line, code):
    assert old in SPEC
    with pytest.raises(InputError) as caught:
        load_text(SPEC.replace(old, new, 1))
    (error,) = caught.value.diagnostics
    assert (error.place.line, error.code) == (line, code)
    expect(str(error), f"{old!r} becomes {new!r}")


def test_a_packet_of_the_baseline_cannot_go_without_its_kind_of_information(expect, copy):
    edit(copy / "messages/information.etcs", "TractionChange CurrentChange", "TractionChange")
    with pytest.raises(InputError) as caught:
        load(copy)
    expect("\n".join(f"{error.message}; {error.hint}" for error in caught.value.diagnostics))


def test_places_and_blocks_do_not_count():
    moved = load_text("# moved\n\n" + SPEC.replace("use head", "L_PACKET  Q_SCALE # inline"))
    assert moved.layouts == load_text(SPEC).layouts
    assert describe(moved.layouts) == describe(load_text(SPEC).layouts)


def test_the_description_shows_a_change():
    old, new = (
        describe(load_text(text).layouts) for text in (SPEC, SPEC.replace("0..120", "0..100"))
    )
    assert {key for key in old if old[key] != new[key]} == {"variable V_TOP"}
    assert "N_ITER times limits (V_TOP if V_TOP != 0 (D_END))" in old["packet 1 to train in 2.0"]
    assert describe(load_text("enum Mode { on }").layouts) == {}


def test_a_small_spec_generates_and_its_text_stays_text():
    nasty = r'"\"\"\" + 1/0 + \\"'
    package = load_package(load_text(SPEC.replace('"top speed"', nasty).replace('"Speeds"', nasty)))
    assert package.codec.packets.Speeds.LAYOUT.title == '""" + 1/0 + \\'


def test_a_mangled_spec_gives_located_errors_or_none():
    rng, words = random.Random(7), re.findall(r"\S+|\s+", SPEC)
    refused = 0
    for _ in range(300):
        mangled = list(words)
        for _ in range(rng.randrange(1, 3)):
            mangled[rng.randrange(len(words))] = rng.choice([*words, "", "-1", "nothing", "drop"])
        try:
            load_text("".join(mangled))
        except InputError as error:
            refused += 1
            assert all(each.place.line for each in error.diagnostics)
    assert refused > 200
