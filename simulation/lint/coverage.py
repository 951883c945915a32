"""Authorities that the speed and gradient profiles do not cover (3.7.2.3)."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from etcs.model.codec.records import Unit
from etcs.model.contract import Origin, is_a, messages, packets
from etcs.model.interface.setup import Start
from etcs.simulation.line import Line, Profile
from etcs.simulation.lint.findings import Finding, metres
from etcs.simulation.lint.levels import Taken
from etcs.simulation.lint.survey import Survey, Transmission, title_of


class Span(NamedTuple):
    """A stretch of the line, in metres."""

    start: float
    end: float


_SSP, _GRADIENTS = "SSP", "gradient profile"
_Authority = packets.Level1MovementAuthority | packets.Level2MovementAuthority


def first_gap(known: Sequence[Span], needed: Span) -> Span | None:
    """The first stretch of `needed` that none of the sorted spans holds."""
    reached = needed.start
    for span in known:
        if round(span.start - reached, 6) > 0 and reached < needed.end:
            return Span(reached, min(span.start, needed.end))
        reached = max(reached, span.end)
    return Span(reached, needed.end) if round(needed.end - reached, 6) > 0 else None


def _cut(known: Sequence[Span], end: float) -> list[Span]:
    return [Span(span.start, min(span.end, end)) for span in known if span.start < end]


class CoverageCheck:
    """Keeps what an on-board would have stored: where each profile is known, and the MA's end."""

    def __init__(self, survey: Survey, start: Start) -> None:
        self.standard = survey.standard
        stored = start.eoa is not None if start.track_known is None else start.track_known
        everywhere = [Span(-math.inf, math.inf)] if stored else []
        self.known = {_SSP: everywhere, _GRADIENTS: everywhere}
        if survey.line.signals and not stored:
            self.known |= _extents(survey.line)
        self.supervised = -math.inf if start.eoa is None else start.eoa

    def check(self, sent: Transmission, taken: Sequence[Taken]) -> Iterator[Finding]:
        """Find the gaps under each authority of a message, and store what the message gives.

        A shortened MA deletes what lies beyond it, but not what comes with it (3.8.5.1.5).
        """
        placed = [(t, t.item.reference.position + t.item.shift) for t in taken if t.item.reference]
        before = self.known
        self.known = self._with_profiles(before, placed)
        for each, zero in placed:
            if (unit := _authority(each.item.unit)) is None:
                continue
            infill = each.item.origin == Origin.infill
            needed = Span(zero if infill else each.position, zero + self._length(unit))
            gaps = list(_gaps(self.known, needed, f"the MA of {title_of(unit)}"))
            yield from (sent.finding("coverage", text, "3.7.2.3") for text in gaps)
            if gaps or is_a(sent.units[0], messages.ShorteningRequest):
                continue
            if not unit.V_EMA and needed.end < self.supervised:
                kept = {name: _cut(spans, needed.end) for name, spans in before.items()}
                self.known = self._with_profiles(kept, placed)
            self.supervised = math.inf if unit.V_EMA else needed.end

    def _length(self, ma: _Authority) -> float:
        """The distance to the SvL (3.8.4.5.1), or to an LOA, which has none (3.8.4.5.2)."""
        read = self.standard.read
        length = sum(read.L_SECTION(section, ma) for section in ma.sections) + read.L_ENDSECTION(ma)
        if ma.V_EMA or ma.D_OL is ma.D_DP is None:
            return length
        return length + (read.D_DP(ma) if ma.D_OL is None else read.D_OL(ma))

    def _with_profiles(
        self, known: dict[str, list[Span]], placed: Sequence[tuple[Taken, float]]
    ) -> dict[str, list[Span]]:
        """A profile replaces the stored one from its start on (3.7.3.1)."""
        known, read = dict(known), self.standard.read
        for each, zero in placed:
            if is_a(unit := each.item.unit, packets.StaticSpeedProfile):
                name = _SSP
                changes = [(read.D_STATIC(c, unit), read.V_STATIC(c)) for c in unit.speeds]
            elif is_a(unit, packets.GradientProfile):
                name = _GRADIENTS
                changes = [(read.D_GRADIENT(c, unit), read.G_A(c)) for c in unit.gradients]
            else:
                continue
            span = _span(changes, zero)
            known[name] = [*_cut(known[name], span.start), span]
        return known


def _authority(unit: Unit) -> _Authority | None:
    """The packet, if it gives a movement authority. A signal at danger gives none."""
    if is_a(unit, packets.Level1MovementAuthority):
        return unit if unit.V_MAIN else None
    return unit if is_a(unit, packets.Level2MovementAuthority) else None


def _span(changes: Sequence[tuple[float, float | None]], position: float) -> Span:
    """Where a profile of increments and values is known. It may have no end (3.6.3.2.2)."""
    start = position + changes[0][0] if changes else position
    for increment, value in changes:
        position += increment
        if value is None:
            return Span(start, position)
    return Span(start, math.inf)


def _gaps(known: dict[str, list[Span]], needed: Span, what: str) -> Iterator[str]:
    for name, spans in known.items():
        if gap := first_gap(spans, needed):
            where = f"from {metres(gap.start)} to {metres(gap.end)}"
            yield f"{what} reaches to {metres(needed.end)}, but there is no {name} {where}"


def check_signals(line: Line) -> Iterator[Finding]:
    """Find gaps in the line's own profiles between each signal and the next."""
    for signal, following in zip(line.signals, line.signals[1:], strict=False):
        needed = Span(signal.position, following.position + following.danger_point)
        for text in _gaps(_extents(line), needed, "its authority"):
            yield Finding(signal.position, "signal", "coverage", text, "3.7.2.3")


def _extents(line: Line) -> dict[str, list[Span]]:
    profiles = {_SSP: line.speeds, _GRADIENTS: line.gradients}
    return {name: [_extent(profile)] for name, profile in profiles.items() if profile}


def _extent(profile: Profile) -> Span:
    last = profile[-1]
    return Span(profile[0].position, last.position if last.value is None else math.inf)
