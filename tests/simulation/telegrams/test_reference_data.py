"""The layouts were written from the standard; these telegrams come from other people."""

import json

import pytest

from etcs.telegrams import Bits, TelegramError

from helpers.files import shared
from helpers.telegram_samples import fields_of

SETS = ["amsterdam-utrecht", "ertmsformalspecs", "subset076"]
# It gives packet 51 of version 1.1 a D_TRACKINIT, which 6.5.1.5.10 does not have.
AGAINST_THE_STANDARD = "efs-212"


def items(name):
    return json.loads(shared(f"trackside/telegrams/{name}.json").read_text())["items"]


def sound(name):
    return [item for item in items(name) if item["id"] != AGAINST_THE_STANDARD]


def kind_of(item):
    return "telegram" if item["kind"] == "balise" else "radio"


@pytest.mark.parametrize("name", SETS)
def test_each_gives_the_listed_values_and_the_same_bits(codec, name):
    for item in sound(name):
        reading = codec.read(item["hex"], kind_of(item), version=item["version"])
        assert not reading.faults, item["id"]
        assert fields_of(reading) == [item["header"], *item["packets"]], item["id"]
        telegram = reading.telegram
        unfilled = type(telegram)(telegram.header, telegram.packets, telegram.version)
        assert codec.encode(unfilled).hex() == item["hex"], item["id"]


def test_version_1_has_no_d_trackinit_in_packet_51(codec):
    item = next(each for each in items("ertmsformalspecs") if each["id"] == AGAINST_THE_STANDARD)
    with pytest.raises(TelegramError) as caught:
        codec.decode(item["hex"])
    assert [fault.message for fault in caught.value.faults] == [
        "it says 41 bits, but packet 51 takes 26; "
        "it is shown as version 2.0 lays it out, which fits"
    ]
    assert fields_of(codec.read(item["hex"])) == [item["header"], *item["packets"]]


@pytest.mark.parametrize("name", SETS)
def test_the_commands_undo_each_other(cli, tmp_path, name):
    for kind, version in sorted({(kind_of(item), item["version"]) for item in sound(name)}):
        lines = [i["hex"] for i in sound(name) if (kind_of(i), i["version"]) == (kind, version)]
        (tmp_path / "in.txt").write_text("\n".join(lines))
        options = ["--radio", "--system-version", version] if kind == "radio" else []
        extras = ["--translate", "--mode", "FS", "--level", "2", "--format", "json"]
        decoded = cli("decode", "in.txt", *options, *extras)
        (tmp_path / "out.json").write_text(decoded.out)
        encoded = cli("encode", "out.json")
        assert (decoded.status, encoded.status, encoded.out.split()) == (0, 0, lines)


def test_the_listed_values_encode_as_they_are(cli, tmp_path):
    listed = items("amsterdam-utrecht")
    (tmp_path / "items.json").write_text(json.dumps(listed, indent=1))
    assert cli("encode", "items.json").out.split() == [item["hex"] for item in listed]


def test_single_packets(codec):
    inconsistent = []
    for item in items("single-packets"):
        reading = codec.read(item["hex"], "packet", version=item["version"])
        assert fields_of(reading) == [item["fields"]]
        if item["l_packet_consistent"]:
            given = Bits(int(item["hex"], 16), 4 * len(item["hex"])).resized(item["bits"], 0)
            assert not reading.faults
            assert codec.encode_packet(reading.packets[0], item["version"]) == given
        else:
            inconsistent += [(fault.code, fault.variable) for fault in reading.faults]
    assert inconsistent == [("packet-length", "L_PACKET")]


def test_shaped_telegrams_give_their_user_bits(codec):
    for item in items("shaped"):
        reading = codec.read(item["shaped_hex"])
        given = Bits(int(item["user_hex"], 16), 4 * len(item["user_hex"]))
        assert reading.user_data == given.resized(item["user_bits"], 0)
        if "packets" in item:
            assert fields_of(reading) == [item["header"], *item["packets"]]
        else:
            assert reading.faults[-1].code == "unknown-version"


def test_shaping_finds_the_telegrams_of_the_other_encoders(codec):
    """All but one pattern, which has seven valid words out of step where six are allowed."""
    different = []
    for item in items("shaped"):
        reading = codec.read(item["shaped_hex"])
        if codec.shape(reading.user_data).hex() != item["shaped_hex"]:
            different.append((item["M_VERSION"], codec.warnings(reading)[0].code))
    assert different == [(122, "off-synch")]


def test_shaped_telegrams_through_the_commands(cli, tmp_path):
    listed = [item for item in items("shaped") if item["M_VERSION"] != 122]
    (tmp_path / "in.txt").write_text("\n".join(item["shaped_hex"] for item in listed))
    out = cli("decode", "in.txt", "--format", "json").out
    (tmp_path / "out.json").write_text(out)
    user = [item["user_hex"] for item in listed]
    assert [json.loads(line)["user_hex"] for line in out.splitlines()] == user
    assert cli("encode", "out.json").out.split() == [item["shaped_hex"] for item in listed]
    assert cli("encode", "out.json", "--user").out.split() == user
