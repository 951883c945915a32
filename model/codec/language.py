"""The generated layouts, sorted by system version."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from etcs.model.codec.records import Guard, Header, Packet, Unit
from etcs.model.codec.shaping import Shaping
from etcs.model.codec.variables import Variable


class Open(NamedTuple):
    """A value that only the on-board can supply, and what stands in if it does not."""

    default: int | None = None


class Edit(NamedTuple):
    """One row of a translation."""

    verb: str
    source: str = ""
    targets: tuple[str, ...] = ()
    table: Mapping[int, tuple[int | Open | None, ...]] = {}
    value: int = 0
    guard: Guard | None = None
    else_drop: bool = False


class Translation(NamedTuple):
    """How `source` becomes `target`, or nothing, when the trackside has one of `versions`."""

    source: type[Unit]
    target: type[Unit] | None
    versions: tuple[str, ...]
    clause: str
    description: str
    edits: tuple[Edit, ...] = ()


class Carried(NamedTuple):
    """A kind of information (4.8) in a layout, why it has none, or a `value` for an input."""

    information: str = ""
    signal: str = ""
    value: bool | str = True
    guard: Guard | None = None
    within: type[Unit] | None = None
    reason: str = ""


def version_name(m_version: int) -> str:
    """X is the three high bits of M_VERSION and Y the four low ones (7.5.1.79)."""
    return f"{m_version >> 4}.{m_version & 15}"


def version_number(name: str) -> int | None:
    return _NUMBERS.get(name)


_NUMBERS = {version_name(number): number for number in range(128)}


@dataclass(frozen=True, slots=True)
class Dialect:
    """The layouts of one system version. A `later` version is read as the newest (3.17.3.11)."""

    version: str
    variables: dict[str, Variable]
    to_train: dict[int, type[Packet]]
    to_track: dict[int, type[Packet]]
    messages: dict[int, type[Header]]
    later: bool = False

    def packets(self, to_track: bool) -> dict[int, type[Packet]]:
        return self.to_track if to_track else self.to_train


@dataclass(eq=False)
class Language:
    """Everything that a spec says about the air gap. `versions` runs from oldest to newest."""

    versions: tuple[str, ...]
    variables: tuple[Variable, ...]
    packets: tuple[type[Packet], ...]
    headers: tuple[type[Header], ...]
    translations: tuple[Translation, ...]
    carried: Mapping[type[Unit], tuple[Carried, ...]]
    shaping: Shaping | None
    newest: Dialect = field(init=False, repr=False)
    telegrams: dict[int, type[Header]] = field(init=False, repr=False)
    media_end: int = field(init=False, repr=False)
    _dialects: dict[str, Dialect] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self._dialects = {version: self._dialect(version) for version in self.versions}
        self.newest = self._dialects[self.versions[-1]]
        self.telegrams = {h.LAYOUT.number: h for h in self.headers if h.LAYOUT.kind == "telegram"}
        self.media_end = self.end_of("Q_MEDIA")
        number = _NUMBERS[self.newest.version]
        for later in range(number + 1, (number | 15) + 1):
            self._dialects[version_name(later)] = replace(self.newest, later=True)

    def _dialect(self, version: str) -> Dialect:
        packets = [packet for packet in self.packets if version in packet.LAYOUT.versions]
        headers = [header for header in self.headers if version in header.LAYOUT.versions]
        return Dialect(
            version,
            {each.name: each for each in self.variables if version in each.versions},
            {p.LAYOUT.number: p for p in packets if not p.LAYOUT.to_track},
            {p.LAYOUT.number: p for p in packets if p.LAYOUT.to_track},
            {h.LAYOUT.number: h for h in headers if h.LAYOUT.kind == "message"},
        )

    def dialect(self, version: str) -> Dialect | None:
        return self._dialects.get(version)

    def end_of(self, name: str) -> int:
        """The offset just after a variable of the telegram header."""
        end = 0
        for slot in next((header.SLOTS for header in self.telegrams.values()), ()):
            end += self.newest.variables[slot.variable].width
            if slot.name == name:
                break
        return end


def elsewhere(units: Iterable[type[Unit]], kind: str, number: int, to_track: bool | None) -> str:
    """A remark on the versions that do have a packet or message, if any does."""
    layouts = [u.LAYOUT for u in units if (u.LAYOUT.kind, u.LAYOUT.number) == (kind, number)]
    versions = sorted(v for x in layouts if to_track in (None, x.to_track) for v in x.versions)
    return f"; it belongs to {', '.join(versions)}" if versions else ""
