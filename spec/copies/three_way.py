"""Merges two changed versions of a value, an order or a sequence, whatever these hold."""

import re
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from difflib import SequenceMatcher
from typing import Generic, NamedTuple, TypeVar

from etcs.spec.language.clauses import CITED

T = TypeVar("T")
U = TypeVar("U")
Key = TypeVar("Key", bound=Hashable)

STRING = r'"(?:[^"\\\n]|\\.)*"'
TOKEN = re.compile(rf"{STRING}|#.*|{CITED}|->|\w+|\S")


class Three(NamedTuple, Generic[T]):
    """One thing as it was copied, as the copy has it, and as today's baseline has it."""

    original: T
    yours: T
    todays: T

    def each(self, change: Callable[[T], U]) -> "Three[U]":
        """Apply a function to all three."""
        return Three(change(self.original), change(self.yours), change(self.todays))


def words(text: str | None) -> tuple[str, ...] | None:
    """What a text says, without its comments and spacing."""
    return None if text is None else tuple(w for w in TOKEN.findall(text) if w[0] != "#")


def choose(three: Three[T], meaning: Callable[[T], object]) -> tuple[T, bool]:
    """The side that has changed, and whether both have, differently. Yours is then given."""
    original, yours, todays = three.each(meaning)
    if three.yours == three.original or (yours == original != todays):
        return three.todays, False
    return three.yours, todays not in (original, yours)


def merged_order(three: Three[Sequence[Key]], kept: Collection[Key]) -> list[Key]:
    """Order the keys that are kept: as today, unless you have put them in another order.

    A key that only one side has comes after the one that it follows there.
    """
    both = set(three.original) & set(three.yours)
    as_it_was = [k for k in three.original if k in both] == [k for k in three.yours if k in both]
    first, other = (three.todays, three.yours) if as_it_was else (three.yours, three.todays)
    order, at = [key for key in first if key in kept], 0
    placed = set(order)
    for key in (key for key in other if key in kept):
        if key not in placed:
            order.insert(at, key)
        at = order.index(key) + 1
    return order


def merged_sequence(
    three: Three[Sequence[str]], meaning: Callable[[str], Hashable]
) -> list[str] | None:
    """Merge changes to different items, even to neighbours. None if two changes overlap."""
    said = three.each(lambda items: [meaning(item) for item in items])
    changes = {
        (start, end, tuple(new_said[low:high])): new[low:high]
        for new, new_said in ((three.todays, said.todays), (three.yours, said.yours))
        for start, end, low, high in _changes(said.original, new_said)
    }
    # What one side inserts beside an uneven replacement may be a part of that replacement too.
    uneven = {at for a, b, new in changes if 0 < b - a != len(new) > 0 for at in (a, b)}
    if any(start == end in uneven for start, end, _ in changes):
        return None
    result: list[str] = []
    done, last = 0, None
    for (start, end, _), items in sorted(changes.items(), key=lambda change: change[0][:2]):
        if start < done or (start, end) == last:
            return None
        result += [*three.original[done:start], *items]
        done, last = end, (start, end)
    return [*result, *three.original[done:]]


def _changes(old: list[Hashable], new: list[Hashable]) -> Iterator[tuple[int, int, int, int]]:
    for tag, start, end, low, high in SequenceMatcher(None, old, new, False).get_opcodes():
        if tag == "replace" and end - start == high - low:
            yield from (
                (start + n, start + n + 1, low + n, low + n + 1) for n in range(end - start)
            )
        elif tag != "equal":
            yield start, end, low, high


def merged_lines(three: Three[str]) -> str:
    """Merge comments or lists of clauses. Where both sides changed a line, both are kept."""
    text, clash = choose(three, str)
    if not clash:
        return text
    lines = three.each(lambda each: re.findall(r".*\n|.+", each))
    if (merged := merged_sequence(Three(*lines), str)) is None:
        known = {*lines.original, *lines.yours}
        merged = [*lines.yours, *(line for line in lines.todays if line not in known)]
    return "".join(line.removesuffix("\n") + "\n" for line in merged)
