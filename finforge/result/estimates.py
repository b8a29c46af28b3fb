"""A rating's figures with their uncertainty: its hot spots, and which of several can be told from the best."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from finforge.support.digits import rounded
from finforge.support.notices import Notice

if TYPE_CHECKING:  # the command line imports this module before it needs numpy
    from finforge.result.rating import Rating

Key = TypeVar("Key")

MORE_IS_BETTER = ("wetted_area_mm2", "thrust_to_weight")
"""Of every other figure, less is."""


class Estimate(NamedTuple):
    value: float
    uncertainty: float = 0.0
    """In the value's unit."""


def leaders(estimates: Mapping[Key, Estimate], best: Key | None = None) -> list[Key]:
    """The least, or the `best`, and after it each that lies within their two uncertainties, added in quadrature."""
    ranked = sorted(estimates, key=lambda key: (key != best, estimates[key].value))
    return [key for key in ranked if _tied(estimates[key], estimates[ranked[0]])]


def _tied(one: Estimate, other: Estimate) -> bool:
    uncertainty = math.hypot(one.uncertainty, other.uncertainty)
    return abs(one.value - other.value) <= uncertainty


@dataclass(frozen=True, kw_only=True)
class HotSpot:
    name: str
    celsius: float
    margin: float | None
    """K under its limit, if it has one."""
    limit_key: str
    peak_excess: float = 0.0
    """K from `celsius`, which is held against the limit, to its hottest point."""

    @property
    def is_too_hot(self) -> bool:
        return self.margin is not None and self.margin < 0


def hot_spots(rating: "Rating") -> list[HotSpot]:
    spots = [
        HotSpot(
            name=f"source {source.name}",
            celsius=source.limited_C,
            margin=source.margin_K,
            limit_key=f"source.{source.name}.limit",
            peak_excess=0.0 if source.is_limited_at_peak or not source.peak_C else source.peak_C - source.temperature_C,
        )
        for source in rating.sources
    ]
    if rating.hot_spot_C is not None:
        celsius, margin = rating.max_C if rating.duty else rating.hot_spot_C, rating.hot_spot_margin_K
        spots.append(HotSpot(name="the stator", celsius=celsius, margin=margin, limit_key="stator.limit"))
    return spots


def hottest(rating: "Rating") -> Estimate | None:
    """In °C."""
    spots = hot_spots(rating)
    if not spots:
        return None
    return Estimate(max(spot.celsius for spot in spots), temperature_uncertainty(rating))


def temperature_uncertainty(rating: "Rating") -> float:
    """K. Only the heatsink's own part of the rise is taken to be uncertain, up to a peak if a limit is held there."""
    fraction = rating.resistance_uncertainty or 0
    of_the_mean = rating.most_heat * max(fraction * rating.thermal_resistance_K_W, rating.load_uncertainty_K_W)
    excesses = [each.peak_C - each.temperature_C for each in rating.sources if each.is_limited_at_peak and each.peak_C]
    return of_the_mean + fraction * max(excesses, default=0)


def clears_its_uncertainty(rating: "Rating") -> bool:
    """Whether every limit is kept by more than the temperatures may be off."""
    return all(spot.margin > temperature_uncertainty(rating) for spot in hot_spots(rating) if spot.margin is not None)


def close_to_a_limit(rating: "Rating", *, confirm: str) -> Iterator[Notice]:
    if rating.within_limits and not clears_its_uncertainty(rating):
        kelvin = rounded(temperature_uncertainty(rating), digits=2)
        message = f"a limit is met by less than the {kelvin} K that the temperatures may be off"
        yield Notice("close-to-limit", f"{message}; leave more margin, or confirm it {confirm}")
