"""Decides what one RBC grants a train, and when it hands the train over (3.8, 3.15.1.2)."""

import math
from bisect import bisect_right
from dataclasses import replace

from etcs.model.codec.records import Packet
from etcs.model.contract import Level, Mode, codes, messages, packets
from etcs.model.units import from_kmh
from etcs.simulation.line import Line, Signal
from etcs.simulation.rbc.link import RbcLink
from etcs.simulation.rbc.position_report import Location, TrainReport
from etcs.simulation.rbc.route import authority_packets, describable, end_of_authority

_SUPERVISED = (Mode.FS, Mode.AD, Mode.OS, Mode.LS)
_UNDER_WAY = (*_SUPERVISED, Mode.SR, Mode.UN, Mode.SN)
_REPEAT = 5.0
_REPORT_CYCLE = 10.0
_REQUEST_LEAD = 20.0
_MANOEUVRE_SPEED = from_kmh(30.0)
# The train reports whole metres, and is told of a border in whole metres.
_ROUNDING = 2.0


class Dispatcher:
    """Grants the authorities of one RBC.

    `areas` is shared by all RBCs. It tells how many borders lie in rear of each one's area.
    """

    def __init__(
        self, line: Line, link: RbcLink, reach: float, areas: dict[tuple[int, int], int]
    ) -> None:
        self.line, self._standard, self._link = line, link.words.standard, link
        self._both = self._standard.encode.Q_DIR(codes.Q_DIR.both)
        self._words, self._reach, self._areas = link.words, reach, areas
        self.reset()

    @property
    def _grants(self) -> bool:
        link = self._link
        return bool(self.line.signals) and link.medium == "rbc" and not link.recording.authorises

    def reset(self) -> None:
        """Forget the train, as at the start of a session."""
        self.report: TrainReport | None = None
        self._train_length: float | None = None
        self._granted: Signal | None = None
        self._unacknowledged: int | None = None
        self._review_at = math.inf
        self._was_in_level_2 = False
        self._exit: float | None = None
        self._dismissed = False

    # What the train says

    def note(self, report: TrainReport) -> None:
        """Take in a position report, and dismiss a train that has left the area or level 2."""
        self.report, self._link.nid_lrbg = report, report.nid_lrbg
        self._review_at = self._link.time
        in_level_2 = report.level == Level.L2
        self._was_in_level_2 |= in_level_2
        if not (in_level_2 and report.mode in _SUPERVISED):
            self._granted = None  # The train does not run on it, and may have rejected it.
        if (location := report.location) is None:
            return
        self._areas.setdefault(self._link.peer, bisect_right(self.line.rbc_borders, location.min))
        if location.orientation is not None:
            self._link.answer(
                messages.CoordinateSystemAssignment, Q_ORIENTATION=location.orientation
            )
        if in_level_2:
            self._exit = None
        elif self._was_in_level_2 and self._exit is None:
            self._exit = location.min
        rear = location.min - (self._train_length or 0.0) + _ROUNDING
        if rear >= min(self._border(0), math.inf if self._exit is None else self._exit):
            self.dismiss()

    def note_train(self, length: float) -> None:
        """Take in new Train Data, after which the authority is sent again."""
        self._train_length, self._granted = length, None

    def lose_position(self) -> None:
        """Forget where the train is, so that messages name no LRBG."""
        self._link.nid_lrbg = self._words.unknown_lrbg
        self.report = self.report and replace(self.report, location=None)

    def acknowledged(self, stamp: int | None) -> None:
        """Stop repeating the authority, if this is the time stamp of its message."""
        if stamp == self._unacknowledged:
            self._unacknowledged = None

    # What the RBC does

    def tick(self) -> None:
        """Extend the authority as the train advances and signals clear. Repeat it until heard."""
        if self._link.time < self._review_at:
            return
        self._review_at = math.inf
        if self.report and self.report.mode in _UNDER_WAY and (way := self._way()):
            location, origin, end = way
            if self._unacknowledged is not None or end != self._granted:
                self._authorise(location, origin, end)
            if end.clears_at > self._link.time:
                self._review_at = min(self._review_at, end.clears_at)

    def answer_request(self) -> None:
        """Answer a request for an authority.

        A train that starts from an unknown place, or faces the other way, goes in SR.
        """
        report = self.report
        if way := self._way():
            self._authorise(*way)
        elif self._grants and report and report.mode in (Mode.SB, Mode.PT) and not report.along_run:
            self._link.send(
                messages.StaffResponsibleAuthorisation,
                D_SR=self._standard.encode.D_SR(codes.D_SR.infinite),
            )

    def authorise_manoeuvre(self) -> bool:
        """Authorise a Supervised Manoeuvre if there is a route, and say whether there is.

        It always leads along the run, and so turns a train that faces the other way.
        """
        if (way := self._way(any_orientation=True)) is None:
            return False
        location, origin, end = way
        parts = [p for p in self._route(location, origin, end) if p.LAYOUT.number not in (5, 80)]
        speed = self._standard.variables.V_SM.at_most(_MANOEUVRE_SPEED)
        self._link.answer(
            messages.ManoeuvreAuthorisation, *parts, D_REF=_shift(location, origin), V_SM=speed
        )
        return True

    def dismiss(self) -> None:
        """Order the train to end the session."""
        self._dismissed = True
        self._link.send(messages.GeneralMessage, *self.reminders())

    def reminders(self) -> list[Packet]:
        """The packets of a general message: an order to end the session or to report, or none."""
        if self._dismissed:
            order = self._standard.encode.Q_RBC(codes.Q_RBC.terminate)
            return [
                self._words.packet(
                    packets.SessionManagement,
                    Q_DIR=self._both,
                    Q_RBC=order,
                    **_call(self._link.peer),
                )
            ]
        return [self._reporting(codes.M_LOC.now)] if self._grants and self.report is None else []

    def _way(self, any_orientation: bool = False) -> tuple[Location, float, Signal] | None:
        """The train's location, and from and to where it is to be authorised."""
        location = self.report.location if self.report else None
        if not self._grants or self._dismissed or location is None:
            return None
        if not self._border(-1) <= location.max + _ROUNDING or location.max >= self._border(0):
            return None
        end = end_of_authority(self.line, location.min, self._link.time, self._reach)
        if end is None or not (location.faces_run or any_orientation):
            return None
        lrbg = location.lrbg.position
        in_rear = (location.min + location.max) / 2 < lrbg - _ROUNDING
        origin = lrbg - math.ceil(lrbg - location.min) if in_rear else lrbg
        end = describable(self.line, origin, end)
        return (location, origin, end) if end.position >= location.min else None

    def _authorise(self, location: Location, origin: float, end: Signal) -> None:
        parts = self._route(location, origin, end)
        parts += [self._reporting(codes.M_LOC.at_every_group), self._requesting()]
        if (border := self._border(0)) <= end.position:
            parts.append(self._handover(location, math.floor(border - origin)))
        shift = _shift(location, origin)
        self._unacknowledged = self._link.send(
            messages.ShiftedMovementAuthority if shift else messages.MovementAuthority,
            *parts,
            M_ACK=1,
            D_REF=shift,
        )
        self._granted, self._review_at = end, self._link.time + _REPEAT

    def _route(self, location: Location, origin: float, end: Signal) -> list[Packet]:
        lrbg = location.lrbg
        return authority_packets(
            self._standard, self.line, origin, end, nominal=lrbg.nominal, country=lrbg.nid_c
        )

    def _handover(self, location: Location, distance: int) -> Packet:
        """The neighbour has the next identity."""
        country, identity = peer = self._link.peer
        neighbour = country, (identity + 1) % self._words.last_known_rbc
        self._areas[neighbour] = self._areas[peer] + 1
        direction = int(location.lrbg.nominal)
        return self._words.packet(
            packets.RbcTransition, Q_DIR=direction, D_RBCTR=distance, **_call(neighbour)
        )

    def _border(self, offset: int) -> float:
        """Where this RBC's area ends, or with -1 where it starts."""
        index, borders = self._areas[self._link.peer] + offset, self.line.rbc_borders
        return -math.inf if index < 0 else borders[index] if index < len(borders) else math.inf

    def _reporting(self, when: codes.M_LOC) -> Packet:
        encode, variables = self._standard.encode, self._standard.variables
        return self._words.packet(
            packets.PositionReportParameters,
            Q_DIR=self._both,
            T_CYCLOC=variables.T_CYCLOC.at_most(_REPORT_CYCLE),
            D_CYCLOC=encode.D_CYCLOC(codes.D_CYCLOC.no_cyclic_report),
            M_LOC=encode.M_LOC(when),
        )

    def _requesting(self) -> Packet:
        encode, variables = self._standard.encode, self._standard.variables
        return self._words.packet(
            packets.AuthorityRequestParameters,
            Q_DIR=self._both,
            T_MAR=variables.T_MAR.at_most(_REQUEST_LEAD),
            T_TIMEOUTRQST=encode.T_TIMEOUTRQST(codes.T_TIMEOUTRQST.no_request),
            T_CYCRQST=variables.T_CYCRQST.at_most(_REPORT_CYCLE),
        )


def _shift(location: Location, origin: float) -> int:
    """D_REF, which is positive in the LRBG's nominal direction."""
    shift = round(origin - location.lrbg.position)
    return shift if location.lrbg.nominal else -shift


def _call(peer: tuple[int, int]) -> dict[str, int]:
    """How a packet names an RBC. Its telephone number is its identity."""
    number = int(str(peer[1]).ljust(16, "F"), 16)
    return {"NID_C": peer[0], "NID_RBC": peer[1], "NID_RADIO": number, "Q_SLEEPSESSION": 0}
