"""What the driver and the train are told of modes and levels."""

from typing import NamedTuple

from etcs.model.codec.bits import Bits
from etcs.model.contract import Level, Mode


class LevelChoice(NamedTuple):
    """A level and, in level NTC, its national system."""

    level: Level
    nid_ntc: int | None = None

    def __str__(self) -> str:
        return str(self.level) if self.nid_ntc is None else f"{self.level} {self.nid_ntc}"


class DeskView(NamedTuple):
    """What the DMI shows of the mode, the level and the driver's data.

    It holds only what 4.7.2 lists for the current mode. None and False mean "not shown".
    """

    mode: Mode | None = None
    level: LevelChoice | None = None
    announced_level: LevelChoice | None = None
    step: str | None = None
    """The step at which Start of Mission or the trip procedure waits."""
    entry: str | None = None
    """The data entry that the driver has open: `train_data` or `sr_limits`."""
    self_test: str | None = None
    trip_reason: str | None = None
    override: bool = False
    reversing_permitted: bool = False
    entering: bool = False
    """The train is entering the mode: SSP and gradient are not yet known for its whole length."""
    authorised_direction: str | None = None
    """In Supervised Manoeuvre: the position of the direction controller that follows the MA."""
    non_leading_not_permitted: bool = False
    """The driver is asked to acknowledge that Non Leading is no longer permitted."""
    ato_selector: str | None = None
    driver_id: str | None = None
    running_number: int | None = None
    language: str | None = None


class TrainStatus(NamedTuple):
    """What the train interface is told."""

    remote_shunting: bool = False
    automatic_driving: bool = False
    engine_faces_authority: bool | None = None
    """In Supervised Manoeuvre: whether cab A points the way of the MA."""


class StmSpeed(NamedTuple):
    """A speed limit from an STM: its max speed or, if it has a distance, its system speed."""

    nid_ntc: int
    speed: float
    distance: float | None = None


class StmData(NamedTuple):
    """Trackside data for a national system."""

    nid_ntc: int
    data: Bits
