import pickle
from dataclasses import replace

import pytest

from etcs.support.diagnostics import InputError
from etcs.telegrams import Bits, Codec, Telegram, TelegramError, messages, packets

from helpers.files import edit
from helpers.telegram_samples import (
    GRADIENT,
    LEVEL_1_MA,
    LEVEL_2_MA,
    TSR,
    balise,
    bits,
    fields_of,
    packet,
    radio,
    refusal,
)


def located(reading):
    return [(f.code, f.offset, f.variable, f.clause) for f in reading.faults]


def flipped(data, offset):
    return Bits(data.value ^ 1 << len(data) - 1 - offset, len(data))


def test_a_telegram_is_typed(codec):
    telegram = codec.decode(balise(33, TSR))
    restriction = packets.TemporarySpeedRestriction(
        Q_DIR=1, Q_SCALE=1, NID_TSR=7, D_TSR=100, L_TSR=200, Q_FRONT=1, V_TSR=8
    )
    assert (telegram.version, telegram.header.NID_BG) == ("2.1", 1203)
    assert telegram.packets == (restriction, packets.EndOfInformation())
    assert pickle.loads(pickle.dumps(telegram)) == telegram


@pytest.mark.parametrize(
    ("data", "kind", "name", "meaning"),
    [
        (packet(16, "0/2 12345/15"), "packet", "L_SECTION", "1234.5 m"),
        (packet(16, "2/2 32767/15"), "packet", "L_SECTION", "327670 m"),
        (packet(139, "1/2 32767/15 120/7"), "packet", "D_REVERSE", "infinite"),
        (packet(139, "1/2 32767/15 120/7"), "packet", "V_REVERSE", "600 km/h"),
        (packet(140, "0x1234FFFF/32"), "packet", "NID_OPERATIONAL", "1234"),
        (packet(70, "1/2 0/1 0/15 0/2 5/8 0/5"), "packet", "M_LINEGAUGE", "G1, GB"),
        (radio(34, "1/2 65535/16 1/2 0/15 0/15"), "radio", "D_REF", "-1 m"),
        (radio(24), "radio", "NID_LRBG", "NID_C 84, NID_BG 1203"),
        (radio(24), "radio", "T_TRAIN", "1 s"),
    ],
)
def test_meanings(codec, data, kind, name, meaning):
    fields = [field for part in codec.read(data, kind).sections() for field in part.fields]
    assert [field.meaning.text for field in fields if field.name == name] == [meaning]


def test_the_steps_of_l_nvkrint(codec):
    variable = codec._language.newest.variables["L_NVKRINT"]
    lengths = [variable.meaning(raw).value for raw in (0, 1, 4, 5, 6, 7, 8, 31)]
    assert lengths == [0, 25, 100, 150, 200, 300, 400, 2700]


def test_a_truncated_telegram_shows_what_came_before(codec):
    reading = codec.read(balise(48, TSR).resized(90, 0))
    assert located(reading) == [("truncated", 83, "D_TSR", "7.4.2.17")]
    assert fields_of(reading)[1][-1] == ["NID_TSR", 7]
    assert reading.telegram is None


def test_a_telegram_needs_its_end(codec):
    reading = codec.read(balise(48, TSR).resized(121, 0))
    assert located(reading) == [("truncated", 121, "NID_PACKET", "8.4.2.1")]


def test_a_packet_in_the_layout_of_another_version_is_a_fault_but_is_shown(codec):
    reading = codec.read(balise(48, packet(45, "0x20421F/24"), TSR, packet(16, "3/2 0/15")))
    assert [fault.code for fault in reading.faults] == ["packet-length", "spare"]
    assert fields_of(reading)[2][-1] == ["V_TSR", 8]
    assert reading.faults[0].message == (
        "it says 47 bits, but packet 45 takes 25; it is shown as version 1.0 lays it out,"
        " which fits"
    )


def test_a_wrong_l_packet(codec):
    reading = codec.read(flipped(balise(48, GRADIENT, TSR), 104 + 22))
    assert located(reading) == [("packet-length", 114, "L_PACKET", "7.5.1.49")]
    assert [type(each) for each in reading.packets] == [packets.GradientProfile]


@pytest.mark.parametrize(
    "data",
    [
        flipped(radio(24, "", TSR), 17),
        radio(24, "", TSR) + Bits(0, 8),
        radio(24, "", TSR, Bits(0, 16)),
        radio(41, "", Bits(0, 8)),
    ],
)
def test_a_wrong_l_message(codec, data):
    assert located(codec.read(data, "radio")) == [("message-length", 8, "L_MESSAGE", "8.4.4.2.1")]


