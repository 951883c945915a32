"""The coding of a balise telegram for the air gap. Clauses here are those of SUBSET-036.

A telegram is one integer, whose bit i is the standard's b(i). A polynomial is an integer too.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

from etcs.model.codec.bits import Bits, Fault, FaultError

# The frame of 4.3.1.2: where each part ends, counted from the last bit.
WORD, BLOCK = 11, 10
CHECK_END, EXTRA_END, SCRAMBLING_END, CONTROL_END = 85, 95, 107, 110
CONTROL, INVERTED = 0b001, 0b100
REGISTER = 32
APERIODIC_GAP = 341
UNDER_SAMPLING = (2, 4, 8, 16)

_WORD_MASK, _BLOCK_MASK = (1 << WORD) - 1, (1 << BLOCK) - 1


class ShapingFormat(NamedTuple):
    """The long or the short telegram, with the limits of 4.3.2.5."""

    name: str
    size: int
    f: int
    g: int
    off_synch: tuple[int, ...]
    under_sampling: int
    aperiodicity: tuple[int, ...]

    @property
    def blocks(self) -> int:
        """The number of 11-bit words that carry the user data."""
        return (self.size - CONTROL_END) // WORD

    @property
    def user_bits(self) -> int:
        """The number of bits of user data."""
        return self.blocks * BLOCK


class Unshaped(NamedTuple):
    """A telegram that passed the receiver's checks. It had to be turned left by `rotation` bits."""

    user_data: Bits
    format: ShapingFormat
    telegram: int
    inverted: bool
    rotation: int

    @property
    def scrambling_bits(self) -> int:
        """The 12 bits that set the scrambler's first state."""
        return self.telegram % (1 << SCRAMBLING_END) >> EXTRA_END

    @property
    def extra_shaping_bits(self) -> int:
        """The 10 bits that the encoder chose so that the check bits meet the conditions."""
        return self.telegram % (1 << EXTRA_END) >> CHECK_END


def _remainder(value: int, divisor: int) -> int:
    size = divisor.bit_length()
    while (excess := value.bit_length() - size) >= 0:
        value ^= divisor << excess
    return value


def _product(first: int, second: int) -> int:
    total = 0
    for exponent in range(first.bit_length()):
        total ^= (first >> exponent & 1) * second << exponent
    return total


@cache
def _extra_checks(divisor: int) -> list[int]:
    """What each choice of the extra shaping bits adds to the check bits."""
    return [_remainder(extra << CHECK_END, divisor) for extra in range(1 << EXTRA_END - CHECK_END)]


def _split(value: int, count: int, width: int) -> list[int]:
    return [value >> width * index & (1 << width) - 1 for index in reversed(range(count))]


def _joined(parts: list[int], width: int) -> int:
    return sum(part << width * index for index, part in enumerate(reversed(parts)))


def _rotated(telegram: int, size: int, left: int) -> int:
    return (telegram << left | telegram >> size - left) & (1 << size) - 1


def _refusal(code: str, offset: int, part: str, message: str, clause: str) -> FaultError:
    return FaultError(code, offset, part, message, f"SUBSET-036 {clause}")


