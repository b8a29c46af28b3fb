"""How fine the grids are, and what they will cost.

Every quality solves the same sequence of grids, each started from the one before, and stops at its own level.
"""

from dataclasses import dataclass, replace

from finforge.simulation.extrapolation import REFINEMENT
from finforge.simulation.scenarios.base import Scales, Scenario
from finforge.solver.kernels import COURANT
from finforge.support.errors import bad_value, suggest
from finforge.support.units import MM

QUALITIES = ("draft", "normal", "fine")

# Cells at normal quality: across a sheet (or a strut's radius), across a hydraulic diameter, and across a boundary
# layer.
_IN_A_WALL, _IN_A_DIAMETER, _IN_A_BOUNDARY_LAYER = 2.2, 18, 0.75
_FEWEST_IN_A_DIAMETER = 9
# In cells × steps at normal quality. A cheaper case is refined, and a costlier one coarsened as far as its shape
# allows.
_CHEAP, _COSTLY, _MOST_REFINING = 4e8, 1.5e10, 2.0
_MOST_CELLS = 2.5e6
_FLOW_THROUGHS = 2.5  # that a grid takes to converge, typically
_BYTES_A_CELL, _BYTES_A_LOAD = 330, 90
SECONDS_A_CELL_STEP = 3.5e-8  # on one core
_LOAD_COST = 0.3  # of a step, for a second load


@dataclass(frozen=True, kw_only=True)
class Cost:
    cells: int
    work: float
    """Cells × steps."""
    memory: float
    """Bytes."""

    def seconds(self, cores: int) -> float:
        return self.work * SECONDS_A_CELL_STEP / cores**0.8


def require_quality(quality: str) -> str:
    if quality not in QUALITIES:
        raise bad_value("quality", quality, suggest(quality, QUALITIES))
    return quality


def grid_sequence(quality: str) -> list[float]:
    """The coarseness of each grid that a quality solves."""
    return [REFINEMENT ** (2 - level) for level in range(QUALITIES.index(quality) + 2)]


def wanted_spacing(scales: Scales) -> float:
    for_the_flow = min(scales.hydraulic_diameter / _IN_A_DIAMETER, scales.boundary_layer / _IN_A_BOUNDARY_LAYER)
    return min(scales.wall / _IN_A_WALL, for_the_flow)


def within_budget(scenario: Scenario) -> Scenario:
    """Work goes as the fourth power of the spacing."""
    cost, scales = cost_of(scenario, 1.0), scenario.scales
    if cost.work < _CHEAP:
        return replace(scenario, spacing=scenario.spacing / min((_CHEAP / cost.work) ** (1 / 4), _MOST_REFINING))
    excess = max((cost.work / _COSTLY) ** (1 / 4), (cost.cells / _MOST_CELLS) ** (1 / 3), 1.0)
    coarsest = min(scales.wall / _IN_A_WALL, scales.hydraulic_diameter / _FEWEST_IN_A_DIAMETER)
    return replace(scenario, spacing=min(scenario.spacing * excess, coarsest))


def is_affordable(scenario: Scenario, quality: str) -> bool:
    """Whether its finest grid is within the budget of normal quality, or at fine, within that of fine."""
    cost = cost_of(scenario, min(grid_sequence(quality)))
    allowance = REFINEMENT ** max(QUALITIES.index(quality) - 1, 0)
    return cost.work <= _COSTLY * allowance**4 and cost.cells <= _MOST_CELLS * allowance**3


def cost_of(scenario: Scenario, coarseness: float) -> Cost:
    grid, fluid = scenario.grid(coarseness), scenario.fluid
    diffusivity = max(fluid.kinematic_viscosity, fluid.diffusivity) / MM**2
    by_diffusion = 3 * diffusivity * scenario.flow_through_time / (coarseness * scenario.spacing) ** 2
    steps = _FLOW_THROUGHS * (scenario.cells_crossed(grid, coarseness) + by_diffusion) / float(COURANT)
    more_loads = 1 if scenario.domain.local_loads else 0
    return Cost(
        cells=grid.cells,
        work=grid.cells * steps * (1 + _LOAD_COST * more_loads),
        memory=grid.cells * (_BYTES_A_CELL + _BYTES_A_LOAD * more_loads),
    )
