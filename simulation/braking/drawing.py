"""The lines of a speed-distance plot, in metres along the track and km/h or permille."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from etcs.model.braking.profiles import Profile, lowest
from etcs.model.braking.targets import Aim
from etcs.model.units import to_kmh, to_permille
from etcs.simulation.braking.setting import Setting
from etcs.simulation.braking.tabulation import Tabulation

# Locations and values. None parts two pieces of one line.
Line: TypeAlias = tuple[list[float | None], list[float | None]]
POINTS = 160


@dataclass(frozen=True)
class Drawing:
    """The lines of one plot. `marks` are the EOA and the like, and `span` is the stretch shown."""

    limits: dict[str, Line]
    ceilings: dict[str, Line]
    gradient_sent: Line
    gradient_felt: Line
    marks: list[tuple[str, float]]
    span: tuple[float, float]


def draw(setting: Setting, targets: Sequence[tuple[Aim, ...]]) -> Drawing:
    """Draw each limit between its ceiling speeds, which is where it is supervised."""
    route, train = setting.route, setting.train
    margins = {"EBI": train.dV_ebi, "SBI": train.dV_sbi, "W": train.dV_warning, "P": _none}
    limits: dict[str, Line] = {}
    for aims in targets:
        _add(limits, setting, aims, margins)
    marks = [(aim.kind.replace("_", " "), aim.location) for aim in route.ends]
    places = [x for xs, _ in limits.values() for x in xs if x is not None]
    places += [aim.location for aims in targets for aim in aims]
    room = (max(places) - min(places)) * 0.04 + 10
    span = min(places) - room, max(places) + room
    until = span[0], next((a.location for a in route.ends if a.kind != "LOA"), span[1])
    ceilings = {
        name: _stairs(route.mrsp, until, [to_kmh(v + margin(v)) for v in route.mrsp.values])
        for name, margin in margins.items()
    }
    sent, felt = (
        _stairs(profile, span, [to_permille(value) for value in profile.values])
        for profile in (lowest(route.track.gradients, 0.0), route.terrain.gradient)
    )
    return Drawing(limits, ceilings, sent, felt, marks, span)


def _none(_: float) -> float:
    return 0.0


def _add(
    limits: dict[str, Line],
    setting: Setting,
    aims: tuple[Aim, ...],
    margins: dict[str, Callable[[float], float]],
) -> None:
    aim, mrsp = aims[0], setting.route.mrsp
    top = max(stretch.value for stretch in mrsp.stretches() if stretch.start < aim.location)
    edges = {v + margin(v) for v in (aim.speed, *mrsp.values) for margin in margins.values()}
    highest = max(top, aim.speed) + margins["EBI"](top)
    speeds = np.union1d(np.linspace(aim.speed, highest, POINTS), [v for v in edges if v <= highest])
    for name, places in Tabulation(setting, aims).locations(speeds).items():
        margin = margins.get({"EBD": "EBI", "SBD": "SBI"}.get(name, name.rstrip("12")), _none)
        is_limit = name not in ("EBD", "SBD", "GUI")
        floor = aim.speed + margin(aim.speed) * (is_limit and aim.kind in ("MRSP", "LOA"))
        xs, ys = limits.setdefault(name, ([], []))
        for place, speed in zip(places.tolist(), speeds.tolist(), strict=True):
            ceiling = mrsp.at(min(place, math.nextafter(aim.location, -math.inf)))
            if floor <= speed <= ceiling + margin(ceiling):
                xs.append(round(place, 1))
                ys.append(round(to_kmh(speed), 2))
            elif xs and xs[-1] is not None:
                xs.append(None)
                ys.append(None)
        xs.append(None)
        ys.append(None)


def _stairs(profile: Profile, span: tuple[float, float], values: list[float]) -> Line:
    line: Line = ([], [])
    for (start, end, _), value in zip(profile.stretches(), values, strict=True):
        if end > span[0] and start < span[1]:
            line[0].extend((max(start, span[0]), min(end, span[1])))
            line[1].extend([round(value, 3)] * 2)
    return line
