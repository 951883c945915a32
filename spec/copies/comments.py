"""Keeps comments through a merge, which compares only what the declarations say."""

from functools import lru_cache

from etcs.spec.copies.three_way import TOKEN, Three, words


def comments(text: str) -> list[str]:
    """The comments in a text."""
    return [word.rstrip() for word in TOKEN.findall(text) if word[0] == "#"] if "#" in text else []


@lru_cache(maxsize=4)
def _all_in(text: str) -> frozenset[str]:
    return frozenset(comments(text))


def own_comments(yours: str, ours: str, kept: str) -> str:
    """The comments in your text that the baseline lacks and that are not `kept`, each on a line."""
    found = (each for each in comments(yours) if each not in _all_in(ours))
    return "".join(f"{each}\n" for each in found if each not in comments(kept))


def with_comments(merged: str, three: Three[str]) -> str:
    """Put back each comment that neither side has deleted, at the row or line that it was about.

    One whose line has gone, or cannot be told from others, ends the declaration's first line.
    """
    original, yours, todays = three.each(comments)
    done = {*comments(merged), *(it for it in original if it not in yours or it not in todays)}
    lines = merged.split("\n")
    for text in (three.yours, three.todays):
        old = text.split("\n")
        for number, line in enumerate(old):
            for comment in (each for each in comments(line) if each not in done):
                about = next((_start(each) for each in old[number:] if words(each)), ())
                places = [n for n, each in enumerate(lines) if _start(each) == about]
                at = places[0] if len(places) == 1 else 0
                if at and not words(line):
                    lines.insert(at, line)
                else:
                    lines[at] += f"  {comment}"
        done |= set(comments(text))
    return "\n".join(lines)


def _start(line: str) -> tuple[str, ...]:
    said = words(line) or ()
    return said[: 2 if said[:1] in (("|",), ("from",), ("set",)) else 1]
