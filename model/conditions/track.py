"""The stored track conditions (3.12.1): their replacement, deletion and effects."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from etcs.model.braking.track import SpecialBrake
from etcs.model.conditions import reading, stopping
from etcs.model.conditions.condition import LOCATIONS, Condition, train_ends
from etcs.model.conditions.indications import indication, lingers, without_contradictions
from etcs.model.conditions.orders import order
from etcs.model.contract import Data, Dmi, Information, Sensed, packets
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.interface import Outputs
from etcs.model.onboard.lineside import Conditions, Indication, Kind, Planned
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Anchor, Place
from etcs.model.onboard.plan import Plan
from etcs.model.onboard.start import Start

_DATA = (Data.track_conditions, Data.stopping_conditions)
_LISTED = frozenset(Kind) - LOCATIONS - {Kind.platform}
_NOT_PLANNED = frozenset({Kind.tunnel_stopping, Kind.current, Kind.platform})
_INHIBITS = {
    Kind.pantograph: SpecialBrake.powerless,
    Kind.main_switch: SpecialBrake.powerless,
    Kind.regenerative_brake: SpecialBrake.regenerative,
    Kind.eddy_current_service: SpecialBrake.eddy_current_service,
    Kind.eddy_current_emergency: SpecialBrake.eddy_current_emergency,
    Kind.magnetic_shoe_brake: SpecialBrake.magnetic_shoe,
}


class TrackConditions(Function):
    """With nothing stored, the initial state holds (3.12.1.6)."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._stored: list[Condition] = []
        self._empty = frozenset(_DATA)
        self._planned: tuple[Planned, ...] = ()
        self._shows_tunnels = False
        self._curves = stopping.VirtualCurves(board)
        self._logged: list[tuple[Kind, str]] = []

    def start(self, start: Start) -> None:
        self.board.desk.handle("toggle_tunnel_stopping", self._toggle)

    def _toggle(self, values: Mapping[str, Any]) -> None:
        """5.18.8.2"""
        self._shows_tunnels = not self._shows_tunnels

    # Storing

    def take(self, message: Message) -> None:
        standard, anchor = self.board.standard, message.anchor
        accepted = [data for data in _DATA if message.accepted(Information(data))]
        if not accepted or anchor is None:
            return
        for listed in message.taken(packets.TrackCondition):
            new = reading.listed(standard, anchor, listed)
            self._renew(_LISTED, new, self._resumption(anchor, listed), accepted)
        for platforms in message.taken(packets.StationPlatforms):
            new = reading.platforms(standard, anchor, platforms)
            self._renew({Kind.platform}, new, self._resumption(anchor, platforms), accepted)
        for traction in message.taken(packets.TractionChange):
            self._change(reading.traction(standard, anchor, traction))
        for current in message.taken(packets.CurrentChange):
            self._change(reading.current(standard, anchor, current))

    def _resumption(
        self, anchor: Anchor, packet: packets.TrackCondition | packets.StationPlatforms
    ) -> Place | None:
        distance = self.board.standard.amount("D_TRACKINIT", packet.D_TRACKINIT, packet.Q_SCALE)
        return None if distance is None else anchor.at(distance)

    def _renew(
        self, kinds: Collection[Kind], new: list[Condition], resume: Place | None, data: list[Data]
    ) -> None:
        before = self._stored
        if resume:  # 3.7.3.2
            kept = [c for c in before if c.kind not in kinds or c.shorten(resume, resume.min)]
        else:
            kept = [c for c in before if c.kind not in kinds or _precedes(c, new)]
        self._keep(kept + self._ahead([c for c in new if c.data in data], before, kept))

    def _change(self, new: Condition) -> None:
        """It replaces every stored change of its kind (3.7.3.1)."""
        kept = [condition for condition in self._stored if condition.kind != new.kind]
        self._keep(kept + self._ahead([new], self._stored, kept))

    def _ahead(
        self, new: list[Condition], before: list[Condition], kept: list[Condition]
    ) -> list[Condition]:
        """A repeated condition goes on where it was. One that the train has left counts no more."""
        found, replaced = [], [old for old in before if old not in kept]
        for condition in new:
            if old := next(filter(condition.repeats, replaced), None):
                found.append(replace(old, start=condition.start, end=condition.end))
            elif condition.end.min > self.board.position.rear_min:
                found.append(condition)
        return found

    def forget(self, data: Data) -> None:
        """Nothing more is then generated for it (5.20.2.8, 5.20.3.8, 5.20.4.7, 5.20.5.8, 5.20.6.6,
        5.20.7.7, 5.20.8.9).
        """
        if data in _DATA and self._stored:
            self._keep([condition for condition in self._stored if condition.data != data])

    def cut(self, data: Data, beyond: Place | None) -> None:
        """The initial state is resumed beyond the new end of the authority (A.3.4.1.3)."""
        if beyond is None:
            self.forget(data)
        elif data in _DATA:
            self._keep([c for c in self._stored if c.data != data or c.shorten(beyond, beyond.max)])

    def _keep(self, conditions: list[Condition]) -> None:
        self._stored = sorted(conditions, key=Condition.starts)
        self._empty = frozenset(_DATA) - {condition.data for condition in conditions}
        self._advance()
        self.board.replan()

    # Each cycle

    def update(self) -> None:
        if not self._stored:
            return
        if self.board.position.turned:
            self._keep([])
        self._advance()
        if any(condition.left and self._is_used_up(condition) for condition in self._stored):
            self._keep([c for c in self._stored if not self._is_used_up(c)])  # A.3.6.1.1

    def _advance(self) -> None:
        board, train, in_hole = self.board, train_ends(self.board), False
        lead = max(board.equipment.condition_lead, board.standard.values.T_horn)
        horizon = max(train) + board.position.speed * lead
        for condition in self._stored:
            if not condition.announced and condition.starts() > horizon:
                continue
            cleared = condition.cleared_at is not None
            condition.advance(board, train)
            if condition.cleared_at is not None and not cleared and condition.kind in _INHIBITS:
                board.replan()
            if condition.kind == Kind.radio_hole:
                in_hole |= condition.entered and not condition.left
        board.in_radio_hole = in_hole

    def _is_used_up(self, condition: Condition) -> bool:
        return condition.left and not lingers(self.board, condition)

    def sense(self, sensed: Sensed) -> None:
        sensed.expires |= self._empty

    def plan(self, plan: Plan) -> None:
        """A brake does not count from the start of its area on (3.13.2.3.4.1, 3.13.5.1)."""
        self._planned = tuple(c.planned for c in self._stored if c.kind not in _NOT_PLANNED)
        for condition in self._stored:
            if condition.kind in _INHIBITS and condition.cleared_at is None:
                plan.brakes_off.append((condition.start.max, _INHIBITS[condition.kind]))

    def show(self, outputs: Outputs) -> None:
        if not self._stored:
            self._logged = []
            return
        board = self.board
        near = [condition for condition in self._stored if condition.announced]
        indications = without_contradictions(list(self._indications(near)))
        orders = tuple(filter(None, (order(board, condition) for condition in near)))
        planning = board.monitoring.planning
        overview = (planning, train_ends(board), self._planned) if planning else None
        outputs.conditions = Conditions(indications, orders, overview)
        self._log(indications)

    def _is_shown(self, data: Data) -> bool:
        stops = data == Data.stopping_conditions
        return self.board.offered(
            Dmi.show_stopping_conditions if stops else Dmi.show_track_conditions
        )

    def _indications(self, near: list[Condition]) -> Iterator[Indication]:
        yield from filter(None, (indication(self.board, c) for c in near if self._is_shown(c.data)))
        if Data.stopping_conditions not in self._empty and self._is_shown(Data.stopping_conditions):
            yield from stopping.non_stopping(self._curves, self._of(Kind.non_stopping))
            if self._shows_tunnels:
                yield from stopping.tunnel_stopping(self._curves, self._of(Kind.tunnel_stopping))

    def _of(self, kind: Kind) -> Iterator[Condition]:
        return (condition for condition in self._stored if condition.kind == kind)

    def _log(self, indications: tuple[Indication, ...]) -> None:
        now: list[tuple[Kind, str]] = [(each.kind, each.stage) for each in indications]
        for kind, stage in now:
            if (kind, stage) not in self._logged:
                details = {"condition": kind.name, "stage": str(stage)}
                self.board.log("condition", f"{kind}: {stage}", "3.12.1.5", **details)
        self._logged = now


def _precedes(stored: Condition, new: list[Condition]) -> bool:
    """Cut it off at the first new element (3.7.3.1). False if nothing is left."""
    return not new or stored.shorten(new[0].start, stored.starts(new[0].start))
