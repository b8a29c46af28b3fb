"""A given flow, a fan or a pump, in a duct that fits the channel.

The inlet is uniform, but for any swirl. The outlet is at a given pressure, the duct's walls are adiabatic with no slip,
and the sides are periodic. A fan's flow is relaxed toward the point where its curve meets Δp ∝ flow^1.6, drawn through
the last reading. The turbulence model follows the Reynolds number of the flow as it is then.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Self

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
from finforge.solver.turbulence import LAMINAR_UP_TO, TURBULENT_FROM, intermittency
from finforge.support.notices import Notice
from finforge.support.units import HOUR, MM

_DUCT_BEFORE, _DUCT_AFTER = 0.6, 1.6  # in fin heights, or in pitches if those are longer
PEAK_SPEED = 2.5  # summed over the three axes, over the mean speed
PRESSURE_EXPONENT = 1.6  # between laminar and inertial
_FAN_RELAXATION = 0.4
_LONGEST_FOR_EDDIES = 3.0  # the mean length of the cells, over their size at a wall
LAMINAR_RUN = 4.0  # hydraulic diameters from a calm inlet, within which the boundary layers make no eddies
_LAYER_TRANSITION = 2e5  # Re on the length: the low end of a flat plate's transition (Schlichting 1979)
_FASTEST_TESTED = 25_000  # Reynolds number
# Assumed. The turbulent ducts of docs/accuracy/simulation.md are within this, but for one Nu that is 13% high.
_TURBULENT_HEAT, _TURBULENT_FRICTION = 0.1, 0.1
_HOTTEST_RISE, _VISCOSITY_POINTS = 150.0, 40  # K, over which a liquid's viscosity is tabled


@dataclass(frozen=True, kw_only=True)
class ViscosityLaw:
    """How a liquid's viscosity follows its temperature, under a known load."""

    power: float
    """W into the whole width of the part, over the length that is solved."""
    rises: Array
    """K over the fluid that enters the grid."""
    ratios: Array
    """Over the viscosity of the scenario's fluid."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Ducted(Scenario):
    fan: FanCurve | None
    """Against the flow through this part."""
    viscosity_law: ViscosityLaw | None
    reynolds: float
    """At `inflow`, on the hydraulic diameter."""
    swirl: float = 0.0

    has_openfoam_case = True

    @classmethod
    def suits(cls, problem: Problem, period: Domain) -> bool:
        return not period.has_edges

    @classmethod
    def of(cls, problem: Problem, period: Domain) -> Self:
        core, inlet, analysis = problem.core, problem.supply.inlet, ScaleAnalysis(problem.core, period)
        flow, fan = operating_point(problem, lambda flow: analysis.pressure_drop(inlet, flow / HOUR / core.flow_area))
        fluid, velocity = problem.supply.bulk(problem.power, flow), flow / HOUR / core.flow_area
        section = core.true_region.channel.frontal_area
        return cls(
            domain=period,
            fluid=fluid,
            inflow=velocity * core.porosity * (core.channel.frontal_area / section) / MM,
            flow_through_time=core.length / velocity,
            scales=analysis.scales(fluid, velocity),
            fan=fan and fan.in_fluid(fluid),
            viscosity_law=viscosity_law(problem, fluid, problem.supply.celsius),
            reynolds=fluid.reynolds(velocity, core.hydraulic_diameter),
            swirl=problem.swirl,
        )

    def at_inflow(self, inflow: float) -> Self:
        ratio = inflow / self.inflow
        return replace(
            self, inflow=inflow, flow_through_time=self.flow_through_time / ratio, reynolds=self.reynolds * ratio
        )

    def domains(self, problem: Problem) -> Iterator[Domain]:
        period = self.domain
        is_lacking = lacks_fittings(problem, period) or lacks_loads(problem, period)
        if is_lacking and not (period.whole or is_out_of_reach(period)):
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
        return PEAK_SPEED * grid.cells_between(ALONG, 0, self.domain.channel.length)

    @property
    def is_plain(self) -> bool:
        """Whether its section is the same all along."""
        return self.domain.part.pattern.period_along == 0

    @property
    def holds_eddies(self) -> bool:
        return self.stays_laminar or not self._has_long_cells

    @property
    def stays_laminar(self) -> bool:
        """Whether plain fins would. In transition, their boundary layers do so over a long way from the inlet."""
        diameters = self.domain.channel.length / self.scales.hydraulic_diameter
        if self.reynolds <= LAMINAR_UP_TO or diameters <= LAMINAR_RUN:
            return True
        return self.reynolds < TURBULENT_FROM and self.reynolds * diameters < _LAYER_TRANSITION

    @property
    def _has_long_cells(self) -> bool:
        length = self.domain.channel.length
        return length / self.grid(1).cells_between(ALONG, 0, length) > _LONGEST_FOR_EDDIES * self.spacing

    def boundary_conditions(self, grid: Grid) -> Boundaries:
        return DuctBoundaries(grid, self.swirl)

    def controller(self, state: State) -> Controller:
        return DuctController(self, state)

    def monitor(self, state: State) -> Monitor:
        return DuctMonitor(self.domain, state)

    def report(self, simulation: Simulation, problem: Problem, solution: Solution) -> Simulation:
        results = solution.extrapolated
        flow = results.monitored[FLOW].value
        # Extrapolation may not pass the limit at which the fluid leaves as hot as the metal.
        least = min((1 - results.shed_fraction) / self.fluid.capacity_rate(flow), solution.levels[-1].resistance.value)
        simulation = replace(simulation, thermal_resistance_K_W=max(results.resistance.value, least))
        return self._with_turbulence(with_flow(simulation, problem, results, self.channel_speed(solution)))

    def channel_speed(self, solution: Solution) -> float | None:
        """m/s, if it does not follow from the flow."""
        return None

    def _with_turbulence(self, simulation: Simulation) -> Simulation:
        """The grids' agreement says nothing of the turbulence model's own error."""
        reynolds, share = simulation.reynolds, intermittency(simulation.reynolds)
        if not share:
            return simulation
        simulation = replace(simulation, model=f"{simulation.model}; turbulent, by large-eddy simulation")
        simulation = simulation.widened(resistance=share * _TURBULENT_HEAT, pressure=share * _TURBULENT_FRICTION)
        if reynolds > _FASTEST_TESTED:
            message = f"Re is {reynolds:,.0f}, and the turbulence model has been tested only up to {_FASTEST_TESTED:,}"
            return simulation.warned(Notice("untested-reynolds", message))
        if not self.holds_eddies:
            message = (
                f"Re is {reynolds:,.0f}, but the structure has no periodic cell in which to solve the turbulence, so "
                "the real part may cool better and take more pressure"
            )
            return simulation.warned(Notice("no-turbulence-model", message))
        if reynolds < TURBULENT_FROM and self.is_plain:
            message = (
                f"at Re = {reynolds:,.0f} the flow between plain fins may be laminar or turbulent, as its inlet "
                "decides, so the result can be off by more than is stated"
            )
            return simulation.warned(Notice("transitional-flow", message))
        if reynolds > TURBULENT_FROM and not self.is_plain:
            message = (
                "the flow is turbulent; tested among pins at Re 10,000, this model's friction has been up to 29% over "
                "published figures, and its h up to 19% off; the stated uncertainty may not cover that"
            )
            return simulation.warned(Notice("wide-uncertainty", message))
        return simulation


def operating_point(problem: Problem, pressure_drop: Callable[[float], float]) -> tuple[float, FanCurve | None]:
    """The m³/h through this part to start from, against this loss, and the fan's curve for this part."""
    forcing = problem.forcing
    if isinstance(forcing, FixedFlow):
        return forcing.m3_h, None
    assert isinstance(forcing, FanCurve)
    fan = replace(forcing, flows=forcing.flows / problem.copies).in_fluid(problem.supply.inlet)
    return fan.flow_against(pressure_drop), fan


