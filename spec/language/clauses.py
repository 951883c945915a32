"""The clause numbers of a baseline, from the `*.clauses` files of its folder.

A file lists numbers, such as `4.6.2`, or runs of them, such as `4.6.1.1-6`. Every section above a
listed number exists too. `#` starts a comment.
"""

import re
from collections.abc import Iterable

from etcs.spec.language.source import SpecFile
from etcs.support.diagnostics import InputError

# A project's own requirement identifier, such as ACME-DM-1. A.3 and A3 are not: A is the appendix.
IDENTIFIER = r"(?:[B-Zb-z]|[Aa][-_][A-Za-z0-9]|[Aa][A-Za-z])(?:[-_.]?[A-Za-z0-9])*"
# What a rule cites: an identifier or a clause number.
CITED = rf"@(?:{IDENTIFIER}|(?:A|[0-9]+)(?:\.[0-9]+)*)"
_ENTRY = re.compile(r"((?:(?:A|\d+)\.)*)(\d{1,3})(?:-(\d{1,3}))?")


def is_identifier(cited: str) -> bool:
    """Whether this is a project's own requirement identifier, and not a clause number."""
    return re.fullmatch(IDENTIFIER, cited) is not None


def read_clauses(sources: Iterable[SpecFile]) -> frozenset[str]:
    """Every clause number that the files list, and every section above one."""
    numbers: set[str] = set()
    errors = []
    for source in sources:
        for line, text in enumerate(source.lines, 1):
            for word in re.finditer(r"\S+", text.partition("#")[0]):
                if entry := _ENTRY.fullmatch(word[0]):
                    numbers.update(_run(entry))
                    numbers.update(entry[1][: dot.start()] for dot in re.finditer(r"\.", entry[1]))
                else:
                    message = f"`{word[0]}` is not a clause number"
                    place = (line, word.start() + 1, len(word[0]))
                    errors.append(source.diagnostic(*place, "syntax", message))
    if errors:
        raise InputError(errors)
    return frozenset(numbers)


def numbers_in(text: str) -> tuple[str, ...]:
    """The clause numbers that a text lists, in its order, with each run written out."""
    numbers: list[str] = []
    for word in text.split():
        if not (entry := _ENTRY.fullmatch(word)):
            raise ValueError(f"`{word}` is not a clause number")
        numbers += _run(entry)
    return tuple(numbers)


def _run(entry: re.Match[str]) -> list[str]:
    return [f"{entry[1]}{n}" for n in range(int(entry[2]), int(entry[3] or entry[2]) + 1)]
