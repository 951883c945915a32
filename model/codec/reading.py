"""All that was learnt from one string of bits, even a faulty one."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from etcs.model.codec.bits import Bits, Fault
from etcs.model.codec.reader import Reader
from etcs.model.codec.records import Header, Layout, Packet, Telegram, Unit
from etcs.model.codec.shaping import Unshaped
from etcs.model.codec.variables import Meaning, Variable


class Field(NamedTuple):
    """One variable as it was read. `path` names the repeated elements that it lies in."""

    variable: Variable
    raw: int
    offset: int
    path: tuple[tuple[str, int], ...]
    scale: Decimal | None

    @property
    def name(self) -> str:
        return self.variable.name

    @property
    def meaning(self) -> Meaning:
        return self.variable.meaning(self.variable.signed(self.raw), self.scale)


class Section(NamedTuple):
    """The header or a packet. One cut short has no `record`, an unknown one no `layout`."""

    layout: Layout | None
    record: Unit | None
    fields: list[Field]


@dataclass(slots=True)
class Reading:
    """`packets` are those read whole. A shaped telegram that fails its checks has no user data."""

    user_data: Bits
    reader: Reader
    version: str = ""
    header: Header | None = None
    packets: tuple[Packet, ...] = ()
    complete: bool = False
    shaped: Unshaped | None = None

    @property
    def faults(self) -> list[Fault]:
        return self.reader.faults

    @property
    def telegram(self) -> Telegram | None:
        """The typed telegram, if it was read to its end. It may still have `faults`."""
        if self.header is None or not self.complete:
            return None
        left = self.reader.left
        fill = Bits(self.user_data.value & (1 << left) - 1, left)
        return Telegram(self.header, self.packets, self.version, fill)

    def sections(self) -> Iterator[Section]:
        """The header and then each packet, with every variable that was read."""
        reader, offset = self.reader, 0
        records = iter((self.header, *self.packets) if self.header else self.packets)
        ends = [*reader.starts[1:], len(reader.trace)]
        for start, end, layout in zip(reader.starts, ends, reader.layouts, strict=False):
            fields = _fields(reader, start, end, offset)
            if fields:
                offset = fields[-1].offset + fields[-1].variable.width
                yield Section(layout, next(records, None), fields)


def _fields(reader: Reader, start: int, end: int, offset: int) -> list[Field]:
    fields: list[Field] = []
    path: tuple[tuple[str, int], ...] = ()
    scale = None
    for what, raw in reader.trace[start:end]:
        if isinstance(what, str):
            path = (*path, (what, raw)) if what else path[:-1]
            continue
        if what.name == "Q_SCALE":
            scale = what.meaning(raw).value
        fields.append(Field(what, raw, offset, path, scale))
        offset += what.width
    return fields
