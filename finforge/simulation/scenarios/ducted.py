"""A given flow, a fan or a pump, in a duct that fits the channel.

The inlet is uniform, the outlet is at a given pressure, the duct's walls are adiabatic with no slip, and the sides are
periodic. A fan's flow is relaxed toward the point where its curve meets Δp ∝ flow^1.6, drawn through the last reading.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array
from finforge.problem.forcing import FanCurve, FixedFlow
from finforge.problem.problem import Problem
from finforge.simulation.conjugate import State
from finforge.simulation.domain import Domain, is_out_of_reach, lacks_fittings, lacks_loads, whole_part
from finforge.simulation.extrapolation import Solution
from finforge.simulation.gridding import LONGEST, CellSizes, faces_through
from finforge.simulation.result import Simulation
from finforge.simulation.scenarios.base import Controller, Monitor, Scenario
from finforge.simulation.scenarios.forced import FLOW, PRESSURE_DROP, DownstreamMonitor, ScaleAnalysis, with_flow
from finforge.solver.boundaries import Boundaries, DuctBoundaries
from finforge.solver.grid import ALONG, UP, Grid
from finforge.support.units import HOUR, MM

_DUCT_BEFORE, _DUCT_AFTER = 0.6, 1.6  # in fin heights, or in pitches if those are longer
_PEAK_SPEED = 2.5  # summed over the three axes, over the mean speed
_PRESSURE_EXPONENT = 1.6  # between laminar and inertial
_FAN_RELAXATION = 0.4
_HOTTEST_RISE, _VISCOSITY_POINTS = 150.0, 40  # K, over which a liquid's viscosity is tabled


@dataclass(frozen=True, kw_only=True)
class ViscosityLaw:
    """How a liquid's viscosity follows its temperature, under a known load."""

    power: float
    """W into the whole part."""
    rises: Array
    """K over the inlet."""
    ratios: Array
    """Over the viscosity of the scenario's fluid."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Ducted(Scenario):
    fan: FanCurve | None
    """Against the flow through this part."""
    viscosity_law: ViscosityLaw | None

    has_openfoam_case = True

    @classmethod
    def of(cls, problem: Problem, period: Domain) -> Self:
        core, forcing, inlet = problem.core, problem.forcing, problem.supply.inlet
        analysis, fan = ScaleAnalysis(core, period), None
        if isinstance(forcing, FixedFlow):
            flow = forcing.m3_h
        else:
            assert isinstance(forcing, FanCurve)
            fan = replace(forcing, flows=forcing.flows / problem.copies).in_fluid(inlet)
            flow = fan.flow_against(lambda flow: analysis.pressure_drop(inlet, flow / HOUR / core.flow_area))
        fluid, velocity = problem.supply.bulk(problem.power, flow), flow / HOUR / core.flow_area
        return cls(
            domain=period,
            fluid=fluid,
            inflow=velocity * core.porosity / MM,
            flow_through_time=core.length / velocity,
            scales=analysis.scales(fluid, velocity),
            fan=fan and fan.in_fluid(fluid),
            viscosity_law=_viscosity_law(problem, fluid),
        )

    def domains(self, problem: Problem) -> Iterator[Domain]:
        period = self.domain
        if (lacks_fittings(problem, period) or lacks_loads(problem, period)) and not is_out_of_reach(period):
            yield whole_part(problem, period)
        yield period

    def grid(self, coarseness: float) -> Grid:
        channel, sizes = self.domain.channel, CellSizes(self.domain, self.spacing, coarseness)
        before, after = duct_lengths(channel.height, self.domain.pitch)
        stations = [-before, 0, channel.length, channel.length + after]
        up = faces_through(UP, [0, channel.height], *sizes.along(UP, 0, channel.height, sizes.tallest))
        along = faces_through(ALONG, stations, *sizes.along(ALONG, stations[0], stations[-1], LONGEST * self.spacing))
        return Grid((sizes.uniform_across(), up, along), channel.curvature, channel.height / 2)

    def cells_crossed(self, grid: Grid, coarseness: float) -> float:
        return _PEAK_SPEED * grid.cells_between(ALONG, 0, self.domain.channel.length)

    def boundary_conditions(self, grid: Grid) -> Boundaries:
        return DuctBoundaries(grid)

    def controller(self, state: State) -> Controller:
        return DuctController(self, state)

    def monitor(self, state: State) -> Monitor:
        return _DuctMonitor(self.domain, state)

    def report(self, simulation: Simulation, problem: Problem, solution: Solution) -> Simulation:
        results = solution.extrapolated
        flow = results.monitored[FLOW].value
        # Extrapolation may not pass the limit at which the fluid leaves as hot as the metal.
        least = min(1 / self.fluid.capacity_rate(flow), solution.levels[-1].resistance.value)
        simulation = replace(simulation, thermal_resistance_K_W=max(results.resistance.value, least))
        return with_flow(simulation, problem, results)


def duct_lengths(height: float, pitch: float) -> tuple[float, float]:
    scale = max(height, min(pitch, 3 * height))
    return _DUCT_BEFORE * scale, _DUCT_AFTER * scale


def _viscosity_law(problem: Problem, fluid: Fluid) -> ViscosityLaw | None:
    supply = problem.supply
    if not (supply.liquid and problem.power):
        return None
    hottest = supply.liquid.nearest_known(supply.celsius + _HOTTEST_RISE)
    rises = np.linspace(0, hottest - supply.celsius, _VISCOSITY_POINTS)
    viscosities = np.array([supply.at(supply.celsius + rise).viscosity for rise in rises])
    return ViscosityLaw(power=problem.power, rises=rises, ratios=viscosities / fluid.viscosity)


class _DuctMonitor(DownstreamMonitor):
    tolerances: ClassVar = {PRESSURE_DROP: 0.025, FLOW: 0.06}

    def read(self) -> dict[str, float]:
        flow, domain = self.state.flow, self.domain
        return {
            PRESSURE_DROP: (flow.mean_pressure(0) - flow.mean_pressure(-1)) * self.state.fluid.density * MM**2,
            FLOW: flow.inflow * domain.channel.frontal_area / domain.fraction * MM**3 * HOUR,
        }


class DuctController(Controller):
    """The flow follows the fan's curve, and a liquid's viscosity its temperature."""

    def __init__(self, scenario: Ducted, state: State) -> None:
        super().__init__(scenario.flow_through_time * scenario.inflow / state.flow.inflow)
        self._scenario, self._state = scenario, state

    def start_from(self, coarser: Any) -> None:
        self._update_viscosity()

    def update(self, readings: Mapping[str, float]) -> None:
        self._update_viscosity()
        fan, pressure, now = self._scenario.fan, readings[PRESSURE_DROP], readings[FLOW]
        if fan and pressure > 0:
            balanced = fan.flow_against(lambda flow: pressure * (flow / now) ** _PRESSURE_EXPONENT)
            factor = float(np.clip(balanced / now, 0.5, 2)) ** _FAN_RELAXATION
            self._state.flow.scale(factor, factor**_PRESSURE_EXPONENT)
            self.flow_through_time /= factor

    def _update_viscosity(self) -> None:
        law, loaded = self._scenario.viscosity_law, self._state.loaded
        if law:
            rises = loaded.fluid.with_walls * (law.power * self._scenario.domain.fraction / loaded.power)
            self._state.flow.viscosity_ratio = np.interp(rises, law.rises, law.ratios).astype(np.float32)
