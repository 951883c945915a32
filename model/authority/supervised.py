"""The movement authority that the on-board holds."""

import math
from dataclasses import replace

from etcs.model.authority import completeness, situations, timers
from etcs.model.authority.ma import MovementAuthority, Section
from etcs.model.authority.reading import authority_in
from etcs.model.braking.track import End
from etcs.model.contract import (
    Data,
    Extent,
    Information,
    Mode,
    Origin,
    Sensed,
    Situation,
    Status,
    Task,
    packets,
)
from etcs.model.onboard.board import Board
from etcs.model.onboard.function import Function
from etcs.model.onboard.message import Message
from etcs.model.onboard.places import Anchor, Place
from etcs.model.onboard.plan import Plan
from etcs.model.onboard.start import Start

_KINDS = (Information.ma, Information.sm_ma, Information.shorten_ma_request)
_NOT_COVERED = ("4.8.3", "[4]")


class Authority(Function):
    """An ordinary MA and that of an SM authorisation are held apart, as 4.10 deletes them apart."""

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        board.authority = self
        self._held: dict[Data, MovementAuthority] = {}
        self._route_data_changes = False
        self._last_cycle = board.time

    @property
    def ma(self) -> MovementAuthority | None:
        """The one that the current mode uses, or would use."""
        if not self._held:
            return None
        return self._held.get(Data.sm_ma if self.board.mode == Mode.SM else Data.ma)

    def start(self, start: Start) -> None:
        if start.eoa is not None:
            data = Data.sm_ma if start.mode == Mode.SM else Data.ma
            position = self.board.position
            anchor = (position.lrbg and position.anchor_of(position.lrbg)) or position.here()
            front, ahead = anchor.at(position.front - anchor.est), start.eoa - start.odometer
            section = Section(front + min(ahead, 0), front + ahead)
            self._held[data] = MovementAuthority(section.end, [section])
            self.board.signals.status[data] = Status.valid

    # Time and movement

    def update(self) -> None:
        board = self.board
        self._route_data_changes = "j" in board.situations
        while board.situations:
            self._shorten(situations.BY_LETTER[board.situations.pop(0)], "A.3.4.1.3")
        if (ma := self.ma) and board.active(Task.determine_eoa):
            self._run_timers(ma)
            if board.position.moved > 0:
                self._drop_passed_section(ma)
        board.ma_timeout = ma.deadline if (ma := self.ma) else math.inf
        self._last_cycle = board.time

    def sense(self, sensed: Sensed) -> None:
        sensed.route_data_changes = self._route_data_changes

    def _run_timers(self, ma: MovementAuthority) -> None:
        elapsed = self.board.time - self._last_cycle
        while ma is self.ma and (expiry := timers.run(self.board, ma, elapsed)):
            self._shorten(*expiry, ma.svl)

    def _shorten(self, situation: Situation, clause: str, svl: Place | None = None) -> None:
        if situations.extent(self.board, situation) == Extent.to_train:
            svl = self.board.position.here().at(0)
            self._end_at_train()
        situations.apply(self.board, situation, svl, clause)

    def _end_at_train(self) -> None:
        """The estimated front end is the EOA and the max safe one the SvL (A.3.4.1.3). No release
        speed, target speed (3.8.4.1.2) or section timer (3.8.4.2.2) is left.
        """
        for data in self._held:
            front = self.board.position.here().at(0)
            self._held[data] = MovementAuthority(front, leeway=front.est - front.min)

    def _drop_passed_section(self, ma: MovementAuthority) -> None:
        """A.3.6.2.1"""
        if len(ma.sections) > 1:
            first, board = ma.sections[0], self.board
            running = first.timer and first.timer.state == "running"
            if (
                not running
                and first.end.min < board.position.rear_min - board.standard.values.D_keep
            ):
                del ma.sections[0]

    # Messages

    def describe(self, message: Message, sensed: Sensed) -> None:
        if not any(map(message.holds, _KINDS)):
            return
        if message.notes.turns_train:  # The axis that it will lie on is yet to be.
            message = replace(message, anchor=Anchor(0, 0, 0))
        new = authority_in(self.board.standard, message)
        message.notes.gaps = gaps = self._gaps(message, new)
        sensed.profiles_cover_ma = not gaps
        if new and message.holds(Information.shorten_ma_request):
            sensed.shortening_granted = message.notes.granted = self._can_keep_to(new)

    def _gaps(self, message: Message, new: MovementAuthority | None) -> list[str]:
        if new is None:
            return ["its reference location is unknown"]
        gaps = completeness.gaps(self.board, message, new)
        stored = self.ma if message.origin == Origin.infill else None
        if stored and not stored.may_reach(new.sections[0].start):
            gaps.append("the stored MA ends in rear of the infill location reference")
        return gaps

    def _can_keep_to(self, proposed: MovementAuthority) -> bool:
        """A shortening is granted while the train is in rear of its I limit (3.8.6.1)."""
        return self.board.monitoring.in_rear_of_indication(self._end_of(proposed))

    def prepare(self, message: Message) -> None:
        """What a new MA deletes goes before anything of its message is stored (3.8.5.1.5)."""
        if self._kind_taken(message) is None:
            return
        if message.notes.turns_train:
            situations.turn_round(self.board)
        elif new := authority_in(self.board.standard, message):
            if message.accepted(Information.shorten_ma_request):
                self._shorten(Situation.granted_shortening, "3.8.6.2", new.svl_without_loa)
            elif (former := self.ma) and new.is_shorter_than(former):
                clause = "3.8.5.1.3" if former.svl else "3.8.5.1.4"
                self._shorten(Situation.shortened_ma, clause, new.svl)

    def _kind_taken(self, message: Message) -> Data | None:
        if message.notes.gaps is None:
            return None
        if message.accepted(Information.sm_ma):
            return Data.sm_ma
        granted = message.accepted(Information.shorten_ma_request) and message.notes.granted
        return Data.ma if granted or message.accepted(Information.ma) else None

    def take(self, message: Message) -> None:
        data = self._kind_taken(message)
        if data and (new := authority_in(self.board.standard, message)):
            self._replace(data, new, message)
        elif message.notes.gaps and self._refused_for_gaps(message):
            text = f"the MA of {message} is incomplete: {'; '.join(message.notes.gaps)}"
            self.board.log("incomplete", text, "3.7.2.3")
        if message.notes.repositioning:
            self._reposition(message)

    def _refused_for_gaps(self, message: Message) -> bool:
        acceptance, signals = self.board.standard.tables.acceptance, self.board.signals
        answers = (acceptance(signals, kind) for kind in _KINDS if message.holds(kind))
        return any((answer.clause, answer.exception) == _NOT_COVERED for answer in answers)

    def _replace(self, data: Data, new: MovementAuthority, message: Message) -> None:
        """All of the former MA is replaced, unless the new one is infill (3.8.5.1)."""
        former = self._held.get(data)
        timers.take_over(self.board, new, former)
        if former and message.origin == Origin.infill:
            new.continue_from(former)
        self._held[data] = new
        self._note(new, f"a new MA from {message}", "3.8.5.1")

    def _reposition(self, message: Message) -> None:
        """Only from a group that linking announced as one with repositioning (3.8.5.2.2)."""
        for packet in message.taken(packets.Repositioning):
            if (ma := self.ma) and message.anchor:
                length = self.board.standard.number("L_SECTION", packet.L_SECTION, packet.Q_SCALE)
                why = f"repositioning by {message}"
                if ma.reposition(self.board.position.front, message.anchor.at(length)):
                    self._note(ma, why, "3.8.5.2.2")
                else:
                    self.board.log("ignored", f"{why}: no section may be changed", "3.8.5.2.2")

    def _note(self, ma: MovementAuthority, why: str, clause: str) -> None:
        ahead = round(ma.end.est - self.board.position.front, 3)
        text = f"{why}: the {'LOA' if ma.target_speed else 'EOA'} is {ahead:.1f} m ahead"
        self.board.log("authority", text, clause, distance=ahead)

    def forget(self, data: Data) -> None:
        self._held.pop(data, None)

    def cut(self, data: Data, beyond: Place | None) -> None:
        """Each situation that leaves a part of the MA has already shortened it in its own way."""
        if beyond is None:
            self.forget(data)

    # Supervision

    def plan(self, plan: Plan) -> None:
        active = self.board.active
        if (ma := self.ma) and (active(Task.monitor_ma) or active(Task.monitor_sm_ma)):
            plan.end = self._end_of(ma)

    def _end_of(self, ma: MovementAuthority) -> End:
        """An LOA, and an EOA with neither danger point nor overlap, has no release speed
        (3.13.9.4.4).
        """
        if ma.target_speed:
            return End("LOA", ma.end.max, ma.target_speed, passed_at=ma.passed_at)
        svl, release = ma.margin
        if release == "national":
            release = self.board.national.V_NVREL
        return End(
            "EOA",
            ma.end.est,
            svl=svl.max,
            release_speed=None if isinstance(release, str) else release,
            calculates_release_speed=release == "calculated",
            passed_at=ma.passed_at,
        )
