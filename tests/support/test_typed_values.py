"""Modes, levels, categories and quantities are typed the same way in every file and option."""

from typing import Annotated

import pytest
from pydantic import ValidationError

from etcs.simulation.braking.study import numbers
from etcs.simulation.files.line_schema import LineKeys
from etcs.simulation.keys import Keys, a_code, a_level, a_mode, code_of
from etcs.support.diagnostics import InputError


class Sample(Keys):
    mode: Annotated[str, a_mode()] | None = None
    level: Annotated[str, a_level()] | None = None
    M_AXLELOADCAT: Annotated[int, a_code("M_AXLELOADCAT")] | None = None
    NC_TRAIN: Annotated[int, a_code("NC_TRAIN")] | None = None
    NC_CDTRAIN: Annotated[int, a_code("NC_CDTRAIN")] | None = None
    speed_kmh: float = 0
    at_m: float = 0
    wait_s: float = 0
    permille: float = 0
    places_m: list[float] | None = None


@pytest.mark.parametrize(
    ("key", "spellings", "value"),
    [
        ("mode", ["SR", "sr", "Staff Responsible", "staff_responsible"], "SR"),
        ("mode", ["Stand-by", "standby"], "SB"),
        ("level", [2, "2", "L2", "l2", "Level 2", "level2"], "L2"),
        ("level", ["NTC", "Level NTC", "LNTC"], "NTC"),
        ("M_AXLELOADCAT", [4, "C2", "c2"], 4),  # 7.5.1.62
        ("NC_TRAIN", [4, "passenger", ["Passenger"]], 4),  # 7.5.1.84
        ("NC_CDTRAIN", [2, "130 mm"], 2),  # 7.5.1.82.2
        ("speed_kmh", [36, "36", "36 km/h", "36KMH", "10 m/s"], 36),
        ("at_m", [1200, "1200 m", "1.2 km", "1.2e3"], 1200),
        ("wait_s", [90, "90 s", "1.5 min", "90000 ms"], 90),
        ("permille", [-5, "-5 ‰", "\u22120.5 %"], -5),
        ("places_m", [[400, "1 km"]], [400, 1000]),
    ],
)
def test_spellings_of_one_value(key, spellings, value):
    assert [getattr(Sample(**{key: each}), key) for each in spellings] == [value] * len(spellings)


@pytest.mark.parametrize(
    ("key", "given", "said"),
    [
        ("speed_kmh", "400 m", "it is a distance, not a speed"),
        ("at_m", "1,200 m", "the number is ambiguous"),
        ("at_m", "1 200", "the number is ambiguous"),
        ("at_m", "3 furlongs", "the unit `furlongs` is unknown"),
        ("level", -1, "it is unknown"),
        ("level", True, "it is unknown"),
        ("mode", "Staff", "it is unknown"),
        ("M_AXLELOADCAT", "C9", "M_AXLELOADCAT cannot be 'C9'"),
    ],
)
def test_what_cannot_be_read_is_refused(key, given, said):
    with pytest.raises(ValidationError, match=said):
        Sample(**{key: given})


def test_each_half_of_a_pair_has_its_own_unit():
    line = LineKeys(speed_profile_kmh=[["0 m", "25 m/s"], ["2 km", "end"]], level=2)
    assert (line.speed_profile_kmh, line.level) == ([(0, 90), (2000, None)], "L2")


def test_telegrams_take_the_same_modes_and_levels():
    assert code_of("M_MAMODE", "Limited Supervision") == 2  # 7.5.1.70
    assert code_of("M_LEVELTR", "L2") == code_of("M_LEVELTR", "Level 2") == 3  # 7.5.1.67
    with pytest.raises(ValueError, match="it could be a code or a level"):
        code_of("M_LEVELTR", "2")


def test_options_take_units():
    assert numbers("--speeds", "36,72 km/h", "km/h") == [36, 72]
    assert numbers("--sweep", "0:1km:500m", "m") == [0, 500, 1000]
    with pytest.raises(InputError, match="it is ambiguous"):
        numbers("--sweep", "1,2 km", "m")
