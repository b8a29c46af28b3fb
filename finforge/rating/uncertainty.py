"""What the rating of a forced flow says of its own error, from its closure's band."""

import math
from collections.abc import Iterator
from dataclasses import replace

from finforge.closures import error_bands as bands
from finforge.closures.error_bands import ErrorBand
from finforge.problem.forcing import FixedFlow, Wind
from finforge.problem.problem import Problem
from finforge.problem.surroundings import FanOnTop
from finforge.result.rating import Rating
from finforge.support.notices import Notice

PRESSURE_IN_RESISTANCE = 0.3
"""Where the flow follows the pressure drop. It goes as about its square root, and the resistance as its 0.6th power."""
CONFIRM = "confirm it with `finforge simulate`"


def with_band(rating: Rating, problem: Problem, band: ErrorBand | None) -> Rating:
    """`band` is None if the closure has not been tested in such a fluid."""
    flow = rating.flow
    assert flow
    if band is None:
        return rating.warned(Notice("untested-fluid", f"this structure's model is untested in a liquid; {CONFIRM}"))
    resistance, uncertainty = band.resistance, band.resistance.uncertainty
    if not isinstance(problem.forcing, FixedFlow):
        uncertainty = math.hypot(uncertainty, PRESSURE_IN_RESISTANCE * band.pressure.uncertainty)
    if isinstance(problem.forcing, Wind):
        if band is bands.STRAIGHT_FINS and problem.core.channel.curvature:
            band = replace(band, most_reynolds=bands.FASTEST_STREAM)
        if bands.IN_A_STREAM.uncertainty > uncertainty:
            resistance, uncertainty = bands.IN_A_STREAM, bands.IN_A_STREAM.uncertainty
    flow = replace(flow, pressure_uncertainty=round(band.pressure.uncertainty, 2))
    rating = replace(rating, resistance_uncertainty=round(uncertainty, 2), flow=flow)
    if problem.surroundings:
        more = bands.UNDER_A_FAN if isinstance(problem.surroundings, FanOnTop) else bands.WITH_CLEARANCE
        rating = rating.widened(resistance=more.resistance.uncertainty, pressure=more.pressure.uncertainty)
    if problem.swirl:
        by_swirl = bands.BY_SWIRL * (math.hypot(1, problem.swirl) - 1)
        rating = rating.widened(resistance=by_swirl, pressure=by_swirl)
    rating = rating.warned(*_untested(band, flow.reynolds, problem.supply.bulk(problem.power, flow.flow_m3_h).prandtl))
    if rating.is_tested and resistance.is_far_off:
        rating = rating.warned(Notice("wide-uncertainty", f"{resistance.described('resistance')}; {CONFIRM}"))
    if rating.is_tested and band.pressure.is_far_off:
        rating = rating.warned(Notice("approximation", band.pressure.described("pressure drop")))
    return rating


def _untested(band: ErrorBand, reynolds: float, prandtl: float) -> Iterator[Notice]:
    if reynolds > band.most_reynolds:
        message = f"Re is {reynolds:,.0f}, and this model has been tested only up to {band.most_reynolds:,.0f}"
        yield Notice("untested-reynolds", message)
    if prandtl > band.most_prandtl:
        message = f"Pr is {prandtl:.0f}, and this model has been tested only up to {band.most_prandtl:.0f}; {CONFIRM}"
        yield Notice("untested-fluid", message)
