"""The conditions of SUBSET-036 4.3.2.5 are spelt out again here, on strings, as it words them."""

import random

import pytest

from etcs.model.codec.bits import FaultError
from etcs.model.codec.shaping import _product, _remainder
from etcs.telegrams import Bits, TelegramError

from helpers.telegram_samples import TSR, balise, refusal


@pytest.fixture
def coding(codec):
    return codec._language.shaping


def longest_run(coding, text, shift):
    valid = set(coding.words)
    words = [(text * 3)[start : start + 11] for start in range(shift, shift + 2 * len(text), 11)]
    return max(map(len, "".join("v" if int(w, 2) in valid else " " for w in words).split(" ")))


def broken(coding, text):
    n, found = len(text), set()
    b = text[::-1]
    if longest_run(coding, text, 0) < 2 * n // 11:
        found.add("alphabet")
    most = {shift: 2 if shift in (1, 10) else 10 if n == 1023 else 6 for shift in range(1, 11)}
    if any(longest_run(coding, text, shift) > limit for shift, limit in most.items()):
        found.add("off-synch")
    for i in range(0, n, 11) if n == 1023 else ():
        for k in range(-3, 4):
            distance = sum(b[(i - j) % n] != b[(i - 341 - k - j) % n] for j in range(1, 23))
            found |= {"aperiodicity"} if distance < (2 if k else 3) else set()
    for k in (1, 2, 3, 4):
        sampled = "".join(b[j * 2**k % n] for j in range(n))[::-1]
        if any(longest_run(coding, sampled, shift) > 30 for shift in range(11)):
            found.add("under-sampling")
    return found


def candidates(coding, form, rng):
    """Strings of valid words: as they are, with a period near 341, and spread out by 2 to 16."""
    n = form.size
    for _ in range(12):
        text = "".join(f"{rng.choice(coding.words):011b}" for _ in range(n // 11))
        yield text
        start, gap = 11 * rng.randrange(n // 11), 341 + rng.randrange(-4, 5)
        copied = {
            (start + gap + j) % n: text[(start + j) % n] for j in range(rng.randrange(19, 23))
        }
        yield "".join(copied.get(index, bit) for index, bit in enumerate(text))
        factor = 2 ** rng.randrange(1, 5)
        spread = {j * factor % n: bit for j, bit in enumerate(text[::-1])}
        yield "".join(spread[index] for index in reversed(range(n)))


def test_each_condition_is_checked_as_worded(coding):
    seen = set()
    for form in coding.formats:
        for text in candidates(coding, form, random.Random(36)):
            found = {fault.code for fault in coding.violations(int(text, 2), form)}
            assert found == broken(coding, text)
            seen |= found
    assert seen == {"alphabet", "off-synch", "aperiodicity", "under-sampling"}


def test_the_constants_have_the_properties_that_the_standard_states(coding):
    short, long = coding.formats
    assert (short.user_bits, long.user_bits) == (210, 830)
    assert _remainder(_product(short.g, 1 << 682 | 1 << 341 | 1), long.g) == 0
    assert coding.multiplier == 69069**3 % 2**32
    assert {word ^ 0o3777 for word in coding.words} == set(coding.words)


@pytest.mark.parametrize("count", [3, pytest.param(60, marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize(("size", "shaped_size"), [(210, 341), (830, 1023)])
def test_round_trip(codec, coding, size, shaped_size, count):
    rng = random.Random(size)
    for value in (0, 2**size - 1, *(rng.getrandbits(size) for _ in range(count))):
        shaped = codec.shape(Bits(value, size))
        assert len(shaped) == shaped_size
        assert broken(coding, shaped.binary()) == set()
        assert codec.read(bytes(shaped)).user_data == Bits(value, size)


@pytest.mark.parametrize("long", [False, True])
def test_every_single_bit_error_is_caught(codec, long):
    shaped = codec.shape(balise(48, TSR), long=long)
    for index in range(len(shaped)):
        (fault,) = codec.read(Bits(shaped.value ^ 1 << index, len(shaped))).faults
        assert (fault.code, fault.offset) == ("check-bits", len(shaped) - 85)


def test_an_inverted_or_rotated_telegram_is_read_with_a_warning(codec):
    text = codec.shape(balise(48, TSR)).binary()
    inverted = text.translate(str.maketrans("01", "10"))
    for data, warning in [
        (inverted, ("inverted", 231)),
        (text[-40:] + text[:-40], ("rotated", 40)),
    ]:
        reading = codec.read(data)
        assert reading.telegram == codec.decode(balise(48, TSR))
        assert [(fault.code, fault.offset) for fault in codec.warnings(reading)] == [warning]


def test_right_check_bits_are_not_enough(codec, coding):
    form = coding.formats[0]
    head = codec.shape(balise(48, TSR)).value >> 110 << 110
    codes = set()
    for tail in range(0b011 << 22, (0b011 << 22) + 70_000, 3):
        start = head | tail << 85
        with pytest.raises(FaultError) as caught:
            coding.unshape(Bits(start | _remainder(start, _product(form.f, form.g)) ^ form.g, 341))
        if len(codes := codes | {caught.value.fault.code}) == 2:
            break
    assert codes == {"alphabet", "control-bits"}


def test_user_data_of_a_shaped_length_stays_user_data(codec):
    data = balise(48, TSR).resized(344, 1)
    assert codec.read(data).shaped is None
    assert not codec.read(data).faults
    assert [fault.code for fault in codec.read(data, shaped=True).faults] == ["check-bits"]
    assert [fault.code for fault in codec.read(TSR, shaped=True).faults] == ["shaped-length"]


def test_the_short_format_is_chosen_while_the_data_fits(codec):
    header = codec.decode(balise(48)).header
    for spare, size in [(120, 341), (121, 1023)]:
        data = codec.packets.OutsideData(Q_DIR=1, NID_XUSER=1, OTHER_DATA=Bits(0xFFFF, spare))
        telegram = type(codec.decode(balise(48)))(header, (data,), "3.0")
        shaped = codec.shape(codec.encode(telegram))
        assert (len(shaped), codec.decode(shaped).packets[0]) == (size, data)
    assert refusal(TelegramError, codec.shape, balise(48, *[TSR] * 11)) == (
        "telegram: error: bit 830, user data: a balise holds 830 bits, and this takes more "
        "(SUBSET-036 4.3.1.2) [too-long]"
    )
