"""A line's telegrams and messages, decoded, translated and put in the order of the run."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from etcs.model.codec import decoder
from etcs.model.codec.language import version_name
from etcs.model.codec.reader import Reading
from etcs.model.codec.records import Unit
from etcs.model.codec.translation import NOMINAL, REVERSE, directions, to_newest
from etcs.model.contract import Origin, Standard, codes, held, is_a, messages, of_layout, packets
from etcs.model.interface.setup import Start
from etcs.simulation.groups import read_balise
from etcs.simulation.line import Group, Line, RecordedMessage
from etcs.simulation.lint.findings import Finding, Kind, Severity


class Identity(NamedTuple):
    """The identity of a balise group."""

    nid_c: int
    nid_bg: int

    def __str__(self) -> str:
        return f"group {self.nid_c}/{self.nid_bg}"


@dataclass(frozen=True)
class Site:
    """A group as its telegrams show it. `nominal` is None if nothing tells how it is passed."""

    group: Group
    identity: Identity
    nominal: bool | None
    linked: bool
    readings: tuple[Reading, ...] = ()
    units: tuple[Unit, ...] = ()
    installed: bool = True
    """Whether the line describes it. If not, a step of a scenario merely passes it."""

    @property
    def position(self) -> float:
        """Where the balise with N_PIG 0 lies."""
        return self.group.position

    @property
    def passed_at(self) -> float:
        """Where the last balise lies, so that the train has the whole message."""
        return max((balise.position for balise in self.group.balises), default=self.position)


class LocatedUnit(NamedTuple):
    """A header or packet of the newest version, whose distances count from `reference`."""

    unit: Unit
    origin: Origin
    reference: Site | None
    shift: float = 0.0


@dataclass(frozen=True)
class Transmission:
    """The message of a group or of the RBC.

    `items` are valid for the run. `opposed` are valid only against it, and `unplaced` only for one
    direction of a group that is not known. `units` are all of these, the header first.
    """

    source: str
    position: float
    by_radio: bool
    readings: tuple[Reading, ...]
    units: tuple[Unit, ...]
    reference: Site | None
    items: list[LocatedUnit] = field(default_factory=list)
    opposed: list[LocatedUnit] = field(default_factory=list)
    unplaced: list[LocatedUnit] = field(default_factory=list)

    def finding(self, kind: Kind, text: str, clause: str, severity: Severity = "error") -> Finding:
        """A finding about this message."""
        return Finding(self.position, self.source, kind, text, clause, severity)


def headers_of(readings: Iterable[Reading]) -> list[messages.BaliseTelegram]:
    """The headers of those telegrams whose header could be read."""
    return of_layout((reading.header for reading in readings), messages.BaliseTelegram)


def title_of(unit: Unit) -> str:
    """How a finding names a header or packet, such as `packet 12`."""
    return f"{unit.LAYOUT.kind} {unit.LAYOUT.number}"


class Survey:
    """All that a line sends, decoded and in the order of the run.

    Of the groups `passed` nothing is known but their telegrams, and where these are read.
    """

    def __init__(
        self, standard: Standard, line: Line, start: Start, passed: Iterable[Group]
    ) -> None:
        self.standard, self.line = standard, line
        sites = [*map(self._site, line.groups), *map(self._passage, passed)]
        self.sites = sorted(sites, key=lambda site: site.position)
        self._named: dict[Identity, list[Site]] = defaultdict(list)
        for site in (*_first_lrbg(start), *self.sites):
            self._named[site.identity].append(site)
        recorded = sorted(line.messages, key=lambda message: message.position)
        sent = [*map(self._of_group, self.sites), *self._of_radio(recorded)]
        self.transmissions = sorted(sent, key=lambda each: each.position)

    def named(self, identity: Identity) -> Sequence[Site]:
        """The groups that have an identity, in the order of the run."""
        return self._named.get(identity, ())

    def behind(self, identity: Identity, position: float) -> Site | None:
        """The nearest group with an identity at a position or in rear of it."""
        return next((s for s in reversed(self.named(identity)) if s.position <= position), None)

    def ahead(self, identity: Identity, position: float) -> Site | None:
        """The nearest group with an identity beyond a position."""
        return next((site for site in self.named(identity) if site.position > position), None)

    def lrbg_of(self, header: Unit | None) -> Identity | None:
        """The group that a radio message refers to, unless it says that it knows none."""
        if (raw := self.standard.decode.NID_LRBG(held.NID_LRBG(header))) is None:
            return None
        return Identity(*divmod(raw, 1 << self.standard.variables.NID_BG.width))

    def _passage(self, group: Group) -> Site:
        site = self._site(group, nominal_known=False)
        numbers = [held.N_PIG(reading.header) for reading in site.readings]
        first = group.balises[numbers.index(0) if 0 in numbers else 0]
        return replace(site, group=replace(group, position=first.position), installed=False)

    def _site(self, group: Group, nominal_known: bool = True) -> Site:
        readings = tuple(read_balise(self.standard.language, each.data) for each in group.balises)
        headers = headers_of(readings)
        nominal = group.nominal if nominal_known else None
        if not headers:
            return Site(group, Identity(group.nid_c, group.nid_bg), nominal, group.linked, readings)
        first, last = headers[0], headers[-1]
        if first.N_PIG != last.N_PIG:
            nominal = first.N_PIG < last.N_PIG
        identity, units = (
            Identity(first.NID_C, first.NID_BG),
            self._units(self._without_twins(readings)),
        )
        return Site(group, identity, nominal, bool(first.Q_LINK), readings, units)

    def _without_twins(self, readings: Sequence[Reading]) -> list[Reading]:
        """Of two duplicated telegrams, the later one counts (3.16.2.4.8.2)."""
        kept: dict[int, Reading] = {}
        for reading in readings:
            if is_a(header := reading.header, messages.BaliseTelegram) and not reading.faults:
                second = self.standard.read.M_DUP(header) == codes.M_DUP.duplicates_previous
                kept[header.N_PIG - second] = reading
        return list(kept.values())

    def _units(self, readings: Iterable[Reading]) -> tuple[Unit, ...]:
        received = [
            (unit, reading.version)
            for reading in readings
            if reading.header and not reading.faults
            for unit in (reading.header, *reading.packets)
        ]
        return tuple(t.result for t in to_newest(self.standard.language, received, {}) if t.result)

    def _of_group(self, site: Site) -> Transmission:
        named = site.installed or any(reading.header for reading in site.readings)
        source = str(site.identity) if named else "group"
        sent = Transmission(source, site.passed_at, False, site.readings, site.units, site)
        self._sort(sent, Origin.non_infill, 0.0)
        return sent

    def _of_radio(self, recorded: Iterable[RecordedMessage]) -> Iterator[Transmission]:
        """Each is read in the system version that the RBC last announced."""
        language, version = self.standard.language, self.line.version
        for message in recorded:
            reading = decoder.read_message(language, message.data, version)
            header, number = reading.header, held.M_VERSION(reading.header)
            announced = version if number is None else version_name(number)
            version = announced if language.dialect(announced) else version
            lrbg, units = self.lrbg_of(header), self._units([reading])
            reference = None if lrbg is None else self.behind(lrbg, message.position)
            source = title_of(header) if header else "message"
            source += f" ({message.name})" if message.name else ""
            sent = Transmission(source, message.position, True, (reading,), units, reference)
            self._sort(sent, Origin.rbc, self._shift(header) if units else 0.0)
            yield sent

    def _shift(self, header: Unit | None) -> float:
        raw = held.D_REF(header)
        return 0.0 if raw is None else self.standard.decode.D_REF(raw, held.Q_SCALE(header))

    def _sort(self, sent: Transmission, origin: Origin, shift: float) -> None:
        """Sort packets by direction (3.6.3.1.3).

        Those after packet 136 are infill for its group.
        """
        reference, nominal = sent.reference, sent.reference and sent.reference.nominal
        usual = context = origin, reference, shift if nominal is not False else -shift
        for unit in sent.units:
            valid = directions(unit)
            if unit.LAYOUT.kind != "packet":
                context = usual
            if len(valid) == 1 and nominal is None:
                sent.unplaced.append(LocatedUnit(unit, *context))
            elif len(valid) == 1 and (NOMINAL if nominal else REVERSE) not in valid:
                sent.opposed.append(LocatedUnit(unit, *context))
            else:
                if is_a(unit, packets.InfillLocationReference):
                    context = (
                        Origin.infill,
                        self.ahead(infill_group(sent, unit), sent.position),
                        0.0,
                    )
                sent.items.append(LocatedUnit(unit, *context))


def infill_group(sent: Transmission, packet: packets.InfillLocationReference) -> Identity:
    """The group that packet 136 names. By default it is in the sender's country."""
    country = sent.reference.identity.nid_c if sent.reference else 0
    return Identity(country if packet.NID_C is None else packet.NID_C, packet.NID_BG)


def _first_lrbg(start: Start) -> list[Site]:
    if start.lrbg is None:
        return []
    return [Site(Group(*start.lrbg, start.odometer, ()), Identity(*start.lrbg), True, True)]
