"""The ETCS language (chapter 7): the generated layouts, sorted by system version."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from etcs.model.codec.reader import BitReader
from etcs.model.codec.records import Guard, Header, Packet, Unit
from etcs.model.codec.shaping import BaliseCoding
from etcs.model.codec.variables import Variable, VariableGroups

U = TypeVar("U", bound=Unit)
# For each layout, its generated decoders, each with the first system version that it serves.
Decoders = Mapping[type[U], tuple[tuple[str, Callable[[BitReader], U]], ...]]


class Open(NamedTuple):
    """A value that only the on-board can supply. `default` stands in if it does not."""

    default: int | None = None


class TranslationRow(NamedTuple):
    """One row of a translation between system versions, such as `set D_REF = 0`."""

    verb: str
    source: str = ""
    targets: tuple[str, ...] = ()
    table: Mapping[int, tuple[int | Open | None, ...]] = {}
    value: int = 0
    guard: Guard | None = None
    else_drop: bool = False


class TranslationRule(NamedTuple):
    """How `source` becomes `target`, or nothing, when the trackside has one of `versions`."""

    source: type[Unit]
    target: type[Unit] | None
    versions: tuple[str, ...]
    clause: str
    description: str
    edits: tuple[TranslationRow, ...] = ()


class CarriedInformation(NamedTuple):
    """One thing that a layout tells the filters of 4.8.

    It is a kind of `information`, the `reason` that there is none, or a `value` for a `signal`.
    """

    information: str = ""
    signal: str = ""
    value: bool | str = True
    guard: Guard | None = None
    within: type[Unit] | None = None
    reason: str = ""


def version_name(m_version: int) -> str:
    """Return X.Y for M_VERSION, whose three high bits are X and four low bits Y (7.5.1.79)."""
    return f"{m_version >> 4}.{m_version & 15}"


def version_number(name: str) -> int | None:
    """Return M_VERSION for a system version such as "2.1", or None if that is no version."""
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
    groups: VariableGroups
    packet_decoders: dict[type[Packet], Callable[[BitReader], Packet]]
    header_decoders: dict[type[Header], Callable[[BitReader], Header]]
    later: bool = False

    def packets(self, to_track: bool) -> dict[int, type[Packet]]:
        """Return the packets of one direction, by their NID_PACKET."""
        return self.to_track if to_track else self.to_train


@dataclass(eq=False)
class Language:
    """Everything that a spec says about the air gap.

    `versions` runs from the oldest to the newest. `media_place` and `version_place` are the offset
    and width of Q_MEDIA and M_VERSION in a telegram's header.
    """

    versions: tuple[str, ...]
    variables: tuple[Variable, ...]
    packets: Decoders[Packet]
    headers: Decoders[Header]
    translations: tuple[TranslationRule, ...]
    carried: Mapping[type[Unit], tuple[CarriedInformation, ...]]
    shaping: BaliseCoding | None
    newest: Dialect = field(init=False, repr=False)
    telegrams: dict[int, type[Header]] = field(init=False, repr=False)
    media_place: tuple[int, int] = field(init=False, repr=False)
    version_place: tuple[int, int] = field(init=False, repr=False)
    _dialects: dict[str, Dialect] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        self._dialects = {version: self._dialect(version) for version in self.versions}
        self.newest = self._dialects[self.versions[-1]]
        self.telegrams = {h.LAYOUT.number: h for h in self.headers if h.LAYOUT.kind == "telegram"}
        self.media_place, self.version_place = self._place("Q_MEDIA"), self._place("M_VERSION")
        number = _NUMBERS[self.newest.version]
        for later in range(number + 1, (number | 15) + 1):
            self._dialects[version_name(later)] = replace(self.newest, later=True)

    def _dialect(self, version: str) -> Dialect:
        packets, headers = _decoders_of(self.packets, version), _decoders_of(self.headers, version)
        variables = {each.name: each for each in self.variables if version in each.versions}
        return Dialect(
            version,
            variables,
            {p.LAYOUT.number: p for p in packets if not p.LAYOUT.to_track},
            {p.LAYOUT.number: p for p in packets if p.LAYOUT.to_track},
            {h.LAYOUT.number: h for h in headers if h.LAYOUT.kind == "message"},
            VariableGroups(variables),
            packets,
            headers,
        )

    def dialect(self, version: str) -> Dialect | None:
        """Return the layouts of a system version such as "2.1", or None if it is not supported."""
        return self._dialects.get(version)

    def end_of(self, name: str) -> int:
        """Return the offset just after a variable of the telegram header."""
        return sum(self._place(name))

    def _place(self, name: str) -> tuple[int, int]:
        offset = 0
        for slot in next((header.SLOTS for header in self.telegrams.values()), ()):
            width = self.newest.variables[slot.variable].width
            if slot.name == name:
                return offset, width
            offset += width
        return offset, 0


def _decoders_of(table: Decoders[U], version: str) -> dict[type[U], Callable[[BitReader], U]]:
    return {
        kind: decoder
        for kind, decoders in table.items()
        if version in kind.LAYOUT.versions
        for since, decoder in decoders
        if _NUMBERS[since] <= _NUMBERS[version]
    }


def elsewhere(units: Iterable[type[Unit]], kind: str, number: int, to_track: bool | None) -> str:
    """Return a remark that names the versions which do have a packet or message, if any do."""
    layouts = [u.LAYOUT for u in units if (u.LAYOUT.kind, u.LAYOUT.number) == (kind, number)]
    versions = sorted(v for x in layouts if to_track in (None, x.to_track) for v in x.versions)
    return f"; it belongs to {', '.join(versions)}" if versions else ""
