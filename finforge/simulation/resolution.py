"""How fine the grids are, and what they will cost.

Every quality climbs the same ladder of grids, each started from the one before, and stops at its own rung.
"""

from dataclasses import dataclass, replace

import numpy as np

from finforge.simulation.case import Case
from finforge.simulation.layout import fluid_grid
from finforge.solver.grid import ALONG
from finforge.solver.kernels import COURANT

QUALITIES = ("draft", "normal", "fine")
REFINEMENT = 1.4
"""Each grid's cells are this many times smaller than the last one's."""

# Cells at normal quality: across a sheet (or a strut's radius), across a hydraulic diameter, and across k/h.
_IN_A_WALL, _IN_A_PASSAGE, _IN_A_BOUNDARY_LAYER = 2.2, 18, 0.87
_FEWEST_IN_A_PASSAGE = 9
# In cells × steps at normal quality. A cheaper case is refined, and a dearer one coarsened as far as its shape allows.
_CHEAP, _DEAR, _MOST_REFINING = 4e8, 1.5e10, 2.0
_DEAR_CELLS = 2.5e6
_PASSAGES = 2.5  # that a grid takes to settle, typically
_PEAK_SPEED = 2.5  # summed over the three axes, over the mean speed
_PEAK_IN_OPEN_AIR = 1.5  # over the speed of the air outside
_BYTES_A_CELL, _BYTES_A_LOAD = 330, 90
SECONDS_A_CELL_STEP = 3.5e-8  # on one core
_LOAD_COST = 0.3  # of a step, for a second load


@dataclass(frozen=True, kw_only=True)
class Scales:
    """mm"""

    wall: float
    """The thinnest sheet or fin, or the radius of the thinnest strut."""
    passage: float
    """The hydraulic diameter."""
    boundary_layer: float
    """The fluid's conductivity over its film coefficient."""


@dataclass(frozen=True, kw_only=True)
class Cost:
    cells: int
    work: float
    """Cells × steps."""
    memory: float
    """Bytes."""

    def seconds(self, cores: int) -> float:
        return self.work * SECONDS_A_CELL_STEP / cores**0.8


def ladder(quality: str) -> list[float]:
    """The coarseness of each grid that a quality solves."""
    return [REFINEMENT ** (2 - rung) for rung in range(QUALITIES.index(quality) + 2)]


def wanted_spacing(scales: Scales) -> float:
    return min(scales.wall / _IN_A_WALL, scales.passage / _IN_A_PASSAGE, scales.boundary_layer / _IN_A_BOUNDARY_LAYER)


def within_budget(case: Case, scales: Scales) -> Case:
    """Work goes as the fourth power of the spacing."""
    cost = cost_of(case, 1.0)
    if cost.work < _CHEAP:
        return replace(case, spacing=case.spacing / min((_CHEAP / cost.work) ** (1 / 4), _MOST_REFINING))
    excess = max((cost.work / _DEAR) ** (1 / 4), (cost.cells / _DEAR_CELLS) ** (1 / 3), 1.0)
    coarsest = min(scales.wall / _IN_A_WALL, scales.passage / _FEWEST_IN_A_PASSAGE)
    return replace(case, spacing=min(case.spacing * excess, coarsest))


def is_affordable(case: Case, quality: str) -> bool:
    """Whether it takes no more than the dearest period that is solved without being coarsened, at normal quality."""
    cost = cost_of(case, min(ladder(quality)))
    allowance = REFINEMENT ** max(QUALITIES.index(quality) - 1, 0)
    return cost.work <= _DEAR * allowance**4 and cost.cells <= _DEAR_CELLS * allowance**3


def cost_of(case: Case, coarseness: float) -> Cost:
    grid, channel = fluid_grid(case, coarseness), case.channel
    in_part = int(np.count_nonzero((grid.centres[ALONG] > 0) & (grid.centres[ALONG] < channel.length)))
    by_flow = _PEAK_SPEED * in_part
    if air := case.open_air:
        cell = coarseness * case.spacing if air.is_level else channel.length / in_part
        by_flow = _PEAK_IN_OPEN_AIR * air.speed * air.passage_time / cell
    by_diffusion = 3 * max(case.viscosity, case.diffusivity) * case.passage_time / (coarseness * case.spacing) ** 2
    steps = _PASSAGES * (by_flow + by_diffusion) / float(COURANT)
    more_loads = len(case.loads) - 1
    return Cost(
        cells=grid.cells,
        work=grid.cells * steps * (1 + _LOAD_COST * more_loads),
        memory=grid.cells * (_BYTES_A_CELL + _BYTES_A_LOAD * more_loads),
    )
