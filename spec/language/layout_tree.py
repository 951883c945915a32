"""The checked bit layouts. Two are equal if they say the same, wherever they were written."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from etcs.spec.language.tree import Rule

Versions: TypeAlias = tuple[str, ...]


@dataclass(frozen=True)
class Code:
    """A coded value or flag: the name by which the on-board knows it, and the label for people.

    `raw` is its lowest value, or the value of a flag's bit. `worth` is the amount that it stands
    for, with its unit. The name is empty if the spec gives only a label.
    """

    raw: int
    name: str
    label: str
    worth: tuple[Decimal, str] | None = None


@dataclass(frozen=True)
class Values:
    """A run of values that are not spare: labelled, or worth `origin + step * (raw - low)`."""

    low: int
    high: int
    label: str = ""
    origin: Decimal | None = None
    step: Decimal = Decimal(0)
    unit: str = ""
    scaled: bool = False


@dataclass(frozen=True, kw_only=True)
class WireVariable(Rule):
    """A variable as some versions define it. `form` is number, bits, digits or character."""

    name: str
    width: int
    versions: Versions
    form: str
    values: tuple[Values, ...]
    flags: tuple[tuple[int, str], ...]
    spare: tuple[int, ...]
    joins: tuple[str, ...]
    codes: tuple[Code, ...]


@dataclass(frozen=True)
class Test:
    """The test that an earlier field has one of some values or, if `negated`, none of them."""

    field: str
    values: tuple[int, ...]
    negated: bool

    def __str__(self) -> str:
        return f"{self.field} {'!=' if self.negated else '='} {' '.join(map(str, self.values))}"


@dataclass(frozen=True)
class Field:
    """One use of a variable. `T_TRAIN(request)` has the name `T_TRAIN_request`."""

    name: str
    variable: str


@dataclass(frozen=True)
class Length:
    """The field that gives the length of its packet or message: L_PACKET or L_MESSAGE."""

    variable: str


@dataclass(frozen=True)
class Rest:
    """Whatever bits remain of a packet."""

    name: str


@dataclass(frozen=True)
class When:
    """Items that are present only if a test of an earlier field holds."""

    test: Test
    items: tuple["Item", ...]


@dataclass(frozen=True)
class Repeat:
    """A count and that many elements. With `once`, one more element comes before the count."""

    name: str
    count: str
    once: bool
    items: tuple["Item", ...]

    @property
    def element(self) -> str:
        """What one element is called: `Category` for `categories`."""
        name = self.name
        singular = name[:-3] + "y" if name.endswith("ies") else name.removesuffix("s")
        return singular.title().replace("_", "")

    @property
    def single(self) -> Field | None:
        """The field, if an element has only one."""
        first = self.items[0]
        return first if len(self.items) == 1 and isinstance(first, Field) else None


Item: TypeAlias = Field | Length | Rest | When | Repeat
RecordMember: TypeAlias = Field | Rest | Repeat


def members(
    items: tuple[Item, ...], tests: tuple[Test, ...] = ()
) -> Iterator[tuple[RecordMember, tuple[Test, ...]]]:
    """The fields of one record, each with the tests that must hold for it to be present."""
    for item in items:
        if isinstance(item, When):
            yield from members(item.items, (*tests, item.test))
        elif not isinstance(item, Length):
            yield item, tests


def walk(items: tuple[Item, ...]) -> Iterator[Item]:
    """Every item, including those under an `if` and those within a repetition."""
    for item in items:
        yield item
        if isinstance(item, When | Repeat):
            yield from walk(item.items)


@dataclass(frozen=True, kw_only=True)
class WireLayout(Rule):
    """A packet, a radio message or the header of a telegram."""

    kind: str
    number: int
    name: str
    to_track: bool
    media: tuple[str, ...]
    versions: Versions
    items: tuple[Item, ...]
    required: tuple[tuple[int, ...], ...]
    optional: tuple[tuple[int, Versions], ...]
    marks: tuple[str, ...]


@dataclass(frozen=True)
class TranslatedValue:
    """A value that a translation gives. If it is `open`, the on-board has to supply it."""

    value: int | None
    open: bool = False


@dataclass(frozen=True)
class Edit:
    """One row of a translation. `verb` is its first word."""

    verb: str
    source: str = ""
    targets: tuple[str, ...] = ()
    table: tuple[tuple[int, int, tuple[TranslatedValue, ...]], ...] = ()
    value: int = 0
    test: Test | None = None
    else_drop: bool = False


@dataclass(frozen=True, kw_only=True)
class Translation(Rule):
    """How `source` becomes `target`, or nothing, when the trackside has one of `versions`."""

    source: str
    target: str | None
    versions: Versions
    edits: tuple[Edit, ...]


@dataclass(frozen=True)
class Carried:
    """One row of `carriers`, for one packet or message.

    It names a kind of information that the layout carries, gives the `reason` why it carries none,
    or `tells` which input it sets.
    """

    layout: str
    information: str
    test: Test | None = None
    within: str = ""
    reason: str = ""
    tells: tuple[str, str] | None = None


@dataclass(frozen=True)
class ShapedFormat:
    """The long or the short telegram. A polynomial has a bit for each coefficient."""

    name: str
    size: int
    f: int
    g: int
    off_synch: tuple[int, ...]
    under_sampling: int
    aperiodicity: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Shaping(Rule):
    """The constants that turn a telegram's user bits into the bits that a balise sends."""

    multiplier: int
    scrambler: int
    formats: tuple[ShapedFormat, ...]
    words: tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Layouts:
    """Everything that a spec says about the air gap. `versions` runs from oldest to newest."""

    versions: Versions
    variables: tuple[WireVariable, ...]
    layouts: dict[str, WireLayout]
    translations: tuple[Translation, ...]
    carried: tuple[Carried, ...]
    shaping: Shaping | None