def duct_lengths(height: float, pitch: float) -> tuple[float, float]:
    scale = max(height, min(pitch, 3 * height))
    return _DUCT_BEFORE * scale, _DUCT_AFTER * scale


def viscosity_law(problem: Problem, fluid: Fluid, entering: float, share: float = 1.0) -> ViscosityLaw | None:
    """For a grid that the fluid enters at `entering` °C, and that takes this `share` of the part's length."""
    supply = problem.supply
    if not (supply.liquid and problem.power):
        return None
    hottest = supply.liquid.nearest_known(entering + _HOTTEST_RISE)
    rises = np.linspace(0, max(hottest - entering, 0), _VISCOSITY_POINTS)
    viscosities = np.array([supply.at(entering + rise).viscosity for rise in rises])
    return ViscosityLaw(power=share * problem.power, rises=rises, ratios=viscosities / fluid.viscosity)


class DuctMonitor(DownstreamMonitor):
    tolerances = MappingProxyType({PRESSURE_DROP: 0.05, FLOW: 0.06})

    def read(self) -> dict[str, float]:
        flow, domain = self.state.flow, self.domain
        return {
            PRESSURE_DROP: (flow.mean_pressure(0) - flow.mean_pressure(-1)) * self.state.fluid.density * MM**2,
            FLOW: flow_of(domain, flow.inflow),
        }


def flow_of(domain: Domain, inflow: float) -> float:
    """m³/h through the whole part."""
    return inflow * domain.channel.frontal_area / domain.fraction * MM**3 * HOUR


class DuctController(Controller):
    """The flow follows the fan's curve, a liquid's viscosity its temperature, and the wall laws the flow."""

    def __init__(self, scenario: Ducted, state: State) -> None:
        super().__init__(scenario.flow_through_time * scenario.inflow / state.flow.inflow)
        self._scenario, self._state = scenario, state
        self._reynolds_per_inflow = scenario.reynolds / scenario.inflow
        self._update_turbulence()

    def start_from(self, saved: tuple[float, ...]) -> None:
        self._update_viscosity()

    def update(self, readings: Mapping[str, float]) -> None:
        self._update_viscosity()
        fan, pressure, now = self._scenario.fan, readings[PRESSURE_DROP], readings[FLOW]
        if fan and pressure > 0:
            balanced = fan.flow_against(lambda flow: pressure * (flow / now) ** PRESSURE_EXPONENT)
            factor = float(np.clip(balanced / now, 0.5, 2)) ** _FAN_RELAXATION
            self._state.flow.scale(factor, factor**PRESSURE_EXPONENT)
            self.flow_through_time /= factor
        self._update_turbulence()

    def _update_turbulence(self) -> None:
        self._state.model_turbulence(intermittency(self._reynolds_per_inflow * self._state.flow.inflow))

    def _update_viscosity(self) -> None:
        law, loaded = self._scenario.viscosity_law, self._state.loaded
        if law:
            rises = loaded.fluid.with_walls * (law.power * self._scenario.domain.fraction / loaded.power)
            self._state.flow.viscosity_ratio = np.interp(rises, law.rises, law.ratios).astype(np.float32)
