"""What the heading of a declaration names, so that an amendment can find it."""

import re
from dataclasses import dataclass, field

from etcs.spec.language.clauses import CITED

# Two declarations may have the same name only if they are in different name spaces.
_SPACES = {
    "value": "input state constant define formula machine table filter step",
    "claim": "assume fact invariant never possible theorem reach recover",
    "layout": "packet message telegram",
}
_SPACE_OF = {kind: space for space, kinds in _SPACES.items() for kind in kinds.split()}
_UNNAMED = ("standard", "cycle", "versions", "shaping", "carriers")
_NAMED = ("enum", "known", "block", "variable", "translation", "requirement")
KINDS = (*_SPACE_OF, *_UNNAMED, *_NAMED, "condition", "exception")

_NAME = re.compile(rf"\w+\s+(?:\d+\s+)?([A-Za-z]\w*|{CITED})")
_LABEL = re.compile(r"\w+\s*(\[\w+\]|\{\d+\})(?:\s*of\s+(\w+))?")
_SPAN = re.compile(r"\b(?:since|until)\s+[\d.]+")


@dataclass(frozen=True)
class Heading:
    """The kind and name of a declaration.

    `span` holds the `since` and `until` that tell the forms of a variable or translation apart.
    `end` is the offset at which the name ends.
    """

    kind: str
    name: str
    span: str = ""
    end: int = field(default=0, compare=False)

    @property
    def key(self) -> tuple[str, str]:
        """The name space and the name."""
        return _SPACE_OF.get(self.kind, self.kind), self.name

    @property
    def path(self) -> tuple[str, ...]:
        """What tells the declaration from every other."""
        return (*self.key, self.span)

    def __str__(self) -> str:
        return " ".join(filter(None, (self.kind, self.name, self.span)))


def heading_of(text: str) -> Heading | None:
    """The heading of a declaration, or None if it names nothing or cannot be read."""
    code = re.sub(r"#.*", lambda comment: " " * len(comment[0]), text)
    kind = re.split(r"\W", code, maxsplit=1)[0]
    if kind in _UNNAMED:
        return Heading(kind, "", end=len(kind))
    if kind in ("condition", "exception") and (found := _LABEL.match(code)):
        owned = found[2] and (kind, found[2]) != ("condition", "mode")
        return Heading(kind, f"{found[1]} of {found[2]}" if owned else found[1], end=found.end())
    if kind not in (*_SPACE_OF, *_NAMED) or not (found := _NAME.match(code)):
        return None
    if kind not in ("variable", "translation"):
        return Heading(kind, found[1], end=found.end())
    limits = list(_SPAN.finditer(re.split(r'["@\n]', code)[0]))
    span = " ".join(word for limit in limits for word in limit[0].split())
    return Heading(kind, found[1], span, [found, *limits][-1].end())
