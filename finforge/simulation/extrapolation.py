"""Richardson extrapolation of a run's results to a grid with no error, and the uncertainty of that.

With the refinement ratio r and the last two steps e₁ = ln(f₂/f₁) and e₂ = ln(f₃/f₂), from coarse to fine:

    e = e₂, limited in size to |e₁| / r, and 0 if the two differ in sign
    f = f₃ exp(c),  where c = e / (r^p − 1) and the order p = 1.7 is assumed
    U² = (0.45 c)² + max(|e₂ − e|, 2.5 (|e₂| − |e₁|))² + U_mean² + U_least²

With two grids, f = f₂ and U² = (2.5 e₁)² + U_mean² + U_least². The order is not observed, as it is in Roache's grid
convergence index (1994, J. Fluids Eng. 116, 405), so U is too small where the true order is near 1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from finforge.simulation.fields import Fields

REFINEMENT = 1.4
"""Each grid's cells are this many times smaller than the last one's."""
_ORDER = 1.7
_CORRECTION_UNCERTAINTY = 0.45  # what orders from 1.25 to 2.6 would change of the correction
_LONE_STEP_UNCERTAINTY = 2.5  # the error that is left at first order, over the last step
_LEAST_UNCERTAINTY = (0.04, 0.02, 0.015)  # by the number of grids from two: they can agree by chance


class Mean(NamedTuple):
    value: float
    error: float
    """Relative."""


@dataclass(frozen=True, kw_only=True)
class Integrals:
    """The integral results on one grid: means in time, for the whole part."""

    cells: int
    steady: bool
    converged: bool
    imbalance: float
    resistance: Mean
    """K/W from a mounting face at one temperature to the inlet."""
    monitored: dict[str, Mean]
    """What the scenario's monitor reads."""
    load_rises: tuple[float, ...]
    """K over the inlet under each local load, for each watt into the part."""
    face_rise: float
    """The same where the loads enter: what a temperature of 1 in the fields stands for."""
    wall_ratio: float
    """The wetted walls' mean rise, over the mounting face's."""
    radiated_fraction: float


@dataclass(frozen=True, kw_only=True)
class Solution:
    levels: tuple[Integrals, ...]
    """From the coarsest grid to the finest."""
    fields: Fields
    """On the finest grid."""
    damped: bool
    """Whether the flow was solved with more dissipation, since it diverged without."""

    @property
    def extrapolated(self) -> Integrals:
        """Its errors take in the grid's as well as the averaging's."""
        levels, finest = self.levels, self.levels[-1]
        by_load = zip(*(level.load_rises for level in levels), strict=True)
        return replace(
            finest,
            resistance=limit_of([level.resistance for level in levels]),
            monitored={name: limit_of([level.monitored[name] for level in levels]) for name in finest.monitored},
            load_rises=tuple(limit_of([Mean(rise, 0) for rise in rises]).value for rises in by_load),
        )


def limit_of(means: Sequence[Mean]) -> Mean:
    values, averaging_error = [mean.value for mean in means], means[-1].error
    if min(values) <= 0:  # in a stream, a nearly bare part may lose no pressure
        return Mean(values[-1], 1.0)
    least = _LEAST_UNCERTAINTY[len(values) - 2]
    step = math.log(values[-1] / values[-2])
    if len(values) == 2:
        return Mean(values[-1], math.hypot(_LONE_STEP_UNCERTAINTY * step, averaging_error, least))
    earlier = math.log(values[-2] / values[-3])
    limited = 0.0
    if step * earlier > 0:
        limited = math.copysign(min(abs(step), abs(earlier) / REFINEMENT), step)
    correction = limited / (REFINEMENT**_ORDER - 1)
    growth = abs(step) - abs(earlier)  # a step that grows shows no convergence, so it tells no more than a lone one
    unexplained = max(abs(step - limited), _LONE_STEP_UNCERTAINTY * growth)
    uncertainty = math.hypot(_CORRECTION_UNCERTAINTY * correction, unexplained, averaging_error, least)
    return Mean(values[-1] * math.exp(correction), uncertainty)
