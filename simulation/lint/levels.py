"""Packets that 4.8.3 rejects in the level that the train is in when it gets them."""

from collections.abc import Iterator
from typing import NamedTuple, cast

from etcs.model.codec.information import kinds, told
from etcs.model.contract import Acceptance, Answer, Data, Information, Level, Status, is_a, packets
from etcs.model.interface.setup import Start
from etcs.simulation.lint.findings import Finding
from etcs.simulation.lint.survey import LocatedUnit, Survey, Transmission, title_of


class Taken(NamedTuple):
    """An item that the level lets in, and where it takes effect: a buffered one at the border."""

    item: LocatedUnit
    position: float


class _Order(NamedTuple):
    border: float
    levels: tuple[Level, ...]


class LevelCheck:
    """Follows a train that is fitted for every level, and so takes the first of each table.

    A packet that another level of the table in force accepts is meant for other trains.
    """

    def __init__(self, survey: Survey, start: Start) -> None:
        self.standard = survey.standard
        self.level = start.level
        self.offered: tuple[Level, ...] = ()
        self.order: _Order | None = None

    def check(self, sent: Transmission) -> tuple[list[Finding], list[Taken]]:
        """Give the findings about a message, and those of its packets that the level lets in.

        A level order comes first, and the rest is filtered in the light of it (4.8.1.3).
        """
        self._advance(sent.position)
        for item in sent.items:
            if not self._rejections(sent, item, self.level):
                self._note_order(sent, item)
        self._advance(sent.position)
        found, taken = [], []
        for item in sent.items:
            if not (rejections := self._rejections(sent, item, self.level)):
                taken.append(Taken(item, self._effective(sent, item)))
            elif all(self._rejections(sent, item, level) for level in self.offered):
                cell = rejections[0]
                text = f"{title_of(item.unit)} is rejected: {' / '.join(cell.keys)} is {cell.cell}"
                text += (
                    ", and no transition is announced to keep it for" if "[" in cell.cell else ""
                )
                found.append(sent.finding("level", text, cell.clause))
        return found, taken

    def _advance(self, position: float) -> None:
        if self.order and self.order.border <= position:
            self.level, self.offered, self.order = self.order.levels[0], self.order.levels, None

    def _note_order(self, sent: Transmission, item: LocatedUnit) -> None:
        """A conditional order yields to any other, and to a level that it lists (5.10.3.14)."""
        unit = item.unit
        conditional = is_a(unit, packets.ConditionalLevelTransition)
        if not (conditional or is_a(unit, packets.LevelTransitionOrder)):
            return
        levels = tuple(Level(str(n)) for n in told(self.standard.language, unit)["ordered_level"])
        if levels and is_a(unit, packets.LevelTransitionOrder):
            distance = self.standard.read.D_LEVELTR(unit)
            if distance is None:
                self.order = _Order(sent.position, levels)
            elif item.reference:
                self.order = _Order(item.reference.position + item.shift + distance, levels)
        elif levels and self.order is None:
            self.level, self.offered = self.level if self.level in levels else levels[0], levels

    def _answers(
        self, sent: Transmission, item: LocatedUnit, level: Level
    ) -> Iterator[Answer[Acceptance]]:
        standard = self.standard
        signals = standard.Signals(level=level)
        if self.order:
            signals.status[Data.level_announcement] = Status.valid
            signals.next_level = self.order.levels[0]
        for row in kinds(standard.language, item.unit, sent.units[0]):
            if not row.reason:
                kind = standard.rules.row_by_level(signals, cast(Information, row.information))
                yield standard.tables.accepted_in_level(signals, kind, item.origin, level)

    def _rejections(
        self, sent: Transmission, item: LocatedUnit, level: Level
    ) -> list[Answer[Acceptance]]:
        """Only cells that say R count: the exceptions to an A depend on the on-board's state."""
        answers = self._answers(sent, item, level)
        return [a for a in answers if a.result == Acceptance.reject and a.cell and not a.exception]

    def _effective(self, sent: Transmission, item: LocatedUnit) -> float:
        waits = any(a.result == Acceptance.buffer for a in self._answers(sent, item, self.level))
        return self.order.border if waits and self.order else sent.position
