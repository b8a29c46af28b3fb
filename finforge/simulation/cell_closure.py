"""A structure's friction and heat transfer in developed flow, from its periodic cell alone."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from finforge.problem.problem import Problem
from finforge.simulation.domain import one_period
from finforge.simulation.extrapolation import Mean
from finforge.simulation.scenarios.forced import FLOW
from finforge.simulation.scenarios.periodic_cell import FRICTION, PeriodicCell, nusselt_reading
from finforge.simulation.sequence import on_grids
from finforge.simulation.setup import grid_count, on_a_grid
from finforge.support.units import HOUR, MM


@dataclass(frozen=True, kw_only=True)
class CellClosure:
    """On the hydraulic diameter, in mm, and the mean velocity in the open section."""

    hydraulic_diameter: float
    reynolds: float
    friction_factor: Mean
    """Darcy's."""
    nusselt: dict[float, Mean]
    """By Prandtl number, from the wetted walls' mean temperature to the bulk's."""


def cell_closure(problem: Problem, quality: str, other_prandtls: Sequence[float] = ()) -> CellClosure:
    """One flow serves the problem's fluid and all the others. The grid is sized for the highest Prandtl number."""
    period, structure = one_period(problem), problem.core.structure
    repeat = period.part.pattern.period_along
    if repeat is None or repeat > period.channel.length:
        raise structure.refuse("kind", "it does not repeat along the flow within the part, so it has no periodic cell")
    cell = PeriodicCell.of(problem, period)
    prandtls = cell.fluid.prandtl, *other_prandtls
    thinnest = cell.scales.boundary_layer * (cell.fluid.prandtl / max(prandtls)) ** (1 / 3)
    cell = replace(
        cell,
        other_prandtls=tuple(other_prandtls),
        is_for_closure=True,
        scales=replace(cell.scales, boundary_layer=thinnest),
    )
    readings = on_grids(on_a_grid(cell, problem), grid_count(quality)).extrapolated.monitored
    velocity = readings[FLOW].value / HOUR / (cell.porosity * problem.core.frontal_area)
    return CellClosure(
        hydraulic_diameter=cell.hydraulic_diameter,
        reynolds=cell.fluid.reynolds(velocity, cell.hydraulic_diameter * MM),
        friction_factor=readings[FRICTION],
        nusselt={prandtl: readings[nusselt_reading(case)] for case, prandtl in enumerate(prandtls)},
    )
