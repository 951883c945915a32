"""Expected values are those of the tables in 6.6."""

import pytest

from etcs.telegrams import Telegram, messages, packets

from helpers.telegram_samples import balise, packet, radio

NATIONAL_VALUES_V1 = packet(3, "1/2 0/15 1/5 84/10" + " 6/7" * 5 + " 2/15 0/2 0/14 0/15 0/8 0/42")
BRAKING_VALUES = "1/1 0/1 0/1 20/6 14/6 14/6 0/5 9/4 0/1"


@pytest.fixture
def today(codec):
    def translate(m_version, *older, known=None):
        return codec.translate(codec.decode(balise(m_version, *older)), known=known)[1:-1]

    return translate


def test_national_values_leave_open_what_version_1_lacks(today):
    (alone,) = today(16, NATIONAL_VALUES_V1, known={"Q_NVLOCACC": 12})
    assert (alone.result.V_NVSHUNT, alone.result.countries) == (6, (84,))
    assert (alone.result.M_NVEBCL, alone.result.Q_NVLOCACC) == (None, 12)
    merged, part = today(17, NATIONAL_VALUES_V1, packet(203, BRAKING_VALUES))
    assert (merged.result.M_NVEBCL, merged.result.A_NVMAXREDADH1, part.result) == (9, 20, None)
    assert merged.open == ("Q_NVLOCACC", "V_NVLIMSUPERV")


def test_a_message_is_the_whole_balise_group(codec):
    group = [balise(17, NATIONAL_VALUES_V1), balise(17, packet(203, BRAKING_VALUES))]
    assert codec.translate(*map(codec.decode, group))[1].result.M_NVEBCL == 9


def test_speed_categories(today):
    body = "1/2 0/15 20/7 0/1 14/5 " + " ".join(f"{n}/4 30/7" for n in range(14)) + " 0/5"
    (step,) = today(16, packet(27, body))
    found = step.result.speeds[0].categories
    none = [None] * 3
    assert [each.NC_CDDIFF for each in found] == [9, 0, 1, 2, 3, 4, 5, 7, 10, *none, 8, 6]
    assert [each.NC_DIFF for each in found[8:13]] == [None, 0, 1, 2, None]
    assert [each.Q_DIFF for each in found[8:13]] == [0, *none, 0]
    assert step.open == ("Q_DIFF",)


@pytest.mark.parametrize(
    ("tonnes", "category"),
    [(16, 0), (16.5, 1), (17, 1), (18, 2), (18.5, 4), (20, 4), (22.5, 7), (23, 11), (63, 11)],
)
def test_axle_loads(today, tonnes, category):
    (step,) = today(16, packet(51, f"1/2 0/1 0/15 9/15 0/1 1/5 {int(2 * tonnes)}/7 8/7 0/5"))
    assert category == step.result.areas[0].categories[0].M_AXLELOADCAT


@pytest.mark.parametrize(
    ("m_version", "older", "number", "expected"),
    [
        (16, packet(51, "1/2 1/1"), 51, {"D_TRACKINIT": 0}),
        (16, packet(39, "1/2 5/15 6/8"), 39, {"M_VOLTAGE": 4, "NID_CTRACTION": 1}),
        (16, packet(39, "1/2 5/15 0/8"), 39, {"M_VOLTAGE": 0, "NID_CTRACTION": None}),
        (17, packet(239, "1/2 5/15 2/4 7/10"), 39, {"M_VOLTAGE": 2, "NID_CTRACTION": 7}),
        (16, packet(44, "13/9 1/3"), 44, {"NID_XUSER": 102, "NID_NTC": 28}),
        (16, packet(44, "14/9"), 44, {"NID_XUSER": 14, "NID_NTC": None}),
        (16, packet(45, "0x20421F/24"), 45, {"Q_NETWORKTYPE": 2, "NID_MN": 0x20421F}),
        (16, packet(45, "0x901999/24"), 45, {"Q_NETWORKTYPE": None, "NID_MN": None}),
        (32, packet(45, "0x901999/24"), 45, {"Q_NETWORKTYPE": 2, "NID_MN": 0x901999}),
        (35, packet(245, "0/2"), 45, {"Q_NETWORKTYPE": 0, "NID_MN": None}),
        (16, packet(140, "0xFF12F345/32"), 140, {"NID_OPERATIONAL": 0x12345FFF}),
        (17, packet(200, "9/6"), 0, {"NID_VBCMK": 9}),
    ],
)
def test_single_values(today, m_version, older, number, expected):
    (step,) = today(m_version, older)
    assert step.result.LAYOUT.number == number
    assert {name: getattr(step.result, name) for name in expected} == expected


