"""Plain and fixed texts from trackside (3.12.3)."""

import pytest

from etcs.model.braking.train_data import BrakeInterfaces
from etcs.model.codec.decoder import read_message
from etcs.model.contract import Level, Mode
from etcs.model.interface.setup import Equipment
from etcs.model.texts.trackside_texts import MOST_TEXTS
from etcs.telegrams import messages, packets

from helpers.lineside import NOMINAL, engage_ato, shorter_authority, train

FS, SR, ANY_MODE, L0, L1, ANY_LEVEL = 0, 2, 15, 0, 2, 4
UNUSED = NOMINAL | {
    "Q_TEXTCLASS": 0, "Q_TEXTDISPLAY": 0, "Q_TEXTCONFIRM": 0, "T_TEXTDISPLAY": 1023,
    "D_TEXTDISPLAY": 32767, "M_MODETEXTDISPLAY": ANY_MODE, "M_LEVELTEXTDISPLAY": ANY_LEVEL,
    "L_TEXTDISPLAY": 32767, "M_MODETEXTDISPLAY_end": ANY_MODE, "M_LEVELTEXTDISPLAY_end": ANY_LEVEL,
}  # fmt: skip
ASKED = {"Q_TEXTCONFIRM": 1, "Q_CONFTEXTDISPLAY": 0, "Q_TEXTREPORT": 0}
REPORTED = ASKED | {"Q_TEXTREPORT": 1, "NID_TEXTMESSAGE": 9, "NID_C": 1, "NID_RBC": 1}


def text(words="Gleis 3 gesperrt ä", **values):
    return packets.PlainText.of(UNUSED | {"text": words.encode("latin-1")} | values)


def shown(rig, *places):
    return [bool(rig.move(at).track_texts) for at in places]


def override(rig):
    rig.wait(1)
    assert rig.driver("select_override").mode == Mode.SR
    return bool(rig.out.track_texts)


@pytest.mark.clause("3.12.3.1.10", "3.12.3.4.3.1.3", "3.12.3.4.3.1.4")
def test_a_text_without_conditions_shows_at_once_and_stays():
    fixed = packets.FixedText.of(UNUSED | ASKED | {"Q_TEXT": 0, "Q_TEXTCLASS": 1})
    rig = train(text(Q_TEXTDISPLAY=1), fixed)
    assert rig.move(2000).track_texts == (
        ("Gleis 3 gesperrt ä", False, False, False),
        ("Level crossing not protected", True, True, True),
    )
    assert "Gleis 3 gesperrt ä" in rig.out.texts


@pytest.mark.clause("3.12.3.4.2", "3.12.3.4.3", "3.12.3.4.5", "A.3.5.1")
def test_a_text_shows_over_a_stretch_and_only_once():
    rig = train(text(D_TEXTDISPLAY=200, L_TEXTDISPLAY=100))
    assert shown(rig, 199, 200.5, 199.5, 299, 300.5, 299.5) == [0, 1, 1, 1, 0, 0]


@pytest.mark.clause("3.12.3.4.3")
def test_time_counts_from_the_start():
    rig = train(text(D_TEXTDISPLAY=200, T_TEXTDISPLAY=20))
    assert shown(rig, 200, 399, 401) == [1, 1, 0]


@pytest.mark.clause("3.12.3.4.2", "3.12.3.4.3")
def test_a_mode_starts_a_text_and_leaving_it_ends_one():
    assert override(train(text(M_MODETEXTDISPLAY=SR)))
    assert not train(text(M_MODETEXTDISPLAY=SR)).out.track_texts
    assert not override(train(text(M_MODETEXTDISPLAY_end=FS)))
    assert override(train(text(M_MODETEXTDISPLAY_end=SR)))


@pytest.mark.clause("3.12.3.4.2", "3.12.3.4.3")
def test_a_level_starts_a_text_and_leaving_it_ends_one():
    fixed = packets.FixedText.of(UNUSED | {"Q_TEXT": 1, "M_LEVELTEXTDISPLAY_end": L1})
    rig = train(text("unfitted", M_LEVELTEXTDISPLAY=L0), fixed)
    assert [each.text for each in rig.out.track_texts] == ["Acknowledgement"]
    order = {"D_LEVELTR": 32767, "levels": [{"M_LEVELTR": 0, "L_ACKLEVELTR": 0}]}
    rig.group(packets.LevelTransitionOrder.of(NOMINAL | order))
    assert [each.text for each in rig.out.track_texts] == ["unfitted"]


