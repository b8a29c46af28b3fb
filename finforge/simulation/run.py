"""A scenario on one grid, marched in time, block by block, until the stopping rule ends it."""

import math
from collections import defaultdict
from collections.abc import Callable

import numpy as np

from finforge.geometry.channel import Array
from finforge.simulation.conjugate import State
from finforge.simulation.extrapolation import Integrals, Mean
from finforge.simulation.fields import Fields
from finforge.simulation.scenarios.base import Scenario
from finforge.simulation.stopping import BLOCKS_A_FLOW_THROUGH, StoppingRule, Verdict
from finforge.solver.flow import FlowField
from finforge.solver.grid import INNER, UP, Grid
from finforge.support.errors import BuildError
from finforge.support.units import MM

_STEPS_A_SAMPLE = 4
_HEAT_TOLERANCE, _HEAT_OUT_TOLERANCE = 0.01, 0.06  # relative errors of the means
_DIVERGED = 30  # times more steps a second than the flow first needed
_PROBE_STRIDE = 53


class DivergedError(BuildError):
    def __init__(self, message: str = "the simulation diverged, so there is no result; try a lower flow") -> None:
        super().__init__(message)


class Run:
    def __init__(self, scenario: Scenario, grid: Grid, coarser: "Run | None" = None, damped: bool = False) -> None:
        domain, fluid = scenario.domain, scenario.fluid
        inflow = coarser.state.flow.inflow if coarser else scenario.inflow
        viscosity, boundaries = fluid.kinematic_viscosity / MM**2, scenario.boundary_conditions(grid)
        self.domain = domain
        self.state: State = State(
            domain, FlowField(grid, domain.triangles, viscosity, inflow, boundaries, damped), fluid
        )
        self.controller, self.monitor = scenario.controller(self.state), scenario.monitor(self.state)
        if coarser:
            self.state.start_from(coarser.state)
            self.controller.start_from(coarser.controller)
        else:
            self.state.flow.start_uniform()

        self._balances = [(f"heat in {number}", f"heat out {number}") for number in range(len(self.state.load_cases))]
        self._loads = [f"load {number}" for number in range(len(domain.local_loads))]
        tolerances = dict(self.monitor.tolerances) | dict.fromkeys(self._loads, _HEAT_TOLERANCE)
        for heat_in, heat_out in self._balances:
            tolerances |= {heat_in: _HEAT_TOLERANCE, heat_out: _HEAT_OUT_TOLERANCE}
        was_steady = coarser is not None and coarser.rule.is_steady
        self.rule: StoppingRule = StoppingRule(tolerances, self._balances, was_steady)
        self._first_step, self._probes = self._time_step(), self._probed()
        self._sums, self._summed = np.zeros((5, *grid.shape), np.float32), 0.0
        self.steps = 0

    def converge(self, on_block: Callable[[], None] = lambda: None) -> Integrals:
        while True:
            readings = self._advance_a_block()
            probes, self._probes = self._probes, self._probed()
            self.rule.note(readings, float(np.linalg.norm(self._probes - probes) / np.linalg.norm(self._probes)))
            self._average_fields()
            self.controller.update(readings)
            on_block()
            if verdict := self.rule.verdict():
                return self._integrals(verdict)

    def mean_fields(self) -> Array:
        """(5, u, h, z): the velocity in mm/s, the pressure over the density, and the loaded case's temperature."""
        return self._sums / np.float32(self._summed)

    def fields(self) -> Fields:
        """On the metal's grid, with a temperature of 1 at the heated face."""
        state, fluid_grid, metal_grid = self.state, self.state.grid, self.state.metal.grid
        under = int(np.searchsorted(metal_grid.centres[UP], fluid_grid.faces[UP][0]))
        means = np.where(state.interface.is_fluid[INNER] > 0, self.mean_fields(), np.float32(np.nan))
        padding = [(0, 0), (0, 0), (under, metal_grid.shape[UP] - fluid_grid.shape[UP] - under), (0, 0)]
        means = np.pad(means, padding, constant_values=np.nan)
        metal = state.metal.as_field(state.loaded.temperatures)
        return Fields(
            channel=self.domain.channel,
            faces=metal_grid.faces,
            velocity=means[:3] * MM,
            pressure=means[3] * (state.fluid.density * MM**2),
            fluid_temperature=means[4],
            metal_temperature=np.where(np.isnan(means[4]), metal, np.float32(np.nan)),
        )

    def _advance_a_block(self) -> dict[str, float]:
        """The fluid is marched, and then the metal is solved. Returns the readings, as means over the block."""
        state, dt = self.state, self._time_step()
        if not dt > self._first_step / _DIVERGED:
            raise DivergedError
        samples = math.ceil(self.controller.flow_through_time / BLOCKS_A_FLOW_THROUGH / dt / _STEPS_A_SAMPLE)
        heat_capacity = state.fluid.density * state.fluid.heat_capacity * MM**3
        readings: dict[str, float] = defaultdict(float)
        for _ in range(samples):
            for _ in range(_STEPS_A_SAMPLE):
                state.step(dt)
            for name, value in self.monitor.read().items():
                readings[name] += value / samples
            for case, (_, heat_out) in zip(state.load_cases, self._balances, strict=True):
                case.sample()
                readings[heat_out] += heat_capacity * self.monitor.heat_leaving(case.fluid) / samples
        self.steps += samples * _STEPS_A_SAMPLE
        if not math.isfinite(sum(readings.values())):
            raise DivergedError

        for case, (heat_in, heat_out) in zip(state.load_cases, self._balances, strict=True):
            case.update()
            readings[heat_in] = case.power
            readings[heat_out] += case.radiated
        return readings | dict(zip(self._loads, state.loaded.under_loads(), strict=True))

    def _time_step(self) -> float:
        return min(self.state.flow.time_step(self.state.fluid.diffusivity / MM**2), self.controller.longest_step)

    def _probed(self) -> Array:
        """Some of the velocities, scaled so that a change of the whole flow is no change of them."""
        return self.state.flow.velocity.ravel()[::_PROBE_STRIDE] * self.controller.flow_through_time

    def _average_fields(self) -> None:
        """A running mean over about the last flow-through time, or the last state alone if that is steady."""
        flow, kept = self.state.flow, 0.0 if self.rule.is_steady else 1 - 1 / BLOCKS_A_FLOW_THROUGH
        self._sums *= np.float32(kept)
        self._summed = kept * self._summed + 1
        self._sums[:3] += flow.at_centres()
        self._sums[3] += flow.pressure[INNER] - np.float32(flow.mean_pressure(-1))
        self._sums[4] += self.state.loaded.fluid.temperature[INNER]

    def _integrals(self, verdict: Verdict) -> Integrals:
        state, means, errors, fraction = self.state, verdict.means, verdict.errors, self.domain.fraction
        (isothermal, _), (loaded, _) = self._balances[0], self._balances[-1]
        return Integrals(
            cells=state.grid.cells,
            steady=self.rule.is_steady,
            converged=verdict.converged,
            imbalance=verdict.imbalance,
            resistance=Mean(fraction / means[isothermal], errors[isothermal]),
            monitored={name: Mean(means[name], errors[name]) for name in self.monitor.tolerances},
            load_rises=tuple(means[load] * fraction / means[loaded] for load in self._loads),
            face_rise=fraction / state.loaded.power,
            wall_ratio=float(np.average(state.isothermal.temperatures, weights=state.interface.areas)),
            radiated_fraction=state.loaded.radiated / state.loaded.power,
        )
