"""A ducted flow that is too long to resolve: one cell of it, which repeats along the flow too, and its first rows.

The cell has its base and shroud, and its flow is developed (Patankar, Liu and Sparrow 1977, J. Heat Transfer 99, 180).
It gives a pressure gradient, and a number of transfer units (NTU) for each millimetre. `first_rows` adds the entrance.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from finforge.geometry.triangles import Mesh
from finforge.problem.problem import Problem
from finforge.simulation.conjugate import State
from finforge.simulation.domain import Domain, stretch_of
from finforge.simulation.extrapolation import Solution
from finforge.simulation.gridding import CellSizes, faces_through
from finforge.simulation.result import Simulation
from finforge.simulation.scenarios.base import Monitor, Scenario
from finforge.simulation.scenarios.ducted import (
    LAMINAR_RUN,
    Ducted,
    ViscosityLaw,
    flow_of,
    viscosity_law,
)
from finforge.simulation.scenarios.first_rows import MOST_EFFECTIVENESS, FirstRows, WholeLength, mean_remaining
from finforge.simulation.scenarios.forced import FLOW, PRESSURE_DROP
from finforge.solver.boundaries import Boundaries, PeriodicBoundaries
from finforge.solver.energy import FluidTemperature
from finforge.solver.grid import ALONG, UP, Grid
from finforge.solver.turbulence import LAMINAR_UP_TO
from finforge.support.notices import Notice
from finforge.support.units import MM, ZERO_CELSIUS

FRICTION = "friction factor"
"""Darcy's, on the hydraulic diameter and the mean velocity in the open section."""

# Lengths, in hydraulic diameters. A plain duct's cell must hold its longest eddies, and its flow settles slowly.
_SHORTEST_CELL, _FIRST_ROWS, _FLOW_THROUGH = 0.8, 2.5, 3.0
_PLAIN_CELL, _PLAIN_FLOW_THROUGH = LAMINAR_RUN, 30.0
_PLAIN_REFINING = 2.0  # a plain duct's eddies need this many times more cells across it than a laminar flow
_LONGEST, _PLAIN_LENGTH = 4.0, 2.5  # of the cells, over their size at a wall
_SHORTEST_PART, _SHORTEST_TURBULENT_PART = 3.5, 1.5  # for which a cell is worth while, in lengths of the first rows
_PLAIN_SLOWING = 0.5  # a plain duct's fastest fluid, over that among obstacles
# A node nearer a wall lies far under the log layer that its cell stands for, which nearly doubles the friction.
_PLAIN_NEAREST_WALL = 0.3
_LEAST_PECLET = 50  # under this, conduction along the flow counts, and the cell leaves it out
_CLOSE, _ROUGH = 0.05, 0.2  # tolerances of the friction


def nusselt_reading(case: int) -> str:
    """Of the scenario's own fluid, which is 0, and then of each of its `other_prandtls`."""
    return f"Nusselt number {case}"


