"""Turns the keys of a line into a `Line`."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

from etcs.model.contract import Standard
from etcs.model.data.national_values import defaults
from etcs.model.units import from_kmh, from_permille
from etcs.simulation.files import line_schema as schema
from etcs.simulation.files.documents import ScenarioDocument, Table, Telegrams
from etcs.simulation.groups import header_of
from etcs.simulation.line import (
    Change,
    Group,
    InstalledBalise,
    Line,
    ModeStretch,
    RecordedMessage,
    Signal,
)
from etcs.simulation.trackside import SIGNAL_GROUP_OFFSET
from etcs.support.documents import KeyPath

# Of the groups that a file gives no identity.
COUNTRY = 1


def line_in(
    document: ScenarioDocument,
    standard: Standard,
    repaired: bool = False,
    national: Table | None = None,
) -> Line:
    """Read the line of a line file or a scenario. `repaired` prefers each `repaired_hex`.

    `national` has the national values that the train starts with, if they are not the defaults.
    """
    national = national or defaults(standard)
    given = document.data.get("line")
    if given is None and "steps" in document.data:
        given = {}
    if isinstance(given, str):
        document, given = line_file(document), None
    if given is None:
        line = document.resolved().validated(schema.LineKeys)
        return _LineReader(document, (), line, standard, national).line(repaired)
    line = document.part(("line",), schema.LineKeys, given)
    version = line.system_version or document.data.get("system_version")
    line = line.model_copy(update={"system_version": version})
    return _LineReader(document, ("line",), line, standard, national).line(repaired)


def line_file(scenario: ScenarioDocument) -> ScenarioDocument:
    """Read the file that a scenario names as its `line`."""
    if not (name := scenario.data["line"]).isprintable():
        raise scenario.refusal(("line",), "this is not the name of a file")
    return ScenarioDocument.read(scenario.named_file("line", Path(scenario.name).parent / name))


class _LineReader:
    def __init__(
        self,
        document: ScenarioDocument,
        path: KeyPath,
        given: schema.LineKeys,
        standard: Standard,
        national: Table,
    ) -> None:
        self.document, self.path, self.given = document, path, given
        self.telegrams = Telegrams(document, standard.language, given.system_version, national)
        taken = {group.nid_bg for group in given.balise_groups}
        self.free_numbers = (number for number in itertools.count(1) if number not in taken)

    def line(self, repaired: bool) -> Line:
        given, data = self.given, self.document.data
        groups = [self._group(index, group) for index, group in enumerate(given.balise_groups)]
        level = given.level or ("L2" if given.radio_messages else "L1")
        return Line(
            name=str(data.get("title") or data.get("name") or Path(self.document.name).stem),
            version=self.telegrams.version,
            level=level,
            speeds=tuple(Change(at, _speed(speed)) for at, speed in given.speed_profile_kmh),
            gradients=tuple(
                Change(at, None if permille is None else from_permille(permille))
                for at, permille in given.gradient_permille
            ),
            groups=tuple(sorted(groups, key=lambda group: group.position)),
            signals=self._signals(level),
            messages=tuple(sorted(self._messages(repaired), key=lambda each: each.position)),
            modes=tuple(sorted(self._areas(), key=lambda area: area.start)),
            rbc_borders=tuple(sorted(given.rbc_borders_m)),
        )

    def _signals(self, level: str) -> tuple[Signal, ...]:
        """In level 1, each needs room for its balises."""
        ordered = sorted(enumerate(self.given.signals), key=lambda each: each[1].position_m)
        for (_, before), (index, signal) in itertools.pairwise(ordered):
            gap, path = signal.position_m - before.position_m, (*self.path, "signals", index)
            if gap == 0 or (level == "L1" and gap < SIGNAL_GROUP_OFFSET):
                message = f"it lies only {gap:g} m beyond the signal at {before.position_m:g} m"
                hint = f"in level 1, a signal's balises take up {SIGNAL_GROUP_OFFSET:g} m"
                raise self.document.refusal((*path, "position_m"), message, hint if gap else "")
        return tuple(_signal(signal) for _, signal in ordered)

    def _group(self, index: int, given: schema.GroupKeys) -> Group:
        path, nominal = (*self.path, "balise_groups", index), given.passed == "nominal"
        if given.balises and given.packets:
            raise self.document.refusal((*path, "packets"), "give `balises` or `packets`, not both")
        balises = [
            InstalledBalise(
                each.position_m, self.telegrams.bits((*path, "balises", n, "hex"), each.hex, "")
            )
            for n, each in enumerate(given.balises)
        ]
        identity = self._identity(given, balises)
        if balises:
            ordered = tuple(sorted(balises, key=lambda balise: balise.position))
            return Group(*identity, given.position_m, ordered, nominal, given.linked)
        packets = self.telegrams.packets(path, given.packets, identity[0])
        with self.telegrams.refusals(path):
            return self.telegrams.maker.group(
                identity, given.position_m, packets, nominal=nominal, linked=given.linked
            )

    def _identity(self, given: schema.GroupKeys, balises: list[InstalledBalise]) -> tuple[int, int]:
        if given.nid_c is not None and given.nid_bg is not None:
            return given.nid_c, given.nid_bg
        told = header_of(self.telegrams.language, balises[0].data) if balises else None
        usual = (told.NID_C, told.NID_BG) if told else (COUNTRY, None)
        country = usual[0] if given.nid_c is None else given.nid_c
        number = usual[1] if given.nid_bg is None else given.nid_bg
        return country, next(self.free_numbers) if number is None else number

    def _messages(self, repaired: bool) -> Iterator[RecordedMessage]:
        for index, given in enumerate(self.given.radio_messages):
            mended = given.repaired_hex if repaired else None
            key = "repaired_hex" if mended else "hex"
            path = (*self.path, "radio_messages", index, key)
            data = self.telegrams.bits(path, mended or given.hex, "radio")
            yield RecordedMessage(given.train_position_m, data, given.id)

    def _areas(self) -> Iterator[ModeStretch]:
        for index, area in enumerate(self.given.mode_areas):
            if area.to_m <= area.from_m:
                message = f"{area.to_m:g} is not beyond from_m = {area.from_m:g}"
                raise self.document.refusal((*self.path, "mode_areas", index, "to_m"), message)
            if area.mode == "LS" and self.telegrams.version.startswith("1."):
                message = f"system version {self.telegrams.version} has no Limited Supervision"
                raise self.document.refusal((*self.path, "mode_areas", index, "mode"), message)
            speed = _speed(area.speed_kmh)
            yield ModeStretch(area.from_m, area.to_m, area.mode, speed, area.ack_length_m)


def _speed(kmh: float | None) -> float | None:
    return None if kmh is None else from_kmh(kmh)


def _signal(given: schema.SignalKeys) -> Signal:
    clears_at = math.inf if given.clears_at_s is None else given.clears_at_s
    release_speed = _speed(given.release_speed_kmh)
    return Signal(given.position_m, clears_at, given.danger_point_m, release_speed)