@pytest.mark.clause("3.12.3.4.3.1", "3.12.3.4.3.1.1")
def test_all_start_conditions_must_hold_at_once():
    rig = train(text(Q_TEXTDISPLAY=1, D_TEXTDISPLAY=100, M_MODETEXTDISPLAY=FS))
    assert shown(rig, 99, 101) == [0, 1]
    rig = train(text(Q_TEXTDISPLAY=1, D_TEXTDISPLAY=100, M_MODETEXTDISPLAY=FS))
    assert [override(rig), *shown(rig, 101)] == [0, 0]


@pytest.mark.clause("3.12.3.4.3.1", "3.12.3.4.3.1.2")
def test_all_end_conditions_may_be_met_one_after_another():
    rig = train(text(Q_TEXTDISPLAY=1, D_TEXTDISPLAY=0, L_TEXTDISPLAY=50, M_MODETEXTDISPLAY_end=FS))
    assert [override(rig), *shown(rig, 49, 51)] == [1, 1, 0]


@pytest.mark.clause("3.12.3.4.6")
def test_the_length_counts_from_the_start_location_whatever_starts_the_text():
    rig = train(text(D_TEXTDISPLAY=500, M_MODETEXTDISPLAY=FS, L_TEXTDISPLAY=100))
    assert shown(rig, 10, 599, 601) == [1, 1, 0]


@pytest.mark.clause("3.12.3.4.4")
def test_a_text_that_ends_at_once_is_neither_shown_nor_enforced():
    rig = train(text(**ASKED | {"Q_TEXTCONFIRM": 3}, T_TEXTDISPLAY=0))
    assert (rig.out.track_texts, rig.logged("text"), rig.logged("brake")) == ((), [], [])


@pytest.mark.clause("3.12.3.4.3.2", "3.12.3.4.7.2")
@pytest.mark.parametrize("also_needed", [0, 1])
def test_an_early_acknowledgement(also_needed):
    values = ASKED | {"Q_CONFTEXTDISPLAY": also_needed, "Q_TEXTCONFIRM": 2}
    rig = train(text(**values, D_TEXTDISPLAY=0, L_TEXTDISPLAY=100))
    rig.driver("ack_plain_text")
    assert [each.awaits_acknowledgement for each in rig.out.track_texts] == [False] * also_needed
    assert shown(rig, 101) == [0]
    assert not rig.logged("brake")


@pytest.mark.clause("3.12.3.4.7", "3.12.3.4.7.1", "3.14.1.7.5")
@pytest.mark.parametrize(("confirm", "brakes"), [(1, (0, 0)), (2, (1, 0)), (3, (1, 1))])
def test_a_late_acknowledgement(confirm, brakes):
    rig = train(text(**ASKED | {"Q_TEXTCONFIRM": confirm}, D_TEXTDISPLAY=0, L_TEXTDISPLAY=100))
    assert not rig.move(99).service_brake
    assert shown(rig, 150) == [1]
    assert (rig.out.service_brake, rig.out.emergency_brake) == brakes
    assert rig.driver("ack_fixed_text").track_texts
    out = rig.driver("ack_plain_text")
    assert (out.track_texts, out.service_brake, out.emergency_brake) == ((), False, False)


@pytest.mark.clause("3.14.1.7.5")
def test_the_brake_stays_on_for_a_second_text():
    values = ASKED | {"D_TEXTDISPLAY": 0, "L_TEXTDISPLAY": 100}
    fixed = packets.FixedText.of(UNUSED | values | {"Q_TEXTCONFIRM": 2, "Q_TEXT": 1})
    rig = train(text(**values | {"Q_TEXTCONFIRM": 3}), fixed)
    assert rig.move(101).emergency_brake
    out = rig.driver("ack_plain_text")
    assert (out.service_brake, out.emergency_brake) == (True, False)
    assert not rig.driver("ack_fixed_text").service_brake