@pytest.mark.parametrize(
    ("data", "offset", "name", "clause"),
    [
        (packet(139, "1/2 0/15 121/7"), 40, "V_REVERSE", "7.5.1.170"),
        (packet(16, "3/2 0/15"), 23, "Q_SCALE", "7.5.1.129"),
        (packet(254, direction=3), 8, "Q_DIR", "7.5.1.103"),
        (packet(140, "0x12AFFFFF/32"), 23, "NID_OPERATIONAL", "7.5.1.92"),
        (packet(140, "0xFFFFFFFF/32"), 23, "NID_OPERATIONAL", "7.5.1.92"),
        (packet(70, "1/2 0/1 0/15 0/2 0/8 0/5"), 43, "M_LINEGAUGE", "7.5.1.67.1"),
        (packet(70, "1/2 0/1 0/15 0/2 17/8 0/5"), 43, "M_LINEGAUGE", "7.5.1.67.1"),
        (packet(46, "4/3 0/5"), 23, "M_LEVELTR", "7.5.1.67"),
    ],
)
def test_a_spare_value_is_a_fault_and_reading_goes_on(codec, data, offset, name, clause):
    reading = codec.read(balise(48, data, TSR))
    assert located(reading) == [("spare", 50 + offset, name, clause)]
    assert len(reading.packets) == 3
    with pytest.raises(TelegramError, match=f"bit {50 + offset}, {name}: .* spare") as caught:
        codec.decode(balise(48, data, TSR))
    assert caught.value.reading.packets == reading.packets


def test_what_is_spare_depends_on_the_version(codec):
    assert codec.decode(balise(35, packet(46, "4/3 0/5"))).packets[0].levels[0].M_LEVELTR == 4


def test_an_unknown_packet(codec):
    reading = codec.read(balise(16, TSR, packet(145)))
    assert located(reading) == [("unknown-packet", 121, "NID_PACKET", "7.3.3.4")]
    assert reading.faults[0].message == (
        "version 1.0 has no packet 145; it belongs to 1.1, 2.0, 2.1, 2.2, 2.3, 3.0"
    )


def test_a_later_compatible_version_may_have_unknown_packets(codec):
    data = balise(49, packet(222, "5/9"), TSR)
    telegram = codec.decode(data)
    assert Bits(5, 9) == telegram.packets[0].OTHER_DATA
    assert codec.encode(telegram) == data


@pytest.mark.parametrize("m_version", [0, 18, 36, 64])
def test_an_unsupported_version(codec, m_version):
    reading = codec.read(balise(m_version, TSR))
    assert located(reading) == [("unknown-version", 1, "M_VERSION", "3.17.3.5")]
    assert reading.header.NID_BG == 1203


def test_unknown_and_incomplete_messages(codec):
    old = codec.read(radio(5, "0/32"), "radio", version="2.1")
    assert located(old) == [("unknown-message", 0, "NID_MESSAGE", "8.4.4.1.1")]
    empty = codec.read(radio(3, "", GRADIENT), "radio")
    assert located(empty) == [("missing-packet", 129, "NID_PACKET", "8.7.2")]


def test_padding_is_no_position_report(codec):
    message = codec.decode(bits("155/8 10/10 0/32 77/24 0/6"), "radio")
    assert message == Telegram(messages.SessionInitiation(T_TRAIN=0, NID_ENGINE=77), (), "3.0")


def test_a_loop_message(codec):
    data = bits("1/1 32/7 1/1 84/10 9/14") + LEVEL_1_MA + bits("255/8")
    assert codec.decode(data).header.NID_LOOP == 9
    assert codec.read(data, "balise").faults


@pytest.mark.parametrize(
    ("data", "kind", "expected"),
    [
        (balise(48, TSR, TSR, GRADIENT), "telegram", []),
        (balise(48, GRADIENT, packet(21, "1/2 0/15 1/1 4/8 0/5", 0)), "telegram", []),
        (balise(48, GRADIENT, GRADIENT), "telegram", [("repeated", 104, "8.4.1.4")]),
        (balise(48, LEVEL_2_MA), "telegram", [("misplaced", 50, "7.4.2.4")]),
        (balise(48, TSR, bits("0/8 1/6")), "telegram", [("misplaced", 121, "8.4.2.3")]),
        (flipped(balise(48), 8), "telegram", [("wrong-medium", 8, "8.4.2.1")]),
        (balise(48, *[TSR] * 11), "telegram", [("too-long", 830, "SUBSET-036 4.3.1.2")]),
        (radio(9, "", LEVEL_2_MA, TSR), "radio", [("misplaced", 141, "8.4.4.4")]),
    ],
)
def test_warnings(codec, data, kind, expected):
    reading = codec.read(data, kind)
    assert not reading.faults
    assert [(f.code, f.offset, f.clause) for f in codec.warnings(reading)] == expected


