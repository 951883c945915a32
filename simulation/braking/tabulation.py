"""Where the limits of one target lie, for an array of speeds."""

from typing import Any

import numpy as np

from etcs.model.braking.arrays import Floats, locations, with_arrays
from etcs.model.braking.contract import BrakingError
from etcs.model.braking.targets import Aim
from etcs.simulation.braking.setting import Setting

LIMITS = ("EBD", "SBD", "GUI", "EBI", "SBI1", "SBI2", "FLOI", "W", "P", "I")
FAR_IN_REAR = -1e8
MOST_ROUNDS = 50
# Seconds ahead of its curve that a train is nearly always still in rear of its P limit.
_LEAD = 400
# Arrays of this length stay in the processor's cache.
_CHUNK = 16_384


class Tabulation:
    """Tabulates the limits of `aims`, which is one target, or the EOA and the SvL.

    Locations are those of the estimated front end.
    """

    def __init__(self, setting: Setting, aims: tuple[Aim, ...]) -> None:
        self.setting, self.aims = setting, aims
        self._arrays = [with_arrays(setting.code.arrays, aim) for aim in aims]
        unused = set() if setting.train.Q_NVGUIPERM else {"GUI"}
        unused |= set() if aims[0].kind == "EOA" else {"SBD", "SBI1"}
        self.names = [name for name in LIMITS if name not in unused]

    def locations(self, speeds: Floats) -> dict[str, Floats]:
        """Give each limit's location for each speed, or NaN below the target speed."""
        found = {name: np.empty(len(speeds)) for name in self.names}
        lowest = self.aims[0].speed
        for start in range(0, len(speeds), _CHUNK):
            part = slice(start, start + _CHUNK)
            reaching = np.maximum(speeds[part], lowest)
            with np.errstate(all="ignore"):
                chunk = self.settled(reaching) | self._curves(reaching)
            for name, values in found.items():
                if not np.isfinite(chunk[name]).all():
                    raise BrakingError(f"the spec's formulas give no finite {name} (3.13.9)")
                values[part] = chunk[name]
        if (below := speeds < lowest).any():
            for values in found.values():
                values[below] = np.nan
        return found

    def _curves(self, speeds: Floats) -> dict[str, Floats]:
        first = self.aims[0]
        found = {"EBD": locations(self.aims[-1].ebd, speeds)}
        if "SBD" in self.names:
            found["SBD"] = locations(first.sbd, speeds)
        if "GUI" in self.names:
            found["GUI"] = locations(first.guidance(first.rules.d_GUI_foot_plain), speeds)
        return found

    def settled(self, speeds: Floats) -> dict[str, Floats]:
        """The limits, and under `front` the train's location, on which A.3.12 makes them depend.

        To put the train on its P limit, start far in rear and move it there until it stays.
        """
        given = self.setting.case.assumptions.train_front
        top = float(speeds.max())
        rear = min(aim.curve.location(top) for aim in self.aims[::-1]) - (top + 10) * _LEAD
        front = rear if isinstance(given, str) else given
        found = self._seen_from(speeds, front) | {"front": np.full(len(speeds), front)}
        if isinstance(given, str) and found["P"].min() < front:
            found |= self._seen_from(speeds, FAR_IN_REAR)
        moving: Any = slice(None)
        for _ in range(MOST_ROUNDS if isinstance(given, str) else 0):
            fronts = found["P"][moving].copy()
            seen = self._seen_from(speeds[moving], fronts) | {"front": fronts}
            for name, values in seen.items():
                found[name][moving] = values
            if not len(moving := np.flatnonzero(found["P"] > found["front"])):
                break
        return found

    def _seen_from(self, speeds: Floats, front: Any) -> dict[str, Floats]:
        setting = self.setting
        now = setting.moment(speeds, front, setting.under_reading(speeds, self._arrays[0].f41))
        doubt = np.full(len(speeds), setting.case.assumptions.position_inaccuracy_m)
        safe = self._arrays[-1].limits(now)
        found = {"EBI": safe.d_EBI_or_SBD, "SBI2": safe.d_SBI, "FLOI": safe.d_SBI}
        found |= {"W": safe.d_W, "P": safe.d_P, "I": safe.d_I}
        shifted: dict[str, Floats] = {name: values - doubt for name, values in found.items()}
        if len(self.aims) > 1:
            eoa = self._arrays[0].limits(now)
            shifted["SBI1"] = eoa.d_SBI + np.zeros(len(speeds))
            earlier = {"FLOI": eoa.d_SBI, "W": eoa.d_W, "P": eoa.d_P, "I": eoa.d_I}
            for name, values in earlier.items():
                np.minimum(shifted[name], values, out=shifted[name])
        return shifted