@dataclass(frozen=True)
class BaliseCoding:
    """The constants of the coding. `formats` runs from the shortest to the longest."""

    multiplier: int
    scrambler: int
    formats: tuple[ShapingFormat, ...]
    words: tuple[int, ...]

    @cached_property
    def _blocks(self) -> dict[int, int]:
        return {word: block for block, word in enumerate(self.words)}

    @cached_property
    def _formats_by_size(self) -> dict[int, ShapingFormat]:
        forms = reversed(self.formats)
        return {size: f for f in forms for size in range(f.size, f.size + -f.size % 8 + 1)}

    @cached_property
    def most_user_bits(self) -> int:
        """The number of bits of user data that the longest format holds."""
        return self.formats[-1].user_bits

    def format_of(self, size: int) -> ShapingFormat | None:
        """Return the format that has this size, give or take the fill to a whole byte."""
        return self._formats_by_size.get(size)

    def resembles(self, data: Bits) -> bool:
        """Return whether data is a shaped telegram, even a damaged one, and not user data."""
        if (form := self.format_of(data.size)) is None:
            return False
        telegram = data.value >> data.size - form.size
        words = _split(telegram, form.size // WORD, WORD)
        # Half of all words are valid, so user data next to never has seven in eight.
        mostly_valid = 8 * sum(word in self._blocks for word in words) >= 7 * len(words)
        divisible = telegram != 0 and not _remainder(telegram, form.g)
        return form.size > self.most_user_bits + 8 or mostly_valid or divisible

    def _scrambled(self, bits: int, size: int, scrambling: int, undo: bool) -> int:
        """Steps 2 and 3 of 4.3.2.2. The register is fed the scrambled bits either way."""
        state, result = self.multiplier * scrambling % (1 << REGISTER), 0
        for index in reversed(range(size)):
            given = bits >> index & 1
            made = given ^ state >> REGISTER - 1
            result = result << 1 | made
            state = (state << 1 ^ (self.scrambler if (given if undo else made) else 0)) % (
                1 << REGISTER
            )
        return result

    def unshape(self, data: Bits) -> Unshaped:
        """Check one period of a telegram as the basic receiver does, and decode it (4.3.4.1)."""
        if (form := self.format_of(data.size)) is None:
            sizes = " or ".join(str(each.size) for each in self.formats)
            message = f"a shaped telegram has {sizes} bits, not {data.size}"
            raise _refusal("shaped-length", data.size, "telegram", message, "4.3.1.2")
        telegram, rotation = _synchronised(data.value >> data.size - form.size, form)
        for fault in self._alphabet(telegram, form):
            raise FaultError(fault.code, fault.offset, fault.variable, fault.message, fault.clause)
        if inverted := bool(telegram >> SCRAMBLING_END & INVERTED):
            telegram ^= (1 << form.size) - 1
        if telegram % (1 << CONTROL_END) >> SCRAMBLING_END != CONTROL:
            offset, message = form.size - CONTROL_END, "unknown telegram format"
            raise _refusal("control-bits", offset, "control bits", message, "4.3.4.2")
        found = Unshaped(Bits(), form, telegram, inverted, rotation)
        words = _split(telegram >> CONTROL_END, form.blocks, WORD)
        scrambled = _joined([self._blocks.get(word, 0) for word in words], BLOCK)
        plain = self._scrambled(scrambled, form.user_bits, found.scrambling_bits, undo=True)
        first, *others = _split(plain, form.blocks, BLOCK)
        user = _joined([first - sum(others) & _BLOCK_MASK, *others], BLOCK)
        return found._replace(user_data=Bits(user, form.user_bits))

    def shape(self, user: Bits, form: ShapingFormat, prefer: tuple[int, int] | None = None) -> Bits:
        """Return the first telegram for the user data that meets the conditions of 4.3.2.5.

        `prefer` is the scrambling bits and extra shaping bits to try first.
        """
        blocks = _split(user.resized(form.user_bits, 1).value, form.blocks, BLOCK)
        plain = _joined([sum(blocks) & _BLOCK_MASK, *blocks[1:]], BLOCK)
        extras = range(1 << EXTRA_END - CHECK_END)
        choices = product(range(1 << SCRAMBLING_END - EXTRA_END), [extras])
        preferred = [(prefer[0], range(prefer[1], prefer[1] + 1))] if prefer else []
        for scrambling, some in (*preferred, *choices):
            for telegram in self._candidates(plain, form, scrambling, some):
                if next(self.violations(telegram, form), None) is None:
                    return Bits(telegram, form.size)
        message = "no choice of shaping bits meets the conditions; change the data slightly"
        raise _refusal("unshapable", 0, "user data", message, "A1.1.1")

    def _candidates(
        self, plain: int, form: ShapingFormat, scrambling: int, extras: range
    ) -> Iterator[int]:
        """The telegrams with these scrambling bits whose last ten words are valid."""
        valid = self._blocks
        tail = CONTROL << SCRAMBLING_END | scrambling << EXTRA_END
        if tail >> CONTROL_END - WORD not in valid:
            return
        scrambled = self._scrambled(plain, form.user_bits, scrambling, undo=False)
        words = [self.words[block] for block in _split(scrambled, form.blocks, BLOCK)]
        head = _joined(words, WORD) << CONTROL_END
        divisor = _product(form.f, form.g)
        tail |= _remainder(head | tail, divisor) ^ form.g
        checks = _extra_checks(divisor)
        for extra in extras:
            end = tail ^ extra << CHECK_END ^ checks[extra]
            if all(end >> shift & _WORD_MASK in valid for shift in range(0, CONTROL_END, WORD)):
                yield head | end

    def remarks(self, found: Unshaped) -> Iterator[Fault]:
        """Yield what the receiver tolerates, but the encoder or the line should not have done."""
        if found.inverted:
            offset = found.format.size - CONTROL_END
            yield _refusal("inverted", offset, "control bits", "inversion bit set", "4.3.4.2").fault
        if found.rotation:
            message = "the telegram starts here, and wraps around"
            yield _refusal("rotated", found.rotation, "telegram", message, "4.3.1.2").fault
        yield from self.violations(found.telegram, found.format)

    def violations(self, telegram: int, form: ShapingFormat) -> Iterator[Fault]:
        """Yield the first breach of each condition of 4.3.2.5."""
        for check in (self._alphabet, self._off_synch, _aperiodicity, self._under_sampling):
            if fault := next(check(telegram, form), None):
                yield fault

    def _alphabet(self, telegram: int, form: ShapingFormat) -> Iterator[Fault]:
        for index, word in enumerate(_split(telegram, form.size // WORD, WORD)):
            if word not in self._blocks:
                message = f"{word:04o} (octal) is not a valid word"
                yield _refusal("alphabet", index * WORD, "word", message, "4.3.2.5.2").fault

    def _run(self, telegram: int, form: ShapingFormat, shift: int, most: int) -> int | None:
        """Where more than `most` valid words follow each other, parsed `shift` bits late."""
        turned, valid = _rotated(telegram, form.size, shift), self._blocks
        places = range(form.size - WORD, -1, -WORD)
        marks = bytes([turned >> place & _WORD_MASK in valid for place in places])
        start = (marks * 2).find(b"\1" * (most + 1))
        return None if start < 0 else (start * WORD + shift) % form.size

    def _off_synch(self, telegram: int, form: ShapingFormat) -> Iterator[Fault]:
        for shift in (1, WORD - 1, *range(2, WORD - 1)):
            most = form.off_synch[shift not in (1, WORD - 1)]
            if (offset := self._run(telegram, form, shift, most)) is not None:
                message = f"more than {most} valid words follow, out of step"
                yield _refusal("off-synch", offset, "word", message, "4.3.2.5.3").fault

    def _under_sampling(self, telegram: int, form: ShapingFormat) -> Iterator[Fault]:
        lowest_first = Bits(telegram, form.size).binary()[::-1]
        for factor in UNDER_SAMPLING:
            sampled = int((lowest_first * factor)[::factor][::-1], 2)
            runs = (self._run(sampled, form, shift, form.under_sampling) for shift in range(WORD))
            if any(run is not None for run in runs):
                message = f"sampled 1 in {factor}, over {form.under_sampling} words are valid"
                yield _refusal("under-sampling", 0, "telegram", message, "4.3.2.5.5").fault


def _aperiodicity(telegram: int, form: ShapingFormat) -> Iterator[Fault]:
    for slip, least in enumerate(form.aperiodicity):
        for gap in sorted({APERIODIC_GAP + slip, APERIODIC_GAP - slip}):
            difference = telegram ^ _rotated(telegram, form.size, gap % form.size)
            wrapped = difference << WORD | difference >> form.size - WORD
            for offset in range(0, form.size, WORD):
                pair = wrapped >> form.size - WORD - offset & (1 << 2 * WORD) - 1
                if pair.bit_count() < least:
                    message = f"these two words are too like those {gap} bits on"
                    yield _refusal("aperiodicity", offset, "word", message, "4.3.2.5.4").fault


def _synchronised(window: int, form: ShapingFormat) -> tuple[int, int]:
    """Check the parity with g, and find the first bit with f (4.3.4.1, steps 2 and 4)."""
    if not _remainder(window, form.g):
        wanted, syndrome = _remainder(form.g, form.f), _remainder(window, form.f)
        for rotation in range(form.size):
            if syndrome == wanted:
                return _rotated(window, form.size, rotation), rotation
            syndrome = _remainder(syndrome << 1, form.f)
    message = "they do not match the rest of the telegram"
    raise _refusal("check-bits", form.size - CHECK_END, "check bits", message, "4.3.2.4")
