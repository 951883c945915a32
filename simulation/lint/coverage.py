"""Authorities that the speed and gradient profiles do not cover (3.7.2.3)."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from etcs.model.contract import Origin
from etcs.model.interface.setup import Start
from etcs.simulation.line import Line, Profile
from etcs.simulation.lint.findings import Finding, metres
from etcs.simulation.lint.levels import Taken
from etcs.simulation.lint.survey import Survey, Transmission, is_a, title_of


class Span(NamedTuple):
    start: float
    end: float


class _Shape(NamedTuple):
    """How a packet lays a profile out."""

    name: str
    elements: str
    distance: str
    value: str


_SHAPES = {
    "StaticSpeedProfile": _Shape("SSP", "speeds", "D_STATIC", "V_STATIC"),
    "GradientProfile": _Shape("gradient profile", "gradients", "D_GRADIENT", "G_A"),
}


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
        self.known = {shape.name: everywhere for shape in _SHAPES.values()}
        if survey.line.signals and not stored:
            self.known |= _extents(survey.line)
        self.supervised = -math.inf if start.eoa is None else start.eoa

    def check(self, sent: Transmission, taken: Sequence[Taken]) -> Iterator[Finding]:
        """A shortened MA deletes what lies beyond it, but not what comes with it (3.8.5.1.5)."""
        placed = [(t, t.item.reference.position + t.item.shift) for t in taken if t.item.reference]
        authorities = [(each, zero) for each, zero in placed if self._authorises(each.item.unit)]
        before = self.known
        self.known = self._with_profiles(before, placed)
        for each, zero in authorities:
            unit, infill = each.item.unit, each.item.origin == Origin.infill
            needed = Span(zero if infill else each.position, zero + self._length(unit))
            gaps = list(_gaps(self.known, needed, f"the MA of {title_of(unit)}"))
            yield from (sent.finding("coverage", text, "3.7.2.3") for text in gaps)
            if gaps or is_a(sent.units[0], self.standard.messages.ShorteningRequest):
                continue
            if not unit.V_EMA and needed.end < self.supervised:
                kept = {name: _cut(spans, needed.end) for name, spans in before.items()}
                self.known = self._with_profiles(kept, placed)
            self.supervised = math.inf if unit.V_EMA else needed.end

    def _authorises(self, unit: Any) -> bool:
        """A signal at danger gives no authority."""
        packets = self.standard.packets
        in_level_1 = is_a(unit, packets.Level1MovementAuthority) and unit.V_MAIN != 0
        return in_level_1 or is_a(unit, packets.Level2MovementAuthority)

    def _length(self, ma: Any) -> float:
        """To the SvL (3.8.4.5.1), or to an LOA, which has none (3.8.4.5.2)."""
        parts = [("L_SECTION", section.L_SECTION) for section in ma.sections]
        parts.append(("L_ENDSECTION", ma.L_ENDSECTION))
        if not ma.V_EMA:
            parts.append(("D_DP", ma.D_DP) if ma.D_OL is None else ("D_OL", ma.D_OL))
        return sum(self.standard.amount(name, raw, ma.Q_SCALE) or 0.0 for name, raw in parts)

    def _with_profiles(
        self, known: dict[str, list[Span]], placed: Sequence[tuple[Taken, float]]
    ) -> dict[str, list[Span]]:
        """A profile replaces the stored one from its start on (3.7.3.1)."""
        known = dict(known)
        for each, zero in placed:
            if shape := _SHAPES.get(type(each.item.unit).__name__):
                span = self._span(each.item.unit, shape, zero)
                known[shape.name] = [*_cut(known[shape.name], span.start), span]
        return known

    def _span(self, unit: Any, shape: _Shape, position: float) -> Span:
        """Without a mark for its end, a profile has none (3.6.3.2.2)."""
        start = None
        for element in getattr(unit, shape.elements):
            distance = getattr(element, shape.distance)
            position += self.standard.number(shape.distance, distance, unit.Q_SCALE)
            start = position if start is None else start
            if self.standard.amount(shape.value, getattr(element, shape.value)) is None:
                return Span(start, position)
        return Span(position if start is None else start, math.inf)


def _gaps(known: dict[str, list[Span]], needed: Span, what: str) -> Iterator[str]:
    for name, spans in known.items():
        if gap := first_gap(spans, needed):
            where = f"from {metres(gap.start)} to {metres(gap.end)}"
            yield f"{what} reaches to {metres(needed.end)}, but there is no {name} {where}"


def check_signals(line: Line) -> Iterator[Finding]:
    """The line's own profiles, from which the authority from each signal to the next is made."""
    for signal, following in zip(line.signals, line.signals[1:], strict=False):
        needed = Span(signal.position, following.position + following.danger_point)
        for text in _gaps(_extents(line), needed, "its authority"):
            yield Finding(signal.position, "signal", "coverage", text, "3.7.2.3")


def _extents(line: Line) -> dict[str, list[Span]]:
    profiles = {"SSP": line.speeds, "gradient profile": line.gradients}
    return {name: [_extent(profile)] for name, profile in profiles.items() if profile}


def _extent(profile: Profile) -> Span:
    last = profile[-1]
    return Span(profile[0].position, last.position if last.value is None else math.inf)