@pytest.mark.clause("3.12.3.5.2", "3.12.3.5.3")
def test_the_acknowledgement_is_reported_and_frees_the_identifier():
    rig = train(level=Level.L2, rbc=(1, 1), lrbg=(1, 1))

    def send(stamp, words):
        header = messages.GeneralMessage(T_TRAIN=stamp, M_ACK=0, NID_LRBG=1 << 14 | 1)
        return [
            each.text for each in rig.radio((1, 1), header, text(words, **REPORTED)).track_texts
        ]

    assert send(1, "first") == send(2, "second") == ["first"]
    assert rig.logged("rejected")[-1].details["exception"] == "[12]"
    rig.driver("ack_plain_text")
    sent = [read_message(rig.standard.language, e.data, "3.0").header for e in rig.sent if e.data]
    assert [h.NID_TEXTMESSAGE for h in sent if h.LAYOUT.number == 158] == [9]
    assert send(3, "third") == ["third"]


@pytest.mark.clause("3.12.3.5.3")
def test_a_balise_cannot_reuse_an_identifier_either():
    rig = train(text("first", **REPORTED))
    assert [each.text for each in rig.group(text("second", **REPORTED)).track_texts] == ["first"]


@pytest.mark.clause("A.3.4.1.3")
def test_a_shortened_authority_deletes_only_texts_that_start_beyond_it():
    fixed = packets.FixedText.of(UNUSED | {"Q_TEXT": 1, "D_TEXTDISPLAY": 900, "L_TEXTDISPLAY": 900})
    rig = train(text(D_TEXTDISPLAY=1100), fixed)
    rig.group(shorter_authority(1000))
    rig.group(shorter_authority(5000))
    assert [each.text for each in rig.move(1500).track_texts] == ["Acknowledgement"]


@pytest.mark.clause("6.6.2.1.1")
def test_operating_version_1_an_acknowledgement_always_ends_the_text():
    rig = train(system_version="1.1", level=Level.L2, rbc=(1, 1), lrbg=(1, 1), version="1.1")
    rig.group(text(**ASKED | {"Q_CONFTEXTDISPLAY": 1}))
    assert rig.out.track_texts
    assert not rig.driver("ack_plain_text").track_texts


def test_texts_that_never_end_do_not_pile_up():
    rig = train(text("asked", **ASKED))
    for number in range(MOST_TEXTS):
        rig.group(text(str(number)))
    assert [each.text for each in rig.out.track_texts] == ["asked", *map(str, range(1, MOST_TEXTS))]


@pytest.mark.clause("6.6.2.2.4", "6.6.2.2.5", "6.6.2.2.6", "6.6.4.2.2")
@pytest.mark.parametrize(("version", "as_fs"), [("1.1", True), ("2.1", True), ("3.0", False)])
def test_an_older_text_takes_automatic_driving_for_full_supervision(version, as_fs):
    def older(**values):
        if not as_fs:
            return text(**values)
        levels = {"M_LEVELTEXTDISPLAY": 5, "M_LEVELTEXTDISPLAY_end": 5}
        layout = packets.PlainTextV1 if version == "1.1" else packets.PlainTextV2
        return layout.of(text(**values).values() | levels)

    rig = train(older(M_MODETEXTDISPLAY_end=FS), version=version, system_version=version)
    engage_ato(rig)
    rig.group(older(M_MODETEXTDISPLAY=FS, M_MODETEXTDISPLAY_end=FS), version=version)
    assert len(rig.out.track_texts) == 2 * as_fs
    assert not override(rig)


@pytest.mark.clause("3.12.3.3.1")
def test_a_fixed_text_follows_the_language_and_no_other_can_be_selected():
    rig = train(packets.FixedText.of(UNUSED | {"Q_TEXT": 0}))
    rig.wait(1)
    for language in ("de", "xx"):
        (shown,) = rig.driver("enter_language", language=language).track_texts
        assert shown.text.startswith("Bahnübergang")


def test_the_emergency_brake_that_stands_in_for_a_text_is_logged_once():
    asked = text(**ASKED | {"Q_TEXTCONFIRM": 2}, T_TEXTDISPLAY=5)
    rig = train(asked, equipment=Equipment(brakes=BrakeInterfaces(service_brake=False)))
    assert rig.wait(30).emergency_brake
    assert [event.clause for event in rig.logged("brake")].count("3.13.10.2.3") == 1
    assert not rig.driver("ack_plain_text").emergency_brake
