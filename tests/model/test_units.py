"""Conversions of units are exact where a limit may depend on it."""

from fractions import Fraction

import numpy as np

from etcs.model import units


def test_a_whole_speed_in_kmh_becomes_the_nearest_float_and_comes_back():
    for kmh in range(601):
        assert units.from_kmh(kmh) == float(Fraction(kmh * 1000, 3600))
        assert units.to_round_kmh(units.from_kmh(kmh)) == kmh


def test_arrays_are_converted_like_numbers():
    assert units.from_kmh(np.array([36.0, 72.0])).tolist() == [10, 20]
    assert units.to_kmh(np.array([10.0, 20.0])).tolist() == [36, 72]


def test_gradients_and_shares_are_ratios():
    assert (units.from_permille(-125), units.to_permille(0.125)) == (-0.125, 125)
    assert (units.from_percent(50), units.to_percent(0.25)) == (0.5, 25)