@pytest.mark.parametrize("count", [0, 1, 31])
def test_the_encoder_fills_in_lengths_counts_and_the_end(codec, count):
    element = packets.GradientProfile.Gradient(D_GRADIENT=9, Q_GDIR=1, G_A=4)
    profile = packets.GradientProfile(Q_DIR=1, Q_SCALE=1, gradients=(element,) * (count + 1))
    data = codec.encode(Telegram(codec.decode(balise(48)).header, (profile,), "3.0"))
    expected = balise(48, packet(21, f"1/2 9/15 1/1 4/8 {count}/5" + " 9/15 1/1 4/8" * count))
    assert data == expected.resized(len(expected) + -len(expected) % 8, 1)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"V_MAIN": 128},
            "bit 75, V_MAIN: 128 does not fit in 7 bits (7.5.1.158) [unwritable-value]",
        ),
        (
            {"V_MAIN": -1},
            "bit 75, V_MAIN: -1 does not fit in 7 bits (7.5.1.158) [unwritable-value]",
        ),
        (
            {"V_MAIN": 1.5},
            "bit 75, V_MAIN: it needs a whole number as its raw value, but is a float "
            "(7.5.1.158) [unwritable-value]",
        ),
        ({"V_MAIN": 121}, "bit 75, V_MAIN: 121 is a spare value (7.5.1.158) [spare]"),
        (
            {"Q_DANGERPOINT": 1},
            "bit 122, D_DP: it needs a whole number as its raw value, but has none (7.5.1.4) "
            "[unwritable-value]",
        ),
        (
            {"D_DP": 5},
            "bit 50, D_DP: Level1MovementAuthority has a value for it, but its qualifier "
            "leaves it out (7.4.2.3) [unsent]",
        ),
        (
            {"sections": (None,) * 32},
            "bit 99, N_ITER: there are 32 elements, not 0 to 31 (7.5.1.80) [unwritable-value]",
        ),
    ],
)
def test_the_encoder_refuses(codec, change, message):
    telegram = codec.decode(balise(48, LEVEL_1_MA))
    wrong = replace(telegram, packets=(replace(telegram.packets[0], **change),))
    assert refusal(TelegramError, codec.encode, wrong) == f"telegram: error: {message}"


def test_the_encoder_keeps_versions_directions_and_the_end_straight(codec):
    telegram = codec.decode(balise(16, packet(45, "0x20421F/24")))
    newest = codec.decode(balise(48, TSR))
    for wrong, message in [
        (
            replace(newest, packets=telegram.packets),
            "bit 50, NID_PACKET: RadioNetworkOrderV2 is not a layout of version 3.0 "
            "(6.5.1.5.9.1) [unknown-packet]",
        ),
        (
            replace(newest, version="2.0"),
            "bit 1, M_VERSION: it says 3.0, not 2.0 (8.4.2.1) [unknown-version]",
        ),
        (
            replace(newest, packets=(packets.ErrorReport(M_ERROR=0),)),
            "bit 50, NID_PACKET: ErrorReport goes the other way (7.4.1) [unknown-packet]",
        ),
        (
            replace(newest, packets=newest.packets[::-1]),
            "bit 58, NID_PACKET: no packet can follow packet 255 (7.4.2.39) [unsent]",
        ),
    ]:
        assert refusal(TelegramError, codec.encode, wrong) == f"telegram: error: {message}"


def test_a_message_cannot_outgrow_l_message(codec):
    message = codec.decode(radio(24, "", TSR), "radio")
    long = replace(message, packets=message.packets * 120)
    assert refusal(TelegramError, codec.encode, long) == (
        "telegram: error: bit 8, L_MESSAGE: 1075 is more than it can hold (7.5.1.48) "
        "[unwritable-value]"
    )


def test_an_edited_spec_changes_the_codec(copy):
    edit(copy / "messages/variables.etcs", "V_TSR 7 bits", "V_TSR 9 bits")
    wider = balise(48, packet(65, "1/2 7/8 100/15 200/15 1/1 8/9"))
    edited = Codec(copy)
    assert edited.decode(wider).packets[0].V_TSR == 8
    assert edited.read(balise(48, TSR)).faults


def test_a_spec_without_layouts(tmp_path):
    (tmp_path / "tiny.etcs").write_text("enum Mode { on, off }\n")
    assert refusal(InputError, Codec, tmp_path).splitlines() == [
        f"{tmp_path}: error: this spec has no telegram layouts [no-layouts]",
        "  hint: use baseline 4.0.0 or an edit of it, which also reads every older system version",
    ]
