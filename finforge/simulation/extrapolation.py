"""Richardson extrapolation to a grid with no error, and Roache's grid convergence index (GCI) as its uncertainty.

With the last steps e₁ = ln(f₂/f₁) and e₂ = ln(f₃/f₂), from coarse to fine, and refinement ratios r₁ and r₂ from the
numbers of cells, the observed order p solves

    e₁ / e₂ = r₂^p (r₁^p − 1) / (r₂^p − 1),    and then    GCI = 1.25 |e₂| / (r₂^p − 1)

Where no order from 1 to 2 is observed, the formal order 2 is taken:

| the grids | GCI |
|---|---|
| are only two, converge more slowly, or swing | 3 e / (r₂² − 1) |
| converge faster, which is chance | 1.25 e / (r₂² − 1) |

There e is |e₂|, or what e₁ would lead to at the formal order if that is more. If both steps go one way, the result is
f₃ exp(e₂ / (r₂² − 1)), and else f₃. Its uncertainty adds in quadrature the GCI, the error of the mean in time, and a
floor. References: Roache 1994, J. Fluids Eng. 116, 405; Celik et al. 2008, J. Fluids Eng. 130, 078001.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from scipy.optimize import brentq

from finforge.simulation.fields import Fields

REFINEMENT = 1.4
"""Each grid's cells are about this many times smaller than the last one's."""
_LOWEST_ORDER, _FORMAL_ORDER = 1, 2
_SAFETY_IF_OBSERVED, _SAFETY_IF_ASSUMED = 1.25, 3.0  # Roache's factors
_LEAST_UNCERTAINTY = (0.05, 0.025, 0.02)  # assumed, by the number of grids from two: they can agree by chance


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
    missed_walls: float
    """The fraction of the wetted area that fell between the grid's nodes."""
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
    shed_fraction: float
    """Of the heat: what is radiated, or leaves through a cooled casing."""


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
        levels, finest, ratios = self.levels, self.levels[-1], self._ratios
        return replace(
            finest,
            resistance=limit_of([level.resistance for level in levels], ratios),
            monitored={
                name: limit_of([level.monitored[name] for level in levels], ratios) for name in finest.monitored
            },
            load_rises=tuple(rise.value for rise in self.load_rises),
        )

    @property
    def load_rises(self) -> list[Mean]:
        """Extrapolated, each with an uncertainty of its own: a small load converges more slowly than the whole face."""
        by_load = zip(*(level.load_rises for level in self.levels), strict=True)
        return [limit_of([Mean(rise, 0) for rise in rises], self._ratios) for rises in by_load]

    @property
    def _ratios(self) -> list[float]:
        return [(fine.cells / coarse.cells) ** (1 / 3) for coarse, fine in pairwise(self.levels)]


def limit_of(means: Sequence[Mean], ratios: Sequence[float]) -> Mean:
    """`ratios` has the refinement from each grid to the next."""
    values = [mean.value for mean in means]
    if min(values) <= 0:  # in a stream, a nearly bare part may lose no pressure
        return Mean(values[-1], 1.0)
    steps = [math.log(fine / coarse) for coarse, fine in pairwise(values)][-2:]
    is_monotone = len(steps) == 2 and steps[0] * steps[1] > 0
    correction = steps[-1] / (ratios[-1] ** _FORMAL_ORDER - 1) if is_monotone else 0.0
    index = grid_convergence_index(steps, ratios[-2:])
    uncertainty = math.hypot(index, means[-1].error, _LEAST_UNCERTAINTY[len(values) - 2])
    return Mean(values[-1] * math.exp(correction), uncertainty)


def grid_convergence_index(steps: Sequence[float], ratios: Sequence[float]) -> float:
    """From one or two relative steps, coarse to fine."""
    last, at_formal_order = abs(steps[-1]), ratios[-1] ** _FORMAL_ORDER - 1
    if len(steps) == 1:
        return _SAFETY_IF_ASSUMED * last / at_formal_order

    def expected(order: float) -> float:
        """The last step, as the one before would have it."""
        coarse, fine = (ratio**order for ratio in ratios)
        return abs(steps[0]) * (fine - 1) / (fine * (coarse - 1))

    if steps[0] * steps[1] <= 0 or last > expected(_LOWEST_ORDER):
        return _SAFETY_IF_ASSUMED * max(last, expected(_FORMAL_ORDER)) / at_formal_order
    if last <= expected(_FORMAL_ORDER):
        return _SAFETY_IF_OBSERVED * expected(_FORMAL_ORDER) / at_formal_order
    observed = brentq(lambda order: expected(order) - last, _LOWEST_ORDER, _FORMAL_ORDER)
    return _SAFETY_IF_OBSERVED * last / (ratios[-1] ** observed - 1)