@pytest.mark.parametrize(
    ("m_version", "older", "name", "expected"),
    [
        (35, packet(46, "4/3 1/5 2/3"), "M_LEVELTR", [3, 2]),
        (16, packet(68, "1/2 0/1 0/30 2/4 1/5 0/30 3/4"), "M_TRACKCOND", [0, 3]),
        (32, packet(68, "1/2 0/1 0/30 2/4 0/5"), "M_TRACKCOND", [2]),
        (17, packet(206, "1/2 0/1 0/30 2/4 0/5"), "M_TRACKCOND", [2]),
        (16, packet(80, "1/2 0/15 0/2 0/37 0/5"), "Q_MAMODE", [1]),
        (16, packet(79, "1/2 0/31 1048575/20 0/5"), "M_POSITION", [16777215]),
        (32, packet(79, "1/2 0/31 1048575/24 0/5"), "M_POSITION", [1048575]),
        (32, packet(70, "1/2 0/1 0/15 1/2 4/7 0/5"), "M_LINEAXLELOADCAT", [0b11111]),
    ],
)
def test_repeated_values(today, m_version, older, name, expected):
    (step,) = today(m_version, older)
    (elements,) = (value for value in step.result.values().values() if isinstance(value, list))
    assert [element[name] for element in elements] == expected


@pytest.mark.parametrize(
    ("m_version", "number", "ending"), [(16, 72, ""), (33, 72, "0/2"), (34, 73, "0/2")]
)
def test_texts(today, m_version, number, ending):
    body = f"1/2 0/18 15/4 5/3 0/25 15/4 4/3 1/2 {ending} 1/8 65/8"
    (step,) = today(m_version, packet(number, body))
    text = step.result
    assert (text.LAYOUT.number, text.text) == (73, (65,))
    assert (text.M_LEVELTEXTDISPLAY, text.M_LEVELTEXTDISPLAY_end) == (4, 3)
    assert (text.Q_CONFTEXTDISPLAY, text.Q_TEXTREPORT) == (0, 0)


def test_route_suitability_keeps_only_traction_and_its_location(today):
    (step,) = today(16, packet(70, "1/2 0/1 100/15 1/2 40/7 2/5 20/15 2/2 4/8 3/15 2/2 1/8"))
    (change,) = step.result.changes
    assert (change.D_SUITABILITY, change.M_VOLTAGE, change.NID_CTRACTION) == (123, 3, 10)
    assert today(16, packet(70, "1/2 0/1 100/15 1/2 40/7 0/5"))[0].result is None
    assert today(16, packet(70, "1/2 1/1 100/15"))[0].result.D_TRACKINIT == 100


def test_a_sum_of_increments_is_shown_as_a_distance_even_beyond_its_bits(cli):
    older = balise(16, packet(70, "0/2 0/1 30000/15 1/2 40/7 1/5 10000/15 2/2 1/8"))
    status, out, _ = cli("decode", older.hex(), "--translate")
    assert (status, "40000  4000 m" in out) == (0, True)


def test_a_newer_packet_displaces_the_older_in_its_own_direction(today):
    older, newer = packet(39, "1/2 5/15 6/8", direction=2), packet(239, "1/2 5/15 0/4")
    reverse, nominal, _ = today(17, older, newer)
    assert (reverse.result.Q_DIR, nominal.result) == (0, None)
    assert today(16, packet(39, "1/2 5/15 4/8"))[0].result is None


def test_the_network_type_joins_packet_45(today):
    kind, network = today(35, packet(245, "1/2"), packet(45, "0x20421F/24"))
    assert (kind.result, network.result.Q_NETWORKTYPE) == (None, 1)


