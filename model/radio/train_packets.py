"""The packets that the train sends (7.4.3), in the newest system version."""

import math
from dataclasses import asdict
from typing import Any

from etcs.model.braking.train_data import Train
from etcs.model.codec.coding import Coding
from etcs.model.codec.records import Packet
from etcs.model.contract import Integrity, Level, Standard, codes, or_infinite, packets
from etcs.model.data.driver_data import DriverData
from etcs.model.data.train_data import TrainData
from etcs.model.kernel.function import Component, Kernel
from etcs.model.kernel.locations import GroupId
from etcs.model.levels.transitions import LevelTransitions
from etcs.model.position.train_position import ReportedPosition, TrainPosition
from etcs.model.radio.session_state import Session

_DIRECTIONS = {True: "nominal", False: "reverse", None: "unknown"}
_INTEGRITY = {
    Integrity.no_information: codes.Q_INTEGRITY.no_information,
    Integrity.by_device: codes.Q_INTEGRITY.by_device,
    Integrity.by_driver: codes.Q_INTEGRITY.by_driver,
    Integrity.integrity_lost: codes.Q_INTEGRITY.lost,
}


def identity(standard: Standard, group: GroupId | None) -> int:
    """Give the value of NID_LRBG for a balise group, or for an unknown one."""
    if group is None:
        return standard.encode.NID_LRBG(codes.NID_LRBG.unknown)
    return group.nid_c << standard.variables.NID_BG.width | group.nid_bg


def group_of(standard: Standard, nid_lrbg: int | None) -> GroupId | None:
    """Give the balise group that a value of NID_LRBG names, or None if it is unknown."""
    known = standard.decode.NID_LRBG(nid_lrbg)
    return None if known is None else GroupId(*divmod(known, 1 << standard.variables.NID_BG.width))


def _round_up(amount: float) -> int:
    return math.ceil(round(amount, 6))


def _steps(variable: Coding, amount: float) -> int:
    """Give the raw value for an amount, rounded up as far as the variable reaches."""
    return min(_round_up(amount / variable.step), variable.largest)


