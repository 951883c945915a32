"""The generated decoders find each spare value, and each end of the data, where it is."""

import random

import pytest

from etcs.codegen.loader import load_package
from etcs.model.codec.decoder import read_message, read_packet
from etcs.spec.language.loader import load_text
from etcs.telegrams import Bits

from helpers.telegram_samples import bits

VERSIONS = ["1.0", "1.1", "2.0", "2.1", "2.2", "2.3", "3.0"]

# Its repetitions have the names of things that the generated functions use.
AWKWARD = """\
versions 1.0 2.0 @1
variable NID_PACKET 8 bits @1
variable N_ITER 2 bits @1
variable Q_MORE 1 bits @1
variable D_SIGNED 4 bits until 1.0 @1
    -6..5
variable D_SIGNED 5 bits since 2.0 @1
    -6..5
packet 1 Awkward to RBC @1
    Q_MORE
    once and N_ITER times messages
        N_ITER times range
            D_SIGNED
        if Q_MORE = 1
            N_ITER times list
                Q_MORE
                if Q_MORE = 1
                    D_SIGNED
"""


def fields(reading):
    return [field for section in reading.sections() for field in section.fields]


def random_readings(language, version, rounds):
    """Each packet and message of a version, followed by random bits, with the way to read it."""
    rng, dialect = random.Random(version), language.dialect(version)
    ways = [
        (dialect.to_train, lambda data: read_packet(language, data, version)),
        (dialect.to_track, lambda data: read_packet(language, data, version, True)),
        (dialect.messages, lambda data: read_message(language, data, version)),
    ]
    for numbers, read in ways:
        for number in [*numbers] * rounds:
            yield read, read(Bits(number, 8) + Bits(rng.getrandbits(400), 400))


@pytest.mark.parametrize("version", VERSIONS)
def test_just_the_values_that_the_spec_leaves_spare_are_faults(codec, version):
    found = 0
    for _, reading in random_readings(codec._language, version, 10):
        read = [(f, f.variable.signed(f.raw)) for f in fields(reading)]
        spare = [(f.offset, f.name) for f, value in read if not f.variable.allows(value)]
        assert [(f.offset, f.variable) for f in reading.faults if f.code == "spare"] == spare
        found += len(spare)
    assert found > 100


@pytest.mark.parametrize("version", ["1.0", "3.0"])
def test_data_that_ends_within_a_variable_names_it_and_shows_all_before_it(codec, version):
    for read, whole in random_readings(codec._language, version, 1):
        first = next(whole.sections()).fields
        for index, field in enumerate(first):
            cut = read(whole.user_data.resized(field.offset + field.variable.width - 1, 0))
            fault = cut.faults[-1]
            assert (fault.code, fault.offset) == ("truncated", field.offset)
            assert fault.variable == field.name
            assert [f.raw for f in fields(cut)] == [f.raw for f in first[:index]]


@pytest.mark.parametrize(("version", "width"), [("1.0", 4), ("2.0", 5)])
def test_nested_repetitions_signs_and_widths_that_differ_between_versions(version, width):
    language = load_package(load_text(AWKWARD)).codec.LANGUAGE
    minus_6, minus_7 = (f"{2**width - n}/{width}" for n in (6, 7))
    data = bits(f"1/8 1/1 2/2 5/{width} {minus_6} 1/2 0/1 1/2 0/2 1/2 1/1 {minus_7}")
    reading = read_packet(language, data, version, to_track=True)
    assert reading.packets[0].values() == {
        "Q_MORE": 1,
        "messages": [
            {"range": [5, -6], "list": [{"Q_MORE": 0}]},
            {"range": [], "list": [{"Q_MORE": 1, "D_SIGNED": -7}]},
        ],
    }
    assert list(map(str, reading.faults)) == [
        f"bit {len(data) - width}, D_SIGNED: -7 is a spare value (1)"
    ]