def test_received_messages(codec):
    stop = codec.decode(radio(15, "1/4 1/2 1/2 50/15"), "radio", version="1.0")
    assert codec.translate(stop)[0].result.D_REF == 0
    for version, lrbg in [("1.1", 16777215), ("2.0", 84 << 14 | 1203)]:
        accepted = codec.decode(radio(41), "radio", version=version)
        assert lrbg == codec.translate(accepted)[0].result.NID_LRBG


def report(mode=0):
    zeros = dict.fromkeys(["D_LRBG", "Q_DIRLRBG", "Q_DLRBG", "L_DOUBTOVER", "L_DOUBTUNDER"], 0)
    rest = {"Q_SCALE": 1, "NID_LRBG": 1, "Q_INTEGRITY": 0, "Q_DIRTRAIN": 1}
    return packets.PositionReport(**zeros, **rest, V_TRAIN=127, M_MODE=mode, M_LEVEL=3)


@pytest.fixture
def sent(codec):
    def translate(version, kind, *held, known=None, **values):
        message = Telegram(kind(T_TRAIN=0, NID_ENGINE=1, **values), held, "3.0")
        older = codec.translate_for(version, message, known)
        return older and codec.decode(codec.encode(older), "radio", version=version)

    return translate


@pytest.mark.parametrize(
    ("version", "modes", "speed"),
    [("1.0", [3, 0], 0), ("2.1", [15, 0], 0), ("2.2", [15, 16], 0), ("2.3", [15, 16], 127)],
)
def test_position_reports(sent, version, modes, speed):
    found = [sent(version, messages.TrainPositionReport, report(m)).packets[0] for m in (15, 16)]
    assert [(x.M_MODE, x.V_TRAIN, x.M_LEVEL) for x in found] == [(m, speed, 3) for m in modes]
    former = sent(version, messages.TrainPositionReport, report(), known={"M_LEVEL": 4})
    assert former.packets[0].M_LEVEL == 4


@pytest.mark.parametrize(
    ("version", "error", "expected"),
    [("1.1", 6, [7]), ("1.1", 7, []), ("2.0", 9, []), ("2.2", 9, [9])],
)
def test_error_reports(sent, version, error, expected):
    held = (report(), packets.ErrorReport(M_ERROR=error))
    found = sent(version, messages.TrainPositionReport, *held).packets[1:]
    assert [each.M_ERROR for each in found] == expected


def test_train_data(sent):
    traction = packets.TrainData.TractionSystem(M_VOLTAGE=0)
    same = {"L_TRAIN": 200, "V_MAXTRAIN": 32, "M_AIRTIGHT": 0}
    changed = {"NC_CDTRAIN": 6, "NC_TRAIN": 0b100, "M_LOADINGGAUGE": 2, "M_AXLELOADCAT": 8}
    data = packets.TrainData(**same, **changed, N_AXLE=4, traction_systems=(traction,))
    known = {"NID_OPERATIONAL": 0x12FFFFFF}
    older = sent("1.0", messages.ValidatedTrainData, report(), data, known=known).packets[1]
    translated = {"NC_TRAIN": 0b010_1000_0000_0000, "M_LOADINGGAUGE": 0, "M_AXLELOAD": 45}
    assert older == packets.TrainDataV1(**same, **known, **translated)
    for version, count in [("2.1", 1), ("2.2", 2)]:
        start = sent(version, messages.StartOfMissionReport, report(), data, Q_STATUSLRBG=1)
        assert len(start.packets) == count


def test_other_sent_messages(sent):
    request = sent("1.0", messages.AuthorityRequest, report(), Q_MARQSTREASON=0b01001)
    assert request.header.Q_TRACKDEL == 1
    stop = sent("1.0", messages.EmergencyStopAcknowledgement, report(), NID_EM=1, Q_EMERGENCYSTOP=3)
    assert stop.header.Q_EMERGENCYSTOP == 1
    end = sent("2.2", messages.EndOfMission, report(), Q_DESK=1)
    assert end.header == messages.EndOfMissionV2(T_TRAIN=0, NID_ENGINE=1)
    versions = packets.SupportedVersions(versions=(48,))
    session = sent("2.0", messages.SessionEstablished, versions, known={"numbers": [5]})
    assert session.packets == (packets.TelephoneNumbersV2(numbers=(5,)),)
    assert sent("1.1", messages.TextAcknowledged, report(), NID_TEXTMESSAGE=1) is None
