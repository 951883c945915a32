"""Every layout of every version, on values drawn from the spec; then bits drawn from nowhere."""

import json
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

from etcs.simulation.telegrams.decoding import Decoding
from etcs.simulation.telegrams.from_json import from_json
from etcs.simulation.telegrams.json_output import report_json
from etcs.simulation.telegrams.text_output import TextOutput
from etcs.telegrams import Bits, Telegram, packets

from helpers.telegram_samples import GRADIENT, LEVEL_1_MA, LEVEL_2_MA, TSR, balise, radio
from helpers.telegram_strategies import Strategies, bits_of

VERSIONS = ["1.0", "1.1", "2.0", "2.1", "2.2", "2.3", "3.0"]
EFFORTS = [3, pytest.param(25, marks=pytest.mark.exhaustive)]


def each_layout(spec, version, kind, examples, check):
    strategies = Strategies(spec.layouts, version)
    assert strategies.of_kind(kind)
    for layout in strategies.of_kind(kind):

        @settings(max_examples=examples, database=None)
        @given(getattr(strategies, kind)(layout))
        def run(fields):
            check(layout, fields)  # noqa: B023 (it runs at once)

        run()


def read_back(codec, data, kind, version, fields):
    reading = codec.read(data, kind, version=version, shaped=False)
    assert not reading.faults
    found = [(f.name, f.raw, f.variable.width) for part in reading.sections() for f in part.fields]
    assert found == fields
    return reading


@pytest.mark.parametrize("examples", EFFORTS)
@pytest.mark.parametrize("version", VERSIONS)
def test_every_packet(spec, codec, version, examples):
    def check(layout, fields):
        kind = "train-packet" if layout.to_track else "packet"
        (packet,) = read_back(codec, bits_of(fields), kind, version, fields).packets
        assert type(packet).__name__ == layout.name
        assert codec.encode_packet(packet, version) == bits_of(fields)
        if not layout.to_track:
            check_translation(codec, packet, version)

    each_layout(spec, version, "packet", examples, check)


def check_translation(codec, packet, version):
    """Whatever is not left open is a valid packet of the newest version."""
    header = codec.decode(balise(48)).header
    for step in codec.translate(Telegram(header, (packet,), version))[1:]:
        if step.result is not None:
            assert "3.0" in step.result.LAYOUT.versions
            unknown_number = getattr(packet, "NID_OPERATIONAL", 0) == 0xFFFFFFFF
            no_system = getattr(step.result, "NID_XUSER", 0) == 102 and step.result.NID_NTC is None
            if not (step.open or unknown_number or no_system):
                codec.encode_packet(with_sums_capped(packet, step.result))


def with_sums_capped(source, result):
    """The increments of a version 1 packet 70 may add up to more than their 15 bits."""
    if not isinstance(source, packets.RouteSuitabilityV1) or not result.changes:
        return result
    capped = (replace(c, D_SUITABILITY=min(c.D_SUITABILITY, 2**15 - 1)) for c in result.changes)
    return replace(result, changes=tuple(capped))


@pytest.mark.parametrize("examples", EFFORTS)
@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("kind", ["message", "telegram"])
def test_every_message_and_telegram(spec, codec, kind, version, examples):
    def check(layout, fields):
        data = bits_of(fields)
        data = data.resized(len(data) + -len(data) % 8, kind == "telegram")
        way = "radio" if kind == "message" else "telegram"
        reading = read_back(codec, data, way, version, fields)
        assert type(reading.header).__name__ == layout.name
        assert codec.encode(replace(reading.telegram, fill=None)) == data
        (decoded,) = Decoding(codec._language, way, version, False).argument(data.binary())
        report = json.loads(json.dumps(report_json(decoded)))
        assert from_json(codec._language, report, None).content == reading.telegram

    each_layout(spec, version, kind, examples, check)


def test_the_versions_have_the_packets_and_messages_of_the_standard_s_lists(spec):
    """Counted in 7.4.1, 8.5 and their replacements. Version 1.1 also knows 76 and 255."""
    counts = {}
    for version in ("1.1", "2.0", "2.2", "2.3", "3.0"):
        strategies = Strategies(spec.layouts, version)
        kinds = [(kind, way) for kind in ("packet", "message") for way in (False, True)]
        counts[version] = [len(strategies.of_kind(*kind)) for kind in kinds]
    assert counts == {
        "1.1": [48 + 2, 7, 20, 16],
        "2.0": [55, 8, 20, 17],
        "2.2": [55, 8, 20, 17],
        "2.3": [58, 10, 24, 19],
        "3.0": [57, 10, 24, 19],
    }


def damaged(rng, data):
    if rng.random() < 0.2:
        size = rng.choice([rng.randrange(1, 1100), 341, 1023])
        return Bits(rng.getrandbits(size), size)
    for _ in range(rng.randrange(4)):
        data = Bits(data.value ^ 1 << rng.randrange(len(data)), len(data))
    return data.resized(rng.choice([len(data)] * 3 + [rng.randrange(1, 900)]), rng.randrange(2))


@pytest.mark.parametrize("rounds", [2500, pytest.param(200_000, marks=pytest.mark.exhaustive)])
def test_fuzzing_gives_a_result_or_a_located_fault(codec, rounds):
    rng = random.Random(26)
    seeds = [("telegram", balise(v, LEVEL_1_MA, GRADIENT, TSR)) for v in (17, 33, 48, 49)]
    seeds += [("radio", radio(3, "", LEVEL_2_MA, GRADIENT, TSR)), ("radio", radio(24, "", TSR))]
    seeds += [("packet", TSR), ("train-packet", TSR), ("loop", balise(32, TSR))]
    seeds.append(("telegram", codec.shape(balise(32, TSR))))
    codes, output = set(), TextOutput(codec._language)
    for _ in range(rounds):
        kind, seed = rng.choice(seeds)
        data, version = damaged(rng, seed), rng.choice([*VERSIONS, "3.1"])
        (decoded,) = Decoding(codec._language, kind, version, translate=True).argument(
            data.binary()
        )
        errors = decoded.errors
        assert all(0 <= e["offset"] <= len(data) and e["variable"] and e["clause"] for e in errors)
        assert output.text(decoded) or errors
        codes.update(error["code"] for error in errors)
    lengths = {"truncated", "packet-length", "message-length"}
    assert codes >= lengths | {"spare", "unknown-packet", "unknown-message", "check-bits"}
