"""The position of the decoder in a string of bits, and the result of decoding it."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from etcs.model.codec.bits import Bits, Fault, FaultError
from etcs.model.codec.records import Header, Layout, Packet, Telegram, Unit
from etcs.model.codec.shaping import Unshaped
from etcs.model.codec.variables import ValueMeaning, Variable, VariableGroup, VariableGroups

# The name and index of each repeated element that a variable lies in, the outermost first.
ElementPath = tuple[tuple[str, int], ...]
# What was read of one header or packet: each group of variables, its bits and where it lies.
GroupsRead = list[tuple[VariableGroup, int, ElementPath]]


class BitReader:
    """Hands the generated decoders their bits, and remembers what it handed out.

    A spare value is noted in `faults` and reading goes on. Running out of bits raises `FaultError`.
    `parts` holds each header or packet that was begun, and `declared` the latest one's length.
    """

    __slots__ = ("bits", "declared", "faults", "groups", "left", "parts", "size", "taken")

    def __init__(self, data: Bits, groups: VariableGroups) -> None:
        self.bits = data.value
        self.size = self.left = data.size
        self.groups = groups
        self.faults: list[Fault] = []
        self.parts: list[tuple[Layout | None, GroupsRead]] = []
        self.taken: GroupsRead = []
        self.declared: int | None = None

    @property
    def offset(self) -> int:
        """The number of bits that have been read."""
        return self.size - self.left

    @property
    def start(self) -> int:
        """The offset at which the latest header or packet starts."""
        return self.offset - sum(group.width for group, _, _ in self.taken)

    def begin(self, layout: Layout | None) -> None:
        """Start a header or packet, whose layout is None if it is unknown."""
        self.taken = []
        self.parts.append((layout, self.taken))
        self.declared = None

    def peek(self, end: int, width: int) -> int:
        """Return the bits just before the offset `end`. Beyond the data they are zero."""
        return self.bits << end >> self.size & (1 << width) - 1

    def take(self, names: str, path: ElementPath = ()) -> int:
        """Read some consecutive variables, such as "Q_DIR L_PACKET", as one number."""
        group = self.groups[names]
        if (left := self.left - group.width) < 0:
            raise self._truncated(group, path)
        self.left = left
        word = self.bits >> left & group.mask
        self.taken.append((group, word, path))
        return word

    def rest(self, name: str) -> Bits:
        """Read what L_PACKET leaves. If that is less than nothing, the length check says so."""
        if not (size := max(0, self.start + (self.declared or 0) - self.offset)):
            return Bits()
        group = VariableGroup([Variable(name, size, "data for another system")], free=True)
        if size > self.left:
            raise self._truncated(group, ())
        return Bits(self._take_group(group, ()), size)

    def note_spare_values(self) -> None:
        """Add a fault for each spare value in the group of variables that was taken last."""
        group, word, _ = self.taken[-1]
        for variable, shift in group.fields:
            raw = word >> shift & variable.mask
            if not variable.allows(value := variable.signed(raw)):
                shown = f"{raw:#x}" if variable.form in ("bits", "digits") else value
                message, offset = f"{shown} is a spare value", self.offset - shift - variable.width
                self.faults.append(Fault("spare", offset, variable.name, message, variable.clause))

    def _take_group(self, group: VariableGroup, path: ElementPath) -> int:
        self.left -= group.width
        word = self.bits >> self.left & group.mask
        self.taken.append((group, word, path))
        return word

    def _truncated(self, group: VariableGroup, path: ElementPath) -> FaultError:
        """Read the variables of a group that the data still holds, and name the first it lacks."""
        fitting = [each for each, shift in group.fields if group.width - shift <= self.left]
        if fitting:
            self._take_group(VariableGroup(fitting), path)
            self.note_spare_values()
        variable, _ = group.fields[len(fitting)]
        message = f"the data ends after {self.left} of this variable's {variable.width} bits"
        layout = self.parts[-1][0] or self.parts[0][0]
        clause = layout.clause if layout else variable.clause
        return FaultError("truncated", self.offset, variable.name, message, clause)


class DecodedField(NamedTuple):
    """One variable as it was read. `scale` is the metres of the Q_SCALE before it, if any."""

    variable: Variable
    raw: int
    offset: int
    path: ElementPath
    scale: Decimal | None

    @property
    def name(self) -> str:
        """The name of the variable, such as D_LINK."""
        return self.variable.name

    @property
    def meaning(self) -> ValueMeaning:
        """What the raw value stands for."""
        return self.variable.meaning(self.variable.signed(self.raw), self.scale)


class DecodedSection(NamedTuple):
    """The header or a packet. One cut short has no `record`, and an unknown one no `layout`."""

    layout: Layout | None
    record: Unit | None
    fields: list[DecodedField]


@dataclass(slots=True)
class Reading:
    """All that was learnt from one string of bits, even a faulty one.

    `packets` are those that were read whole. A shaped telegram that fails the receiver's checks
    has no user data.
    """

    user_data: Bits
    reader: BitReader
    version: str = ""
    header: Header | None = None
    packets: tuple[Packet, ...] = ()
    complete: bool = False
    shaped: Unshaped | None = None

    @property
    def faults(self) -> list[Fault]:
        """The rules that the data breaks, in the order in which they were found."""
        return self.reader.faults

    @property
    def fill(self) -> Bits:
        """The bits that follow the last one read."""
        return Bits(self.user_data.value & (1 << self.reader.left) - 1, self.reader.left)

    @property
    def telegram(self) -> Telegram | None:
        """The typed telegram, if it was read to its end. It may still have `faults`."""
        if self.header is None or not self.complete:
            return None
        return Telegram(self.header, self.packets, self.version, self.fill)

    def sections(self) -> Iterator[DecodedSection]:
        """Yield the header and then each packet, with every variable that was read."""
        offset = 0
        records = iter((self.header, *self.packets) if self.header else self.packets)
        for layout, taken in self.reader.parts:
            if fields := _fields(taken, offset):
                offset = fields[-1].offset + fields[-1].variable.width
                yield DecodedSection(layout, next(records, None), fields)


def offset_in(taken: GroupsRead, name: str) -> int:
    """Return the offset of a variable from the start of its header or packet."""
    return next(each.offset for each in _fields(taken, 0) if each.name == name)


def _fields(taken: GroupsRead, offset: int) -> list[DecodedField]:
    fields: list[DecodedField] = []
    scale = None
    for group, word, path in taken:
        for variable, shift in group.fields:
            raw = word >> shift & variable.mask
            if variable.name == "Q_SCALE":
                scale = variable.meaning(raw).value
            fields.append(DecodedField(variable, raw, offset, path, scale))
            offset += variable.width
    return fields
