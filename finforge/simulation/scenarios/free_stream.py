"""A part in a uniform stream along z, which is free to go round it.

The far field is open. What the part stands on is a slip wall, or its boundary layer would depend on where the domain
starts.
"""

from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Self

import numpy as np
from scipy.optimize import brentq

from finforge.geometry.channel import Array
from finforge.problem.forcing import Wind
from finforge.problem.problem import Problem
from finforge.simulation.conjugate import State
from finforge.simulation.domain import Domain
from finforge.simulation.extrapolation import Solution
from finforge.simulation.fields import channel_cells
from finforge.simulation.result import Simulation
from finforge.simulation.scenarios.base import Monitor
from finforge.simulation.scenarios.forced import FLOW, PRESSURE_DROP, DownstreamMonitor, ScaleAnalysis, with_flow
from finforge.simulation.scenarios.open_air import Margins, OpenAir
from finforge.solver.boundaries import NEAR, Boundaries
from finforge.solver.box import Box, Inlet
from finforge.solver.grid import ALONG, INNER, Grid
from finforge.solver.turbulence import LAMINAR_UP_TO
from finforge.support.notices import Notice
from finforge.support.units import HOUR, MM

FAR_FIELD = Margins(before=8, after=8, above=16)
_NEAR_FIELD = Margins(before=1, after=2, above=1)
_WAKE = 3  # sizes of the part: a flow-through time takes the stream this much further
_SETTING = "the stream is uniform, with no swirl or gusts; {mount} runs on past the part, with no heat and no drag"


@dataclass(frozen=True, kw_only=True, eq=False)
class FreeStream(OpenAir):
    is_block: bool
    """Whether nothing passes through the part. Its figures of the flow are then those of the stream before it."""

    @classmethod
    def of(cls, problem: Problem, period: Domain) -> Self:
        assert isinstance(problem.forcing, Wind)
        core, air, free = problem.core, problem.supply.inlet, problem.forcing.velocity
        analysis = ScaleAnalysis(core, period)

        def surplus(velocity: float) -> float:
            """Only the stream's own dynamic pressure drives the channel."""
            return air.density * (free**2 - velocity**2) / 2 - analysis.pressure_drop(air, velocity)

        velocity = brentq(surplus, 1e-18, free, xtol=1e-20) if core.min_flow_area else free
        size = period.channel.base + period.channel.top
        return cls(
            domain=period,
            fluid=air,
            inflow=free / MM,
            flow_through_time=core.length / velocity + _WAKE * size * MM / free,
            scales=analysis.scales(air, velocity),
            speed=free / MM,
            size=size,
            direction=(0.0, 0.0, 1.0),
            flow_axis=ALONG,
            far_field=FAR_FIELD,
            near_field=_NEAR_FIELD,
            is_block=not core.min_flow_area,
        )

    def boundary_conditions(self, grid: Grid) -> Boundaries:
        return Box(grid, self.far_sides(grid), Inlet(side=(ALONG, NEAR)), self.domain.with_surroundings)

    def monitor(self, state: State) -> Monitor:
        return _StreamMonitor(self.domain, state, self.is_block)

    def report(self, simulation: Simulation, problem: Problem, solution: Solution) -> Simulation:
        simulation = with_flow(simulation, problem, solution.extrapolated)
        assert simulation.flow
        offered = self.speed * MM * problem.core.true_region.channel.frontal_area * MM**2 * HOUR
        flow = replace(
            simulation.flow, bypass_fraction=1.0 if self.is_block else 1 - simulation.flow.flow_m3_h / offered
        )
        simulation = self.with_surroundings(replace(simulation, flow=flow), problem, _SETTING)
        if flow.reynolds > LAMINAR_UP_TO:
            message = (
                f"Re is {flow.reynolds:.0f}, and open air has no turbulence model: eddies smaller than the cells are "
                "left out, so the real part may cool better"
            )
            return simulation.warned(Notice("no-turbulence-model", message))
        return simulation


class _StreamMonitor(DownstreamMonitor):
    # The pressure swings with each eddy, and nothing else depends on it.
    tolerances = MappingProxyType({PRESSURE_DROP: 0.05, FLOW: 0.06})

    def __init__(self, domain: Domain, state: State, is_block: bool) -> None:
        super().__init__(domain, state)
        self._is_block = is_block
        self._section = channel_cells(state.grid, domain.channel)
        self._areas = state.grid.areas(ALONG)[*self._section, 0].astype(np.float32)

    def read(self) -> dict[str, float]:
        """In line with the channel: the pressure from half a pitch before it to as far behind, and the mean flow."""
        flow, grid, channel = self.state.flow, self.state.grid, self.domain.channel
        z, clear = grid.centres[ALONG], min(self.domain.pitch, channel.height) / 2
        pressures = self._over_the_section(flow.pressure) / self._areas.sum()
        before, after = np.interp([-clear, channel.length + clear], z, pressures)
        flows, in_part = self._over_the_section(flow.velocity[ALONG]), np.flatnonzero((z > 0) & (z < channel.length))
        mean_flow = np.average((flows[in_part] + flows[in_part + 1]) / 2, weights=grid.widths[ALONG][in_part])
        if self._is_block:
            mean_flow = flow.inflow * self._areas.sum()
        return {
            PRESSURE_DROP: float(before - after) * self.state.fluid.density * MM**2,
            FLOW: float(mean_flow) * MM**3 * HOUR / self.domain.fraction,
        }

    def _over_the_section(self, field: Array) -> Array:
        """Its integral over the channel's section, in each layer along the flow."""
        return np.einsum("ijk,ij->k", field[INNER][self._section], self._areas)
