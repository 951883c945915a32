"""Receives, stores and shortens the movement authority (MA)."""

import math
from dataclasses import replace

from etcs.model.authority.completeness import CompletenessCheck
from etcs.model.authority.ma_packets import authority_in
from etcs.model.authority.ma_timers import AuthorityTimers
from etcs.model.authority.movement_authority import Margin, MaSection, MovementAuthority
from etcs.model.authority.shortening import DataShortening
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
from etcs.model.data.national_values import NationalValues
from etcs.model.interface.setup import Start
from etcs.model.kernel.function import Function, Kernel
from etcs.model.kernel.locations import Anchor, Place
from etcs.model.kernel.messages import Message
from etcs.model.kernel.plan import Plan
from etcs.model.position.train_position import TrainPosition
from etcs.model.profiles.track_description import TrackDescription
from etcs.model.supervision.speed_monitoring import SpeedMonitoring

_MA_KINDS = (Information.ma, Information.sm_ma, Information.shorten_ma_request)
_NOT_COVERED = ("4.8.3", "[4]")


class Authority(Function):
    """Holds the movement authority, and gives its end to speed monitoring.

    An ordinary MA and the MA of a Supervised Manoeuvre authorisation are stored separately, because
    4.10 deletes them on different changes of mode.
    """

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        national: NationalValues,
        track: TrackDescription,
        shortening: DataShortening,
        monitoring: SpeedMonitoring,
    ) -> None:
        super().__init__(kernel)
        self._position, self._national, self._shortening = position, national, shortening
        self._completeness = CompletenessCheck(kernel, position, track)
        self._timers = AuthorityTimers(kernel, position)
        self._monitoring = monitoring
        self._held: dict[Data, MovementAuthority] = {}
        self._route_data_changes = False
        self.next_timeout = math.inf
        """When the first running section timer or LOA speed timer runs out."""

    @property
    def ma(self) -> MovementAuthority | None:
        """The stored MA for the current mode: that of the manoeuvre in SM, else the ordinary."""
        if not self._held:
            return None
        return self._held.get(Data.sm_ma if self.state.mode == Mode.SM else Data.ma)

    def start(self, start: Start) -> None:
        if start.eoa is not None:
            data = Data.sm_ma if start.mode == Mode.SM else Data.ma
            position = self._position
            anchor = (position.lrbg and position.anchor_of(position.lrbg)) or position.here()
            front, ahead = anchor.at(position.front - anchor.est), start.eoa - start.odometer
            section = MaSection(front + min(ahead, 0), front + ahead)
            svl = None if start.svl is None else Margin(front + (start.svl - start.odometer))
            self._held[data] = MovementAuthority(section.end, [section], danger_point=svl)
            self.state.signals.status[data] = Status.valid

    # Time and movement

    def is_watching(self) -> bool:
        return bool(self._held)

    def update(self) -> None:
        state = self.state
        pending = self.shortenings.pending
        self._route_data_changes = bool(pending) and Situation.train_data_change in pending
        while pending:
            self._shorten(pending.pop(0), "A.3.4.1.3")
        if (ma := self.ma) and state.active(Task.determine_eoa):
            self._run_timers(ma)
            if self._position.moved > 0:
                self._drop_passed_section(ma)
        self.next_timeout = ma.deadline if (ma := self.ma) else math.inf

    def sense(self, sensed: Sensed) -> None:
        sensed.route_data_changes = self._route_data_changes

    def _run_timers(self, ma: MovementAuthority) -> None:
        while ma is self.ma and (expiry := self._timers.run(ma, self.state.elapsed)):
            self._shorten(*expiry, ma.svl)

    def _shorten(self, situation: Situation, clause: str, svl: Place | None = None) -> None:
        if self._shortening.extent(situation) == Extent.to_train:
            svl = self._position.here().at(0)
            self._end_at_train()
        self._shortening.apply(situation, svl, clause)

    def _end_at_train(self) -> None:
        """Shorten the MA to where the train is.

        The estimated front end becomes the EOA and the max safe front end the SvL (A.3.4.1.3). No
        release speed, target speed (3.8.4.1.2) or section timer (3.8.4.2.2) is left.
        """
        for data in self._held:
            front = self._position.here().at(0)
            self._held[data] = MovementAuthority(front, leeway=front.est - front.min)

    def _drop_passed_section(self, ma: MovementAuthority) -> None:
        """Delete the first section once it is far behind and no timer of it runs (A.3.6.2.1)."""
        if len(ma.sections) > 1:
            first = ma.sections[0]
            running = first.timer and first.timer.state == "running"
            kept_from = self._position.rear_min - self.standard.values.D_keep
            if not running and first.end.min < kept_from:
                del ma.sections[0]

    # Messages

    def describe(self, message: Message, sensed: Sensed) -> None:
        if not any(map(message.holds, _MA_KINDS)):
            return
        if message.notes.turns_train:  # The axis that it will lie on is yet to be.
            message = replace(message, anchor=Anchor(0, 0, 0))
        new = authority_in(self.standard, message)
        message.notes.gaps = gaps = self._gaps(message, new)
        sensed.profiles_cover_ma = not gaps
        if new and message.holds(Information.shorten_ma_request):
            sensed.shortening_granted = message.notes.granted = self._can_keep_to(new)

    def _gaps(self, message: Message, new: MovementAuthority | None) -> list[str]:
        """List, in words, the reasons why a new MA is incomplete."""
        if new is None:
            return ["its reference location is unknown"]
        gaps = self._completeness.gaps(message, new)
        stored = self.ma if message.origin == Origin.infill else None
        if stored and not stored.may_reach(new.sections[0].start):
            gaps.append("the stored MA ends in rear of the infill location reference")
        return gaps

    def _can_keep_to(self, proposed: MovementAuthority) -> bool:
        """Whether the train is in rear of the indication limit of a shortened MA (3.8.6.1)."""
        return self._monitoring.in_rear_of_indication(self._end_of(proposed))

    def prepare(self, message: Message) -> None:
        """Delete what a new MA makes obsolete, before any of its message is stored (3.8.5.1.5)."""
        if self._kind_taken(message) is None:
            return
        if message.notes.turns_train:
            self._shortening.turn_round()
        elif new := authority_in(self.standard, message):
            if message.accepted(Information.shorten_ma_request):
                self._shorten(Situation.granted_shortening, "3.8.6.2", new.svl_without_loa)
            elif (former := self.ma) and new.is_shorter_than(former):
                clause = "3.8.5.1.3" if former.svl else "3.8.5.1.4"
                self._shorten(Situation.shortened_ma, clause, new.svl)

    def _kind_taken(self, message: Message) -> Data | None:
        """Say which kind of MA is to be stored from a message, if any."""
        if message.notes.gaps is None:
            return None
        if message.accepted(Information.sm_ma):
            return Data.sm_ma
        granted = message.accepted(Information.shorten_ma_request) and message.notes.granted
        return Data.ma if granted or message.accepted(Information.ma) else None

    def take(self, message: Message) -> None:
        data = self._kind_taken(message)
        if data and (new := authority_in(self.standard, message)):
            self._replace(data, new, message)
        elif message.notes.gaps and self._refused_for_gaps(message):
            text = f"the MA of {message} is incomplete: {'; '.join(message.notes.gaps)}"
            self.log("incomplete", text, "3.7.2.3")
        if message.notes.repositioning:
            self._reposition(message)

    def _refused_for_gaps(self, message: Message) -> bool:
        acceptance, signals = self.standard.tables.acceptance, self.state.signals
        answers = (acceptance(signals, kind) for kind in _MA_KINDS if message.holds(kind))
        return any((answer.clause, answer.exception) == _NOT_COVERED for answer in answers)

    def _replace(self, data: Data, new: MovementAuthority, message: Message) -> None:
        """Store a new MA, which replaces all of the former one unless it is infill (3.8.5.1)."""
        former = self._held.get(data)
        self._timers.take_over(new, former)
        if former and message.origin == Origin.infill:
            new.continue_from(former)
        self._held[data] = new
        self._log_end(new, f"a new MA from {message}", "3.8.5.1")

    def _reposition(self, message: Message) -> None:
        """Apply repositioning information from a group that linking announced so (3.8.5.2.2)."""
        for packet in message.taken(packets.Repositioning):
            if (ma := self.ma) and message.anchor:
                length = self.standard.read.L_SECTION(packet, packet)
                why = f"repositioning by {message}"
                if ma.reposition(self._position.front, message.anchor.at(length)):
                    self._log_end(ma, why, "3.8.5.2.2")
                else:
                    self.log("ignored", f"{why}: no section may be changed", "3.8.5.2.2")

    def _log_end(self, ma: MovementAuthority, why: str, clause: str) -> None:
        ahead = round(ma.end.est - self._position.front, 3)
        text = f"{why}: the {'LOA' if ma.target_speed else 'EOA'} is {ahead:.1f} m ahead"
        self.log("authority", text, clause, distance=ahead)

    def forget(self, data: Data) -> None:
        self._held.pop(data, None)

    def cut(self, data: Data, beyond: Place | None) -> None:
        """Delete the MA only as a whole. A situation that leaves a part has shortened it itself."""
        if beyond is None:
            self.forget(data)

    # Supervision

    def plan(self, plan: Plan) -> None:
        active = self.state.active
        if (ma := self.ma) and (active(Task.monitor_ma) or active(Task.monitor_sm_ma)):
            plan.end = self._end_of(ma)

    def _end_of(self, ma: MovementAuthority) -> End:
        """Describe the end of an MA for the braking engine.

        An LOA has no release speed, nor has an EOA without danger point or overlap (3.13.9.4.4).
        """
        if ma.target_speed:
            return End(
                "LOA", ma.end.max, ma.target_speed, passed_at=ma.passed_at, estimated=ma.end.est
            )
        svl, release = ma.margin
        if release == "national":
            release = self._national.V_NVREL
        return End(
            "EOA",
            ma.end.est,
            svl=svl.max,
            release_speed=None if isinstance(release, str) else release,
            calculates_release_speed=release == "calculated",
            passed_at=ma.passed_at,
        )
