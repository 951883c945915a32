"""The packets that authorise a train along a line. Every rounding is to the safe side."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from operator import attrgetter
from typing import Any

from etcs.model.codec.records import Packet
from etcs.model.contract import Standard, codes, packets
from etcs.model.units import from_permille, to_permille
from etcs.simulation.line import Line, Profile, Signal, value_at
from etcs.simulation.rbc.vocabulary import Vocabulary

LOCATION_ACCURACY = 5
_MOST_ELEMENTS = 30  # N_ITER also has to leave room for a profile's first value and its end.
_MOST_METRES = 30_000
_position = attrgetter("position")


def end_of_authority(line: Line, front: float, time: float, reach: float) -> Signal | None:
    """The first signal from `front` on that shows stop, lies `reach` ahead, or is the last."""
    for index in range(bisect_left(line.signals, front, key=_position), len(line.signals)):
        signal = line.signals[index]
        last = index == len(line.signals) - 1
        if last or signal.clears_at > time or signal.position >= front + reach:
            return signal
    return None


def describable(line: Line, origin: float, end: Signal) -> Signal:
    """The signal `end`, or a stop short of it if one message cannot describe the way there."""
    limit = origin + _MOST_METRES
    for profile in (line.speeds, line.gradients):
        index = bisect_right(profile, origin, key=_position) + _MOST_ELEMENTS
        if index < len(profile):
            limit = min(limit, profile[index].position - 1)
    areas = [area for area in line.modes if area.end > origin]
    if len(areas) > _MOST_ELEMENTS:
        limit = min(limit, areas[_MOST_ELEMENTS].start - 1)
    if end.position + end.danger_point <= limit:
        return end
    return Signal(max(min(limit, end.position), origin))


def authority_packets(
    standard: Standard,
    line: Line,
    origin: float,
    end: Signal,
    *,
    nominal: bool = True,
    main_speed: float | None = None,
    country: int | None = None,
) -> list[Packet]:
    """The MA to `end` in the line's system version, with gradient, SSP, linking and mode profile.

    Distances count from `origin`, whose group is in `country` and is passed in its `nominal`
    direction or not. With a `main_speed` the MA is that of level 1, and at zero it comes alone.
    """
    words, end = Vocabulary(standard, line.version), describable(line, origin, end)
    route = _Route(words, line, origin, end, int(nominal))
    if main_speed == 0:
        return [route.authority(main_speed)]
    parts = (route.gradients(), route.speeds(), route.linking(country), route.modes())
    return [route.authority(main_speed), *filter(None, parts)]


class _Route:
    def __init__(
        self, words: Vocabulary, line: Line, origin: float, end: Signal, direction: int
    ) -> None:
        self.words, self.line, self.origin, self.end = words, line, origin, end
        self.direction = direction
        self.encode, self.variables = words.standard.encode, words.standard.variables
        self.svl = end.position + end.danger_point

    def _packet(self, layout: type[Packet], **values: Any) -> Packet:
        return self.words.packet(layout, Q_DIR=self.direction, **values)

    def _short_of(self, position: float) -> int:
        return max(math.floor(position - self.origin + 1e-6), 0)

    def _past(self, position: float) -> int:
        return max(math.ceil(position - self.origin - 1e-6), 0)

    def authority(self, main_speed: float | None) -> Packet:
        end = self.end
        length = self._short_of(end.position)
        release = self.encode.V_RELEASEDP(codes.V_RELEASEDP.calculated_on_board)
        if end.release_speed is not None:
            release = self.variables.V_RELEASEDP.at_most(end.release_speed)
        return self._packet(
            packets.Level2MovementAuthority
            if main_speed is None
            else packets.Level1MovementAuthority,
            V_MAIN=self.variables.V_MAIN.at_most(main_speed or 0.0),
            V_EMA=0,
            T_EMA=self.encode.T_EMA(codes.T_EMA.infinite),
            L_ENDSECTION=length,
            Q_SECTIONTIMER=0,
            Q_ENDTIMER=0,
            Q_DANGERPOINT=1,
            D_DP=self._short_of(self.svl) - length,
            V_RELEASEDP=release,
            Q_OVERLAP=0,
        )

    def _changes(self, profile: Profile) -> Iterator[tuple[int, float | None]]:
        """Increments and values. A lower value starts early, and a higher one late."""
        before, at = value_at(profile, self.origin), 0
        if before is not None:
            yield 0, before
        first, last = (bisect_right(profile, p, key=_position) for p in (self.origin, self.svl))
        for position, value in profile[first:last]:
            rises = value is not None and (before is None or value > before)
            place = max(self._past(position) if rises else self._short_of(position), at)
            yield place - at, value
            if value is None:
                return
            before, at = value, place
        if before is not None:
            yield max(self._past(self.svl) + 1 - at, 0), None

    def speeds(self) -> Packet | None:
        end = self.encode.V_STATIC(codes.V_STATIC.end_of_profile)
        rear = self.encode.Q_FRONT(codes.Q_FRONT.rear_end)
        speeds = [
            {
                "D_STATIC": increment,
                "V_STATIC": end if speed is None else self.variables.V_STATIC.at_most(speed),
                "Q_FRONT": rear,
            }
            for increment, speed in self._changes(self.line.speeds)
        ]
        return self._packet(packets.StaticSpeedProfile, speeds=speeds) if speeds else None

    def gradients(self) -> Packet | None:
        """A line that gives no gradients is level."""
        changes = self._changes(self.line.gradients)
        if not self.line.gradients:
            changes = iter([(0, 0.0), (self._past(self.svl) + 1, None)])
        gradients = [{"D_GRADIENT": step} | self._gradient(value) for step, value in changes]
        return self._packet(packets.GradientProfile, gradients=gradients) if gradients else None

    def _gradient(self, value: float | None) -> dict[str, int]:
        if value is None:
            return {"Q_GDIR": 1, "G_A": self.encode.G_A(codes.G_A.end_of_profile)}
        whole = from_permille(float(math.floor(to_permille(value) + 1e-6)))
        return {"Q_GDIR": int(whole >= 0), "G_A": self.variables.G_A.at_most(abs(whole))}

    def linking(self, country: int | None) -> Packet | None:
        groups = self.line.groups
        first, last = (bisect_right(groups, p, key=_position) for p in (self.origin, self.svl))
        linked = [group for group in groups[first:last] if group.linked][:_MOST_ELEMENTS]
        places = [0, *(round(group.position - self.origin) for group in linked)]
        links = []
        for group, (before, place) in zip(linked, pairwise(places), strict=True):
            abroad, country = group.nid_c != country, group.nid_c
            links.append(
                {
                    "D_LINK": place - before,
                    "Q_NEWCOUNTRY": int(abroad),
                    "NID_C": group.nid_c if abroad else None,
                    "NID_BG": group.nid_bg,
                    "Q_LINKORIENTATION": int(group.nominal),
                    "Q_LINKREACTION": self.encode.Q_LINKREACTION(
                        codes.Q_LINKREACTION.service_brake
                    ),
                    "Q_LOCACC": LOCATION_ACCURACY,
                }
            )
        return self._packet(packets.Linking, links=links) if links else None

    def modes(self) -> Packet | None:
        at, areas = 0, []
        for area in self.line.modes:
            if area.end <= self.origin or area.start > self.end.position:
                continue
            start, end = self._short_of(area.start), self._past(min(area.end, self.svl))
            speed = self.encode.V_MAMODE(codes.V_MAMODE.national_value)
            if area.speed is not None:
                speed = self.variables.V_MAMODE.at_most(area.speed)
            areas.append(
                {
                    "D_MAMODE": start - at,
                    "M_MAMODE": self.words.area_mode(area.mode),
                    "V_MAMODE": speed,
                    "L_MAMODE": end - start,
                    "L_ACKMAMODE": self.variables.L_ACKMAMODE.at_most(area.ack_length),
                    "Q_MAMODE": 0,
                }
            )
            at = start
        return self._packet(packets.ModeProfile, areas=areas) if areas else None
