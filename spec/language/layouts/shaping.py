"""Checks the `shaping` declaration."""

from collections import defaultdict

from etcs.spec.language.checker.scope import Declaration
from etcs.spec.language.layout_tree import ShapedFormat, Shaping
from etcs.spec.language.layouts.rows import LayoutRow, LayoutScope

_NUMBERS = r"(?: [0-9]{1,3})+"
_FORMS = {
    "multiplier 69069": r"multiplier [0-9]{1,10}",
    "scrambler 32 31 0": f"scrambler{_NUMBERS}",
    "short 341": r"(?:short|long) [0-9]{1,4}",
    "words 101..135 141": r"words(?: [0-7]{1,4}(?:\.\.[0-7]{1,4})?)+",
}
_FORMAT_FORMS = {
    "f 10 8 0": f"[fg]{_NUMBERS}",
    "off_synch 2 6": r"off_synch [0-9]{1,3} [0-9]{1,3}",
    "under_sampling 30": r"under_sampling [0-9]{1,3}",
    "aperiodicity 3 2": f"aperiodicity{_NUMBERS}",
}


def _polynomial(exponents: list[int]) -> int:
    return sum(1 << exponent for exponent in set(exponents))


def _format(context: LayoutScope, row: LayoutRow) -> ShapedFormat:
    said = defaultdict[str, list[int]](list)
    for inner in row.below:
        context.leaf(inner)
        context.match(inner, _FORMAT_FORMS)
        said[inner.words[0]] += map(int, inner.words[1:])
    size = int(row.words[1])
    degrees = (max(said["f"], default=0), max(said["g"], default=0))
    limits = (len(said["off_synch"]), len(said["under_sampling"]))
    if degrees != (10, 75) or limits != (2, 1) or size % 22 != 11 or size <= 110:
        message = "a format has an odd number of words, f of degree 10, g of degree 75"
        raise context.fail(row, "incomplete", f"{message}, `off_synch` and `under_sampling`")
    return ShapedFormat(
        row.words[0],
        size,
        _polynomial(said["f"]),
        _polynomial(said["g"]),
        tuple(said["off_synch"]),
        said["under_sampling"][0],
        tuple(said["aperiodicity"]),
    )


def check_shaping(context: LayoutScope, declaration: Declaration) -> Shaping:
    """Check the constants that turn a telegram's user bits into the bits that a balise sends."""
    said = defaultdict[str, list[str]](list)
    formats = []
    for row in context.rows(declaration):
        if context.match(row, _FORMS)[0] == "short 341":
            formats.append(_format(context, row))
        else:
            context.leaf(row)
            said[row.words[0]] += row.words[1:]
    runs = [[int(end, 8) for end in word.split("..")] for word in said["words"]]
    words = sorted({word for run in runs for word in range(run[0], run[-1] + 1)})
    scrambler = _polynomial(list(map(int, said["scrambler"])))
    whole = len(said["multiplier"]) == 1 and scrambler.bit_length() == 33 and formats
    if not whole or len(words) != 1024 or words[-1] >> 11:
        message = "shaping needs a multiplier, a scrambler of degree 32, a format and 1024 words"
        raise context.scope.fail(declaration.parts[0], "incomplete", message)
    return Shaping(
        **context.scope.about(declaration.parts[0]),
        multiplier=int(said["multiplier"][0]),
        scrambler=scrambler,
        formats=tuple(sorted(formats, key=lambda each: each.size)),
        words=tuple(words),
    )