@dataclass(frozen=True, kw_only=True, eq=False)
class PeriodicCell(Ducted):
    first_rows: FirstRows
    length: float
    """Of the whole part, in mm."""
    hydraulic_diameter: float
    porosity: float
    """Of the structure alone."""
    is_for_closure: bool = False
    """Whether its friction is wanted as closely as its heat, which behind bluff bodies takes far longer."""

    most_cells, most_work = 5e6, 1.1e10  # its first rows take the rest of the time
    title = "a periodic cell, "

    @classmethod
    def suits(cls, problem: Problem, period: Domain) -> bool:
        """A plain duct needs it only if it is turbulent, since its whole length is cheap in long cells."""
        if period.whole or problem.casing_h:
            return False
        repeat, whole = period.part.pattern.period_along, Ducted.of(problem, period)
        if repeat is None or whole.reynolds * whole.fluid.prandtl < _LEAST_PECLET:
            return False
        length, diameter = period.channel.length, whole.scales.hydraulic_diameter
        if not repeat:
            return not whole.stays_laminar
        least = _SHORTEST_TURBULENT_PART if whole.reynolds > LAMINAR_UP_TO else _SHORTEST_PART
        return length > least * _whole_periods(_FIRST_ROWS * diameter, repeat)

    @classmethod
    def of(cls, problem: Problem, period: Domain) -> Self:
        whole, repeat, length = Ducted.of(problem, period), period.part.pattern.period_along, period.channel.length
        scales, diameter = whole.scales, whole.scales.hydraulic_diameter
        if repeat:
            cell_length = _whole_periods(_SHORTEST_CELL * diameter, repeat)
            rows_length = _whole_periods(_FIRST_ROWS * diameter, repeat)
            start = repeat * math.floor((length - cell_length) / 2 / repeat + 0.5)
            travel = max(cell_length, _FLOW_THROUGH * diameter)
        else:
            cell_length = rows_length = _PLAIN_CELL * diameter
            start, travel = 0.0, _PLAIN_FLOW_THROUGH * diameter
            # The wall laws stand for its boundary layers.
            scales = replace(scales, hydraulic_diameter=diameter / _PLAIN_REFINING, boundary_layer=math.inf)
        first_rows = FirstRows(
            domain=stretch_of(period, 0, rows_length),
            fluid=whole.fluid,
            inflow=whole.inflow,
            flow_through_time=whole.flow_through_time * rows_length / length,
            scales=scales,
            fan=None,
            viscosity_law=_law_at_mid_length(problem, whole, rows_length),
            reynolds=whole.reynolds,
            swirl=whole.swirl,
        )
        cell = stretch_of(period, min(start, length - cell_length), cell_length)
        porosity, wetted_area = _measured(cell)
        return cls(
            domain=cell,
            fluid=whole.fluid,
            inflow=whole.inflow,
            flow_through_time=whole.flow_through_time * travel / length,
            scales=scales,
            fan=whole.fan,
            viscosity_law=_law_at_mid_length(problem, whole, cell_length),
            reynolds=whole.reynolds,
            first_rows=first_rows,
            length=length,
            hydraulic_diameter=4 * porosity * cell.channel.volume / wetted_area,
            porosity=porosity,
        )

    @property
    def holds_eddies(self) -> bool:
        return True

    def domains(self, problem: Problem) -> Iterator[Domain]:
        yield self.domain

    def grid(self, coarseness: float) -> Grid:
        channel, sizes = self.domain.channel, CellSizes(self.domain, self.spacing, coarseness)
        tallest = min(sizes.tallest, self.spacing) if self.is_plain else sizes.tallest
        up = faces_through(UP, [0, channel.height], *sizes.along(UP, 0, channel.height, tallest))
        places, lengths = sizes.along(ALONG, 0, channel.length, _LONGEST * self.spacing)
        if self.is_plain:
            lengths = np.full_like(places, _PLAIN_LENGTH * coarseness * self.spacing)
        along = faces_through(ALONG, [0, channel.length], places, lengths)
        return Grid(
            faces=(sizes.across_a_fin() if self.is_plain else sizes.uniform_across(), up, along),
            curvature=channel.curvature,
            middle=channel.height / 2,
            repeats_along=True,
            nearest_wall=_PLAIN_NEAREST_WALL if self.is_plain else 0.0,
        )

    def cells_crossed(self, grid: Grid, coarseness: float) -> float:
        passes = self.inflow / self.porosity * self.flow_through_time / self.domain.channel.length
        return passes * super().cells_crossed(grid, coarseness) * (_PLAIN_SLOWING if self.is_plain else 1)

    def boundary_conditions(self, grid: Grid) -> Boundaries:
        return PeriodicBoundaries(grid)

    def monitor(self, state: State) -> Monitor:
        return _CellMonitor(self, state)

    def solution(self, solve: Callable[[Scenario, int], Solution], grids: int) -> Solution:
        """The first rows change the result little, so their grid is two levels coarser than the cell's."""
        cell = solve(self, grids)
        inflow = self.inflow * cell.levels[0].monitored[FLOW].value / flow_of(self.domain, self.inflow)
        first_rows = replace(self.first_rows.at_inflow(inflow), spacing=self.spacing)
        rows = solve(first_rows, max(grids - 2, 1))
        whole = WholeLength(
            first_rows=first_rows, fan=self.fan, cell_length=self.domain.channel.length, length=self.length
        )
        levels = []
        for number, level in enumerate(cell.levels):
            coarser = max(number - 2, 0)
            levels.append(whole.joined(level, cell.levels[coarser], rows.levels[coarser]))
        # The fields are shown as they are where the fluid has half of its warming.
        remaining = 1 - 1 / (2 * levels[-1].resistance.value * whole.capacity(levels[-1]))
        fields = cell.fields.rescaled(remaining, zero=1 - remaining)
        # A developed profile's core may lie further under the bulk than the fluid has warmed, which a real one cannot.
        fields = replace(fields, fluid_temperature=np.maximum(fields.fluid_temperature, 0))
        return Solution(levels=tuple(levels), fields=fields, damped=cell.damped or rows.damped)

    def report(self, simulation: Simulation, problem: Problem, solution: Solution) -> Simulation:
        readings = solution.extrapolated.monitored
        simulation = replace(
            super().report(simulation, problem, solution),
            cell_friction_factor=readings[FRICTION].value,
            cell_nusselt=readings[nusselt_reading(0)].value,
        )
        cell, rows = self.domain.channel.length, self.first_rows.domain.channel.length
        fine_detail = "turbulent eddies" if self.is_plain else "boundary layers"
        message = (
            f"to resolve the {fine_detail}, a periodic cell of {cell:.3g} mm stands for the length, with the first "
            f"{rows:.3g} mm solved apart; any fields and 3D view show that cell half way along, under an even "
            "load, and so no source's hot spot"
        )
        return simulation.warned(Notice("periodic-cell", message))