_REPORTED_MODES = frozenset[str](codes.M_MODE)
_REPORTED_LEVELS = frozenset[str](codes.M_LEVEL)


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
        self._position, self._train = position, train
        self._driver_data, self._levels = driver_data, levels

    def position_report(self, session: Session, consist: bool) -> Packet:
        """Compose packet 0 or 1 (3.6.5.1.2), with the integrity known to this RBC (3.6.5.2.3).

        The position refers to the driving cab, even in Reversing (4.4.18.1.7).
        """
        standard, encode, state = self.standard, self.standard.encode, self.state
        report = self._position.report(consist)
        values = self._distances(report) | {
            "NID_LRBG": identity(standard, report.lrbg),
            "NID_PRVLRBG": identity(standard, report.previous),
            "Q_DIRLRBG": encode.Q_DIRLRBG(codes.Q_DIRLRBG(_DIRECTIONS[report.faces_nominal])),
            "Q_DLRBG": encode.Q_DLRBG(codes.Q_DLRBG(_DIRECTIONS[report.on_nominal_side])),
            "Q_DIRTRAIN": encode.Q_DIRTRAIN(codes.Q_DIRTRAIN(_DIRECTIONS[report.runs_nominal])),
            "Q_INTEGRITY": encode.Q_INTEGRITY(_INTEGRITY[session.integrity]),
            "V_TRAIN": self._speed(),
            "M_MODE": self._mode_code(session),
            "M_LEVEL": encode.M_LEVEL(codes.M_LEVEL(state.level)),
        }
        if session.integrity in (Integrity.by_device, Integrity.by_driver) and session.confirmation:
            length = session.confirmation.length(self._position)
            values["L_TRAININT"] = _steps(standard.variables.L_TRAININT, length)
        if state.level == Level.NTC:
            values["NID_NTC"] = self._levels.nid_ntc or 0
        if report.two_groups:
            return standard.packets.TwoGroupPositionReport.of(values)
        return standard.packets.PositionReport.of(values)

    def unreportable(self, session: Session) -> str | None:
        """Name a mode or level that an edited spec has added, if no report can tell of it."""
        if self._mode_code(session) is None:
            return f"M_MODE has no code for the mode {self.state.signals.mode}"
        if self.state.level not in _REPORTED_LEVELS:
            return f"M_LEVEL has no code for the level {self.state.level}"
        return None

    def _mode_code(self, session: Session) -> int | None:
        """An added mode is sent by its own code if the RBC's system version has that code too.

        Else it is sent as the mode that it is like.
        """
        language, by_version = self.standard.language, self.standard.versioned.M_MODE
        ours = by_version[language.newest.version]
        theirs = by_version[(language.dialect(session.version or "") or language.newest).version]
        mode, usual = self.state.signals.mode, self.state.mode
        if mode in ours and ours[mode] == theirs.get(mode):
            return ours[mode]
        if usual not in _REPORTED_MODES:
            return None
        return self.standard.encode.M_MODE(codes.M_MODE(usual))

    def _distances(self, report: ReportedPosition) -> dict[str, int]:
        """Encode the distances in the finest scale that holds them.

        Rounding never narrows the confidence interval.
        """
        names = ("D_LRBG", "L_DOUBTOVER", "L_DOUBTUNDER")
        unknown = self.standard.encode.D_LRBG(codes.D_LRBG.unknown)
        scale, raws = 0, [unknown] * len(names)
        if report.distance is not None and report.over is not None and report.under is not None:
            for scale in self.standard.variables.Q_SCALE.valid_values():
                step = or_infinite(self.standard.decode.D_LRBG(1, scale))
                distance = round(report.distance / step)
                error = abs(distance * step - report.distance)
                doubts = (report.over, report.under)
                raws = [distance, *(_round_up((doubt + error) / step) for doubt in doubts)]
                if max(raws) < unknown:
                    break
        return {"Q_SCALE": scale} | {n: min(r, unknown) for n, r in zip(names, raws, strict=True)}

    def _speed(self) -> int:
        if self.state.standstill:
            return self.standard.encode.V_TRAIN(codes.V_TRAIN.standstill)
        return _steps(self.standard.variables.V_TRAIN, self.state.speed)

    def train_data(self) -> packets.TrainData:
        """Compose the Train Data that the RBC is sent: items a to i of 3.18.3.4."""
        return self.standard.packets.TrainData.of(self._train_values(self._train.data))

    def default_train_data(self) -> Packet:
        """Compose the pre-configured Train Data, which Supervised Manoeuvre uses."""
        return self.standard.packets.DefaultTrainData.of(self._train_values(self.equipment.train))

    def _train_values(self, train: Train) -> dict[str, Any]:
        """The categories, the gauge and the number of axles have the names of their variables."""
        variables = self.standard.variables
        speed = math.floor(round(train.max_speed / variables.V_MAXTRAIN.step, 6))
        return asdict(train) | {
            "L_TRAIN": _steps(variables.L_TRAIN, self._train.length),
            "V_MAXTRAIN": min(speed, variables.V_MAXTRAIN.largest),
            "traction_systems": [
                {"M_VOLTAGE": voltage, "NID_CTRACTION": country if voltage else None}
                for voltage, country in train.traction
            ],
            "national_systems": self.equipment.national_systems or (),
        }

    def running_number(self) -> int:
        """Give the value of NID_OPERATIONAL, which has no digits if no number is stored."""
        number = self._driver_data.running_number
        return self.standard.variables.NID_OPERATIONAL.from_digits(
            "" if number is None else str(number)
        )

    def consist_length(self) -> Packet:
        """Compose packet 10. The least lengths are rounded down, and the others up."""
        variables, consist = self.standard.variables, self.state.inputs.consist
        values = {"Q_SAFECONSISTLENGTH": self.standard.encode.Q_SAFECONSISTLENGTH(bool(consist))}
        if consist:
            values.update(
                L_CONSISTFRONTENGINENOM=_steps(variables.L_CONSISTFRONTENGINENOM, consist.front),
                L_CONSISTFRONTENGINEMIN=_steps(
                    variables.L_CONSISTFRONTENGINEMIN, math.floor(consist.front_min)
                ),
                L_CONSISTFRONTENGINEMAX=_steps(
                    variables.L_CONSISTFRONTENGINEMAX, consist.front_max
                ),
                L_CONSISTREARENGINENOM=_steps(variables.L_CONSISTREARENGINENOM, consist.rear),
                L_CONSISTREARENGINEMIN=_steps(
                    variables.L_CONSISTREARENGINEMIN, math.floor(consist.rear_min)
                ),
                L_CONSISTREARENGINEMAX=_steps(variables.L_CONSISTREARENGINEMAX, consist.rear_max),
            )
        return self.standard.packets.SafeConsistLength.of(values)
