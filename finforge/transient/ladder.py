"""A device between its junction and the part, as a Cauer ladder: at each stage a heat capacity, and then a resistance.

A Foster network's inner nodes stand for nothing, so it cannot be joined to a heatsink. Its admittance is expanded as a
continued fraction, which is the ladder with the same impedance (Cauer 1926; Bagnoli et al. 1998).
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from finforge.transient.foster import Spectrum


class Stage(NamedTuple):
    heat_capacity: float
    resistance: float


class TwoPort(NamedTuple):
    """junction = impedance × power + passed × base, and the heat into the base = passed × power − admittance × base."""

    impedance: Spectrum
    passed: Spectrum
    admittance: Spectrum


def cauer_ladder(foster_terms: Iterable[tuple[float, float]]) -> list[Stage]:
    """From each term's K/W and seconds. The fractions are exact, since the expansion loses a float's digits."""
    by_time: dict[Fraction, Fraction] = {}
    for resistance, seconds in foster_terms:
        by_time[Fraction(seconds)] = by_time.get(Fraction(seconds), Fraction(0)) + Fraction(resistance)
    # Z = numerator / denominator, as polynomials in s from the highest power down.
    numerator, denominator = np.array([], object), np.array([Fraction(1)], object)
    for time_constant, own in by_time.items():
        numerator = _times_lag(numerator, time_constant) + own * denominator
        denominator = _times_lag(denominator, time_constant)
    stages = []
    while len(numerator):
        heat_capacity = denominator[0] / numerator[0]
        denominator = (denominator - heat_capacity * np.append(numerator, 0))[1:]
        stage_resistance = numerator[0] / denominator[0]
        numerator = (numerator - stage_resistance * denominator)[1:]
        stages.append(Stage(float(heat_capacity), float(stage_resistance)))
    return stages


def two_port(ladder: Sequence[Stage], frequencies: Spectrum) -> TwoPort:
    impedance, passed, admittance = np.zeros_like(frequencies), np.ones_like(frequencies), np.zeros_like(frequencies)
    for heat_capacity, resistance in ladder:
        admittance = admittance + frequencies * heat_capacity
        loading = 1 + admittance * resistance
        impedance = impedance + passed**2 * resistance / loading
        passed, admittance = passed / loading, admittance / loading
    return TwoPort(impedance, passed, admittance)


def _times_lag(polynomial: np.ndarray, time_constant: Fraction) -> np.ndarray:
    """Times (τ s + 1)."""
    return np.append(polynomial * time_constant, 0) + np.append(0, polynomial)