class _CellMonitor(Monitor):
    # One cell swings far more than a whole part, and the heat that it stores swings with it.
    imbalance = 0.1
    of_the_flow = (PRESSURE_DROP, FLOW)

    def __init__(self, scenario: PeriodicCell, state: State) -> None:
        self._scenario, self._state = scenario, state
        nusselts = [nusselt_reading(case) for case in range(len(state.load_cases))]
        tolerance = _CLOSE if scenario.is_plain or scenario.is_for_closure else _ROUGH
        self.tolerances = dict.fromkeys([PRESSURE_DROP, FLOW, FRICTION, *nusselts], tolerance)

    def read(self) -> dict[str, float]:
        """The pressure drop is that of the whole length, if it were all developed."""
        scenario, flow, fluid = self._scenario, self._state.flow, self._state.fluid
        diameter, channel = scenario.hydraulic_diameter, scenario.domain.channel
        readings = {
            PRESSURE_DROP: flow.driving_gradient * scenario.length * fluid.density * MM**2,
            FLOW: flow_of(scenario.domain, flow.inflow),
            FRICTION: 2 * flow.driving_gradient * diameter / (flow.inflow / scenario.porosity) ** 2,
        }
        wetted_area = 4 * scenario.porosity * channel.volume / diameter
        for number, case in enumerate(self._state.load_cases):
            warming = min(max(case.fluid.bulk_at_end(flow.velocity), 1e-9), MOST_EFFECTIVENESS)
            wall_to_bulk = case.wall_mean - (1 - mean_remaining(-math.log1p(-warming)))
            conductivity = case.fluid.diffusivity * fluid.density * fluid.heat_capacity * MM**3
            readings[nusselt_reading(number)] = case.power / (wetted_area * wall_to_bulk) * diameter / conductivity
        return readings

    def heat_leaving(self, fluid: FluidTemperature) -> float:
        flow = self._state.flow
        return flow.inflow * self._scenario.domain.channel.frontal_area * fluid.bulk_at_end(flow.velocity)


def _whole_periods(least: float, repeat: float) -> float:
    return repeat * math.ceil(least / repeat)


def _law_at_mid_length(problem: Problem, whole: Ducted, length: float) -> ViscosityLaw | None:
    return viscosity_law(
        problem, whole.fluid, whole.fluid.temperature - ZERO_CELSIUS, length / whole.domain.channel.length
    )


def _measured(cell: Domain) -> tuple[float, float]:
    """The porosity, and the wetted area in mm²."""
    channel, corners = cell.channel, cell.triangles
    mesh = Mesh(channel.place_all(corners.reshape(-1, 3)), np.arange(corners.size // 3).reshape(-1, 3))
    u, h, z = np.moveaxis(corners, -1, 0)
    ceiling = channel.height + channel.shroud / 2 if channel.shroud else channel.height - 2 * channel.facet_sag
    bounds = (u < 0, u > channel.width, h < -channel.base / 2, h > ceiling, z < 0, z > channel.length)
    is_dry = np.any([beyond.all(axis=1) for beyond in bounds], axis=0)
    skins = channel.volume_between(-channel.base, 0) + channel.volume_between(channel.height, channel.top)
    return 1 - float(abs(mesh.volumes.sum()) - skins) / channel.volume, float(mesh.areas[~is_dry].sum())
