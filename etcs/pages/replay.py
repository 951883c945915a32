"""What the driver sees at each sample of a run, as compact data for its page."""

import json
import math
from collections.abc import Iterator, Sequence

from etcs.model.interface.cycle import Outputs
from etcs.model.interface.speeds import Planning, Speeds
from etcs.model.units import to_kmh, to_permille
from etcs.simulation.record import Sample

PLANNING_RANGE = 8000


def kmh(speed: float | None) -> float | None:
    """Give a speed in km/h to one decimal, or None if it is absent or infinite."""
    return None if speed is None or not math.isfinite(speed) else round(to_kmh(speed), 1)


def metres(distance: float | None) -> int | None:
    """Give a distance in whole metres, or None if it is absent or infinite."""
    return None if distance is None or not math.isfinite(distance) else round(distance)


def in_words(reason: str) -> str:
    """Spell a brake reason for a reader: `os_unacknowledged` is "OS unacknowledged"."""
    short = ("ls", "ntc", "os", "pt", "rams", "rv", "sh", "sr", "stm")
    return " ".join(word.upper() if word in short else word for word in reason.split("_"))


class _SharedValues:
    """Numbers the values that many samples share, so that the page holds each only once."""

    def __init__(self) -> None:
        self.values: list[object] = []
        self._numbers: dict[str, int] = {}

    def number(self, value: object) -> int:
        number = self._numbers.setdefault(json.dumps(value), len(self.values))
        if number == len(self.values):
            self.values.append(value)
        return number


def frames(samples: Sequence[Sample]) -> dict[str, object]:
    """Pack each sample as a frame: the speed dial, the panel's number in `pool`, the planning."""
    pool = _SharedValues()
    found = [
        [_dial(outputs.speed), pool.number(_panel(outputs)), _planning(outputs, pool)]
        for outputs in (sample.outputs for sample in samples)
    ]
    return {"frames": found, "pool": pool.values, "range": PLANNING_RANGE}


def _dial(shown: Speeds | None) -> list[object] | None:
    if shown is None:
        return None
    speeds = (shown.speed, shown.permitted, shown.sbi, shown.target_speed, shown.release_speed)
    return [*map(kmh, speeds), metres(shown.target_distance), shown.monitoring, shown.status]


def _planning(outputs: Outputs, pool: _SharedValues) -> list[object] | None:
    planning = outputs.planning
    if planning is None:
        return None
    speeds = [(round(at), kmh(speed)) for at, speed in planning.speeds if at <= PLANNING_RANGE]
    ahead = [(round(it.to_start), it.kind) for it in outputs.conditions.ahead]
    return [
        round(planning.front),
        pool.number(_gradients(planning)),
        speeds,
        metres(planning.length),
        kmh(planning.end[1] if planning.length == planning.end[0] else 0.0),
        metres(planning.indication),
        [each for each in ahead if each[0] <= PLANNING_RANGE],
    ]


def _gradients(planning: Planning) -> list[tuple[int | None, int]]:
    """Place the gradients on the train's axis, where they stay the same between samples."""
    return [
        (round(at + planning.front) if at else None, round(to_permille(gradient)))
        for at, gradient in planning.gradients
        if at <= PLANNING_RANGE
    ]


def _panel(outputs: Outputs) -> dict[str, object]:
    desk = outputs.desk
    return {
        "mode": desk.mode,
        "level": desk.level and str(desk.level),
        "symbols": list(_symbols(outputs)) if desk.mode else [],
        "messages": list(dict.fromkeys(_messages(outputs))),
        "requests": list(_requests(outputs)),
    }


def _symbols(outputs: Outputs) -> Iterator[tuple[str, str]]:
    """Yield the text and the colour of each symbol that the driver sees."""
    desk, connection = outputs.desk, outputs.radio_display.connection
    shown = [
        (outputs.emergency_brake, "emergency brake", "bad"),
        (outputs.service_brake, "service brake", "bad"),
        (desk.announced_level, f"{desk.announced_level} ahead", "note"),
        (desk.override, "override", "warn"),
        (desk.reversing_permitted, "reversing permitted", "note"),
        (outputs.slippery_rail, "slippery rail", "warn"),
        (outputs.open_crossing, "unprotected crossing", "warn"),
        (outputs.odometer_impaired, "odometer impaired", "warn"),
        (outputs.lssma is not None, f"LSSMA {kmh(outputs.lssma) or 0:g} km/h", "note"),
        (connection, f"radio: {connection}".replace("_", " "), "note"),
    ]
    yield from ((text, tone) for on, text, tone in shown if on)
    yield from ((f"{it.kind}: {it.stage}", "open") for it in outputs.conditions.indications)


def _messages(outputs: Outputs) -> Iterator[str]:
    desk = outputs.desk
    yield from (f"Brake: {in_words(reason)}" for reason in outputs.brake_reasons)
    yield from outputs.texts
    shown = [
        (desk.trip_reason, f"Trip: {desk.trip_reason}"),
        (desk.self_test, f"Self-test {desk.self_test}"),
        (desk.entering, f"Entering {desk.mode}"),
        (desk.step, f"Procedure at step {desk.step}"),
        (desk.entry, f"Entry open: {desk.entry}"),
    ]
    yield from (text for on, text in shown if on)


def _requests(outputs: Outputs) -> Iterator[str]:
    yield from (f"Acknowledge {request}".replace("_", " ") for request in outputs.requests)
    yield from (
        f"Acknowledge: {it.text}" for it in outputs.track_texts if it.awaits_acknowledgement
    )
    asked = [
        (outputs.brake_acknowledgement, "Acknowledge the brake"),
        (outputs.radio_display.track_ahead_free, "Is the track ahead free?"),
        (outputs.desk.non_leading_not_permitted, "Acknowledge: Non Leading is not permitted"),
        (outputs.train_data_requested, "Validate the Train Data"),
    ]
    yield from (text for on, text in asked if on)
