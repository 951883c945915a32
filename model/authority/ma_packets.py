"""Turns packet 12 or 15 into a movement authority."""

from etcs.model.authority.movement_authority import (
    LocationTimer,
    Margin,
    MaSection,
    MovementAuthority,
    Release,
    SectionTimer,
)
from etcs.model.contract import Standard, codes, or_infinite, packets
from etcs.model.kernel.locations import Place
from etcs.model.kernel.messages import Message

AuthorityPacket = packets.Level1MovementAuthority | packets.Level2MovementAuthority
_Timed = (
    AuthorityPacket
    | packets.Level1MovementAuthority.Section
    | packets.Level2MovementAuthority.Section
)


def authority_in(standard: Standard, message: Message) -> MovementAuthority | None:
    """Read the MA of a message, or give None if it has no MA or no known reference location.

    The first section starts at that reference location (3.8.3.6, 3.8.3.9).
    """
    found: list[AuthorityPacket] = [
        *message.find(packets.Level1MovementAuthority),
        *message.find(packets.Level2MovementAuthority),
    ]
    if not found or message.anchor is None:
        return None
    return _AuthorityReader(standard, found[-1], message.time).authority(message.anchor.at(0))


class _AuthorityReader:
    def __init__(self, standard: Standard, packet: AuthorityPacket, time: float) -> None:
        self.read, self.packet, self.time = standard.read, packet, time

    def authority(self, start: Place) -> MovementAuthority:
        """Read the whole MA. An LOA's speed timer runs from when it was given (3.8.4.3.1)."""
        sections = self._sections(start)
        ma = MovementAuthority(sections[-1].end, sections)
        if speed := self.read.V_EMA(self.packet):
            ma.target_speed = speed
            ma.speed_deadline = self.time + or_infinite(self.read.T_EMA(self.packet))
        self._add_ending(ma)
        return ma

    def _sections(self, start: Place) -> list[MaSection]:
        """Read the sections, each of which has a length and may have a timer (3.8.3.2)."""
        read, packet, sections = self.read, self.packet, []
        given: list[tuple[float, _Timed]] = [
            *((read.L_SECTION(each, packet), each) for each in packet.sections),
            (read.L_ENDSECTION(packet), packet),
        ]
        for length, timed in given:
            sections.append(MaSection(start, start + length, self._section_timer(timed, start)))
            start += length
        return sections

    def _section_timer(self, timed: _Timed, start: Place) -> SectionTimer | None:
        """Read a section timer.

        It counts from the passage of the group's first balise, or from the time stamp of the radio
        message (3.8.4.2.1, 3.8.4.6.5).
        """
        if not self.read.Q_SECTIONTIMER(timed):
            return None
        stop = start + self.read.D_SECTIONTIMERSTOPLOC(timed, self.packet)
        return SectionTimer(self.time + or_infinite(self.read.T_SECTIONTIMER(timed)), stop)

    def _add_ending(self, ma: MovementAuthority) -> None:
        """Read the danger point, the overlap, and the end section and overlap timers (3.8.3.3).

        The timers start in rear of the end of the MA. The danger point and the overlap lie beyond
        it.
        """
        read, packet, end = self.read, self.packet, ma.end
        if read.Q_ENDTIMER(packet):
            start = end + -read.D_ENDTIMERSTARTLOC(packet)
            ma.end_timer = LocationTimer(start, or_infinite(read.T_ENDTIMER(packet)))
        if read.Q_DANGERPOINT(packet):
            ma.danger_point = Margin(end + read.D_DP(packet), _release(read.V_RELEASEDP(packet)))
        if read.Q_OVERLAP(packet):
            ma.overlap = Margin(end + read.D_OL(packet), _release(read.V_RELEASEOL(packet)))
            start = end + -read.D_STARTOL(packet)
            ma.overlap_timer = LocationTimer(start, or_infinite(read.T_OL(packet)))


def _release(given: float | codes.V_RELEASEDP | codes.V_RELEASEOL) -> Release:
    """A release speed is a value, the national one, or one to be calculated (3.13.9.4.3)."""
    if isinstance(given, float):
        return given
    national = given in (codes.V_RELEASEDP.national_value, codes.V_RELEASEOL.national_value)
    return "national" if national else "calculated"
