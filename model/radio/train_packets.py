"""The packets that the train sends (7.4.3), in the newest system version."""

import math
from collections.abc import Mapping
from typing import Any

from etcs.model.braking.train_data import Train
from etcs.model.codec.records import Packet
from etcs.model.contract import Level, Standard
from etcs.model.data.driver_data import DriverData
from etcs.model.data.train_data import TrainData
from etcs.model.generated.v4_0_0 import Integrity
from etcs.model.kernel.function import Component, Kernel
from etcs.model.kernel.locations import GroupId
from etcs.model.levels.transitions import LevelTransitions
from etcs.model.position.train_position import ReportedPosition, TrainPosition
from etcs.model.radio.session_state import Session
from etcs.model.reception.translation import coded_digits

_LEVELS = {Level.L0: "level 0", Level.NTC: "level NTC", Level.L1: "level 1", Level.L2: "level 2"}
_DIRECTIONS = {True: "nominal", False: "reverse", None: "unknown"}
_INTEGRITY = {
    Integrity.no_information: "no information",
    Integrity.by_device: "confirmed by a device",
    Integrity.by_driver: "confirmed by the driver",
    Integrity.integrity_lost: "lost",
}
CONFIRMED = (Integrity.by_device, Integrity.by_driver)


def code(standard: Standard, name: str, label: str) -> int:
    """The raw value that has a meaning."""
    variable = standard.variable(name)
    values = [run.low for run in variable.runs if run.label == label]
    values += [1 << bit for bit, meaning in variable.flags.items() if meaning == label]
    if not values:
        raise ValueError(f"{name} has no value that stands for `{label}`")
    return values[0]


def build(standard: Standard, name: str, values: Mapping[str, Any]) -> Packet:
    layout: type[Packet] = getattr(standard.packets, name)
    return layout.of(values)


def identity(standard: Standard, group: GroupId | None) -> int:
    if group is None:
        return code(standard, "NID_LRBG", "unknown")
    return group.nid_c << standard.variable("NID_BG").width | group.nid_bg


def group_of(standard: Standard, nid_lrbg: int) -> GroupId | None:
    if nid_lrbg == identity(standard, None):
        return None
    return GroupId(*divmod(nid_lrbg, 1 << standard.variable("NID_BG").width))


def _up(amount: float) -> int:
    return math.ceil(round(amount, 6))


def _steps(standard: Standard, name: str, amount: float) -> int:
    """Rounded up, as far as the variable reaches."""
    return min(_up(amount / standard.number(name, 1)), standard.variable(name).runs[0].high)


def _distances(standard: Standard, report: ReportedPosition) -> dict[str, int]:
    """In the finest scale that holds them. Rounding never narrows the confidence interval."""
    names = ("D_LRBG", "L_DOUBTOVER", "L_DOUBTUNDER")
    unknown = code(standard, "D_LRBG", "unknown")
    scale, raws = 0, [unknown] * len(names)
    if report.distance is not None and report.over is not None and report.under is not None:
        for run in standard.variable("Q_SCALE").runs:
            scale, step = run.low, standard.number("D_LRBG", 1, run.low)
            distance = round(report.distance / step)
            error = abs(distance * step - report.distance)
            raws = [distance, _up((report.over + error) / step), _up((report.under + error) / step)]
            if max(raws) < unknown:
                break
    return {"Q_SCALE": scale} | {n: min(r, unknown) for n, r in zip(names, raws, strict=True)}


class TrainPackets(Component):
    """Composes the packets that describe this train and its position."""

    def __init__(
        self,
        kernel: Kernel,
        position: TrainPosition,
        train: TrainData,
        driver_data: DriverData,
        levels: LevelTransitions,
    ) -> None:
        super().__init__(kernel)
        self._position, self._train, self._driver_data = position, train, driver_data
        self._levels = levels

    def _speed(self) -> int:
        standard = self.standard
        if self.state.standstill:
            return code(standard, "V_TRAIN", "standstill")
        return _steps(standard, "V_TRAIN", self.state.speed)

    def position_report(self, session: Session, consist: bool) -> Packet:
        """Packet 0 or 1 (3.6.5.1.2), with the integrity known to this RBC (3.6.5.2.3).

        It refers to the driving cab even in Reversing (4.4.18.1.7).
        """
        standard, report = self.standard, self._position.report(consist)
        values: dict[str, Any] = _distances(standard, report) | {
            "NID_LRBG": identity(standard, report.lrbg),
            "NID_PRVLRBG": identity(standard, report.previous),
            "Q_DIRLRBG": code(standard, "Q_DIRLRBG", _DIRECTIONS[report.faces_nominal]),
            "Q_DLRBG": code(standard, "Q_DLRBG", _DIRECTIONS[report.on_nominal_side]),
            "Q_DIRTRAIN": code(standard, "Q_DIRTRAIN", _DIRECTIONS[report.runs_nominal]),
            "Q_INTEGRITY": code(standard, "Q_INTEGRITY", _INTEGRITY[session.integrity]),
            "V_TRAIN": self._speed(),
            "M_MODE": code(standard, "M_MODE", self.state.mode),
            "M_LEVEL": code(standard, "M_LEVEL", _LEVELS[self.state.level]),
        }
        if session.integrity in CONFIRMED and session.confirmation:
            length = session.confirmation.length(self._position)
            values["L_TRAININT"] = _steps(standard, "L_TRAININT", length)
        if self.state.level == Level.NTC:
            values["NID_NTC"] = self._levels.nid_ntc or 0
        return build(
            standard, "TwoGroupPositionReport" if report.two_groups else "PositionReport", values
        )

    def _train_values(self, train: Train) -> dict[str, Any]:
        standard = self.standard
        names = (
            "NC_CDTRAIN",
            "NC_TRAIN",
            "M_LOADINGGAUGE",
            "M_AXLELOADCAT",
            "M_AIRTIGHT",
            "N_AXLE",
        )
        speed = math.floor(round(train.max_speed / standard.number("V_MAXTRAIN", 1), 6))
        return {name: getattr(train, name) for name in names} | {
            "L_TRAIN": _steps(standard, "L_TRAIN", self._train.length),
            "V_MAXTRAIN": min(speed, standard.variable("V_MAXTRAIN").runs[0].high),
            "traction_systems": [
                {"M_VOLTAGE": voltage, "NID_CTRACTION": country if voltage else None}
                for voltage, country in train.traction
            ],
            "national_systems": self.equipment.national_systems or (),
        }

    def train_data(self) -> Packet:
        """Items a to i of 3.18.3.4."""
        return build(self.standard, "TrainData", self._train_values(self._train.data))

    def default_train_data(self) -> Packet:
        return build(self.standard, "DefaultTrainData", self._train_values(self.equipment.train))

    def running_number(self) -> int:
        number = self._driver_data.running_number
        return coded_digits(self.standard, "NID_OPERATIONAL", "" if number is None else str(number))

    def consist_length(self) -> Packet:
        """Packet 10. The least lengths are rounded down, the others up."""
        standard, consist = self.standard, self.state.inputs.consist
        values = {"Q_SAFECONSISTLENGTH": int(consist is not None)}
        for side in ("front", "rear") if consist else ():
            name = f"L_CONSIST{side.upper()}ENGINE"
            for suffix, kind in (("", "NOM"), ("_min", "MIN"), ("_max", "MAX")):
                length = getattr(consist, side + suffix)
                rounded = math.floor(length) if kind == "MIN" else length
                values[name + kind] = _steps(standard, name + kind, rounded)
        return build(standard, "SafeConsistLength", values)
