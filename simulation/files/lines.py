"""Turns the keys of a line into a `Line`."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

from etcs.codegen.loader import codec_of
from etcs.model.codec.language import Language
from etcs.model.units import from_kmh
from etcs.simulation.files import line_schema as schema
from etcs.simulation.files.documents import Document, Telegrams
from etcs.simulation.groups import header_of
from etcs.simulation.line import Balise, Change, Group, Line, ModeArea, RecordedMessage, Signal
from etcs.simulation.trackside import SIGNAL_GROUP_OFFSET
from etcs.support.documents import KeyPath

# Of the groups that a file gives no identity.
COUNTRY = 1


def read_line(path: Path, srs: str | Path = "4.0.0", repaired: bool = False) -> Line:
    """The line of a line file, or of a scenario. `repaired` prefers a message's `repaired_hex`."""
    return line_in(Document.read(path), codec_of(srs).LANGUAGE, repaired)


def line_in(document: Document, language: Language, repaired: bool = False) -> Line:
    given = document.data.get("line")
    if given is None and "steps" in document.data:
        given = {}
    if isinstance(given, str):
        if not given.isprintable():
            raise document.refusal(("line",), "this is not the name of a file")
        file = document.named_file("line", Path(document.name).parent / given)
        document, given = Document.read(file), None
    if given is None:
        return _Reader(document, (), document.validated(schema.Line), language).line(repaired)
    line = document.part(("line",), schema.Line, given)
    version = line.system_version or document.data.get("system_version")
    line = line.model_copy(update={"system_version": version})
    return _Reader(document, ("line",), line, language).line(repaired)


class _Reader:
    def __init__(
        self, document: Document, path: KeyPath, given: schema.Line, language: Language
    ) -> None:
        self.document, self.path, self.given = document, path, given
        self.telegrams = Telegrams(document, language, given.system_version)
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
                Change(at, None if permille is None else permille / 1000)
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

    def _group(self, index: int, given: schema.Group) -> Group:
        path, nominal = (*self.path, "balise_groups", index), given.passed == "nominal"
        if given.balises and given.packets:
            raise self.document.refusal((*path, "packets"), "give `balises` or `packets`, not both")
        balises = [
            Balise(each.position_m, self.telegrams.bits((*path, "balises", n, "hex"), each.hex, ""))
            for n, each in enumerate(given.balises)
        ]
        identity = self._identity(given, balises)
        if balises:
            ordered = tuple(sorted(balises, key=lambda balise: balise.position))
            return Group(*identity, given.position_m, ordered, nominal, given.linked)
        packets = self.telegrams.packets(path, given.packets)
        with self.telegrams.refusals(path):
            return self.telegrams.maker.group(
                identity, given.position_m, packets, nominal=nominal, linked=given.linked
            )

    def _identity(self, given: schema.Group, balises: list[Balise]) -> tuple[int, int]:
        if given.nid_c is not None and given.nid_bg is not None:
            return given.nid_c, given.nid_bg
        told = header_of(self.telegrams.language, balises[0].data) if balises else {}
        country = told.get("NID_C", COUNTRY) if given.nid_c is None else given.nid_c
        number = told.get("NID_BG") if given.nid_bg is None else given.nid_bg
        return country, next(self.free_numbers) if number is None else number

    def _messages(self, repaired: bool) -> Iterator[RecordedMessage]:
        for index, given in enumerate(self.given.radio_messages):
            key = "repaired_hex" if repaired and given.repaired_hex else "hex"
            path = (*self.path, "radio_messages", index, key)
            data = self.telegrams.bits(path, getattr(given, key), "radio")
            yield RecordedMessage(given.train_position_m, data, given.id)

    def _areas(self) -> Iterator[ModeArea]:
        for index, area in enumerate(self.given.mode_areas):
            if area.to_m <= area.from_m:
                message = f"{area.to_m:g} is not beyond from_m = {area.from_m:g}"
                raise self.document.refusal((*self.path, "mode_areas", index, "to_m"), message)
            if area.mode == "LS" and self.telegrams.version.startswith("1."):
                message = f"system version {self.telegrams.version} has no Limited Supervision"
                raise self.document.refusal((*self.path, "mode_areas", index, "mode"), message)
            speed = _speed(area.speed_kmh)
            yield ModeArea(area.from_m, area.to_m, area.mode, speed, area.ack_length_m)


def _speed(kmh: float | None) -> float | None:
    return None if kmh is None else from_kmh(kmh)


def _signal(given: schema.Signal) -> Signal:
    clears_at = math.inf if given.clears_at_s is None else given.clears_at_s
    release_speed = _speed(given.release_speed_kmh)
    return Signal(given.position_m, clears_at, given.danger_point_m, release_speed)
