"""A run's state as plain data: to start a finer grid from, or to resume after an interruption."""

from dataclasses import dataclass

from finforge.geometry.channel import Array
from finforge.simulation.stopping import History
from finforge.solver.grid import Grid


@dataclass(frozen=True, kw_only=True, eq=False)
class Temperatures:
    """Of one load case."""

    fluid: Array
    metal: Array
    """On the metal's grid; NaN where there is none."""
    power: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Snapshot:
    grid: Grid
    metal_grid: Grid
    inflow: float
    driving_gradient: float
    velocity: Array
    pressure: Array
    load_cases: tuple[Temperatures, ...]
    controller: tuple[float, ...]
    history: History
