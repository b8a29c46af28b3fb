"""Which of several uncertain figures can be told from the best."""

import math
from collections.abc import Mapping
from typing import NamedTuple, TypeVar

Key = TypeVar("Key")

MORE_IS_BETTER = ("wetted_area_mm2", "thrust_to_weight")
"""Of every other figure, less is."""


class Estimate(NamedTuple):
    value: float
    uncertainty: float = 0.0
    """In the value's unit."""


def leaders(estimates: Mapping[Key, Estimate]) -> list[Key]:
    """The least, and after it each that lies within their two uncertainties, added as independent errors are."""
    ranked = sorted(estimates, key=lambda key: estimates[key].value)
    return [key for key in ranked if _tied(estimates[key], estimates[ranked[0]])]


def _tied(one: Estimate, other: Estimate) -> bool:
    uncertainty = math.hypot(one.uncertainty, other.uncertainty)
    return abs(one.value - other.value) <= uncertainty
