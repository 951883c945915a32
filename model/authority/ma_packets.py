"""Turns packet 12 or 15 into a movement authority."""

import math

from etcs.model.authority.movement_authority import (
    LocationTimer,
    Margin,
    MaSection,
    MovementAuthority,
    Release,
    SectionTimer,
)
from etcs.model.contract import Standard, packets
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message

AuthorityPacket = packets.Level1MovementAuthority | packets.Level2MovementAuthority
_Timed = (
    AuthorityPacket
    | packets.Level1MovementAuthority.Section
    | packets.Level2MovementAuthority.Section
)
_RELEASES: dict[str, Release] = {"calculated on board": "calculated", "national value": "national"}


def authority_in(standard: Standard, message: Message) -> MovementAuthority | None:
    """Its first section counts from the message's reference location (3.8.3.6, 3.8.3.9)."""
    found: list[AuthorityPacket] = [
        *message.find(packets.Level1MovementAuthority),
        *message.find(packets.Level2MovementAuthority),
    ]
    if not found or message.anchor is None:
        return None
    return _AuthorityReader(standard, found[-1], message.time).authority(message.anchor.at(0))


class _AuthorityReader:
    def __init__(self, standard: Standard, packet: AuthorityPacket, time: float) -> None:
        self.standard, self.packet, self.time = standard, packet, time

    def authority(self, start: Place) -> MovementAuthority:
        packet, sections = self.packet, self._sections(start)
        ma = MovementAuthority(sections[-1].end, sections)
        if speed := self.standard.number("V_EMA", packet.V_EMA):
            # 3.8.4.3.1
            ma.target_speed, ma.speed_deadline = (
                speed,
                self.time + self._time("T_EMA", packet.T_EMA),
            )
        self._add_ending(ma)
        return ma

    def _sections(self, start: Place) -> list[MaSection]:
        """Each has a length, and may have a timer (3.8.3.2)."""
        packet, sections = self.packet, []
        given: list[tuple[float, _Timed]] = [
            *((self._length("L_SECTION", each.L_SECTION), each) for each in packet.sections),
            (self._length("L_ENDSECTION", packet.L_ENDSECTION), packet),
        ]
        for length, timed in given:
            sections.append(MaSection(start, start + length, self._section_timer(timed, start)))
            start += length
        return sections

    def _section_timer(self, timed: _Timed, start: Place) -> SectionTimer | None:
        """It runs from the first balise or the time stamp (3.8.4.2.1, 3.8.4.6.5)."""
        if not timed.Q_SECTIONTIMER:
            return None
        stop = start + self._length("D_SECTIONTIMERSTOPLOC", timed.D_SECTIONTIMERSTOPLOC)
        return SectionTimer(self.time + self._time("T_SECTIONTIMER", timed.T_SECTIONTIMER), stop)

    def _add_ending(self, ma: MovementAuthority) -> None:
        """Timers start in rear of the end; danger point and overlap lie beyond it (3.8.3.3)."""
        packet, end = self.packet, ma.end
        if packet.Q_ENDTIMER:
            start = end + -self._length("D_ENDTIMERSTARTLOC", packet.D_ENDTIMERSTARTLOC)
            ma.end_timer = LocationTimer(start, self._time("T_ENDTIMER", packet.T_ENDTIMER))
        if packet.Q_DANGERPOINT:
            release = self._release("V_RELEASEDP", packet.V_RELEASEDP)
            ma.danger_point = Margin(end + self._length("D_DP", packet.D_DP), release)
        if packet.Q_OVERLAP:
            release = self._release("V_RELEASEOL", packet.V_RELEASEOL)
            ma.overlap = Margin(end + self._length("D_OL", packet.D_OL), release)
            start = end + -self._length("D_STARTOL", packet.D_STARTOL)
            ma.overlap_timer = LocationTimer(start, self._time("T_OL", packet.T_OL))

    def _length(self, name: str, raw: int | None) -> float:
        return self.standard.number(name, raw, self.packet.Q_SCALE)

    def _time(self, name: str, raw: int | None) -> float:
        seconds = self.standard.amount(name, raw)
        return math.inf if seconds is None else seconds

    def _release(self, name: str, raw: int | None) -> Release:
        """A value, the national one, or one to be calculated (3.13.9.4.3)."""
        speed = self.standard.amount(name, raw)
        return _RELEASES[self.standard.label(name, raw or 0)] if speed is None else speed
