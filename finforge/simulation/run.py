"""A scenario on one grid, marched in time, block by block, until the stopping rule ends it."""

import math
from collections.abc import Callable
from copy import deepcopy

import numpy as np

from finforge.geometry.channel import Array
from finforge.simulation.conjugate import State
from finforge.simulation.extrapolation import Integrals, Mean
from finforge.simulation.fields import Fields
from finforge.simulation.scenarios.base import Scenario
from finforge.simulation.snapshot import Snapshot
from finforge.simulation.stopping import BLOCKS_A_FLOW_THROUGH, History, StoppingRule, Verdict
from finforge.solver.flow import FlowField
from finforge.solver.grid import ALONG, INNER, UP, Grid
from finforge.solver.walls import missed_fraction
from finforge.support.errors import BuildError
from finforge.support.units import MM

_STEPS_A_SAMPLE = 4
_ITERATIONS_A_BLOCK = 4  # of the implicit energy equation
_FOR_THE_BALANCE = 1.0  # the tolerance of the heat that leaves, which swings with each eddy
_THAW = 0.01  # the relative change of the heat
_DIVERGED = 30  # times more steps a second than the flow first needed
_PROBE_STRIDE = 53


class DivergedError(BuildError):
    def __init__(self, message: str = "the simulation diverged, so there is no result; try a lower flow") -> None:
        super().__init__(message)


class Run:
    def __init__(self, scenario: Scenario, grid: Grid, start: Snapshot | None = None, damped: bool = False) -> None:
        """`start` is the end of a run on a coarser grid, or a run on this grid that was interrupted."""
        domain, fluid = scenario.domain, scenario.fluid
        inflow = start.inflow if start else scenario.inflow
        viscosity, boundaries = fluid.kinematic_viscosity / MM**2, scenario.boundary_conditions(grid)
        part = None if domain.with_surroundings is None else domain.triangles
        flow = FlowField(grid, domain.walls, viscosity, inflow, boundaries, damped, part)
        self.domain = domain
        self.state: State = State(domain, flow, fluid, scenario.other_prandtls)
        self.history: History = History()
        if start:
            self.state.start_from(start)
            is_resumed = start.grid.shape == grid.shape
            self.history = deepcopy(start.history) if is_resumed else History(was_steady=start.history.is_steady)
        else:
            flow.start_uniform()
        self.controller, self.monitor = scenario.controller(self.state), scenario.monitor(self.state)
        if start:
            self.controller.start_from(start.controller)

        self._balances = [(f"heat in {number}", f"heat out {number}") for number in range(len(self.state.load_cases))]
        self._loads = [f"load {number}" for number in range(len(domain.local_loads))]
        tolerances = dict(self.monitor.tolerances) | dict.fromkeys(self._loads, self.monitor.heat_tolerance)
        for heat_in, heat_out in self._balances:
            tolerances |= {heat_in: self.monitor.heat_tolerance, heat_out: _FOR_THE_BALANCE}
        self._rule = StoppingRule(
            tolerances=tolerances,
            balances=self._balances,
            imbalance=self.monitor.imbalance,
            waits_for_the_flow=self.monitor.waits_for_the_flow,
        )
        self._first_step, self._probes = self._time_step(), self._probed()
        self._sums, self._summed = np.zeros((5, *grid.shape), np.float32), 0.0
        self._power_when_marched = math.nan
        self.steps = 0

    def converge(self, on_block: Callable[[], None] = lambda: None) -> Integrals:
        while True:
            readings = self._advance_a_block()
            probes, self._probes = self._probes, self._probed()
            self.history.readings.append(readings)
            self.history.velocity_changes.append(
                float(np.linalg.norm(self._probes - probes) / np.linalg.norm(self._probes))
            )
            self._average_fields()
            self.controller.update(readings)
            on_block()
            if verdict := self._rule.verdict(self.history):
                return self._integrals(verdict)

    def snapshot(self) -> Snapshot:
        flow = self.state.flow
        return Snapshot(
            grid=self.state.grid,
            metal_grid=self.state.metal.grid,
            inflow=flow.inflow,
            driving_gradient=flow.driving_gradient,
            velocity=flow.velocity[:, *INNER].copy(),
            pressure=flow.pressure[INNER].copy(),
            load_cases=tuple(case.saved() for case in self.state.load_cases),
            controller=self.controller.saved(),
            history=deepcopy(self.history),
        )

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
            placement=self.domain.placement,
            faces=metal_grid.faces,
            repeats_along=fluid_grid.repeats_along,
            velocity=means[:3] * MM,
            pressure=means[3] * (state.fluid.density * MM**2),
            fluid_temperature=means[4],
            metal_temperature=np.where(np.isnan(means[4]), metal, np.float32(np.nan)),
        )

    def _advance_a_block(self) -> dict[str, float]:
        """The fluid is advanced, and then the metal is solved. Returns the readings, as means over the block.

        In a steady forced flow the heat is solved implicitly, and once that flow has converged it is frozen.
        """
        state, dt = self.state, self._time_step()
        if not dt > self._first_step / _DIVERGED:
            raise DivergedError
        is_implicit = self.history.is_expected_steady and not (state.turbulence or state.flow.buoyancy.any())
        samples = []
        if not (is_implicit and self._can_freeze()):
            self._power_when_marched = state.loaded.power
            for _ in range(math.ceil(self.controller.flow_through_time / BLOCKS_A_FLOW_THROUGH / dt / _STEPS_A_SAMPLE)):
                state.march(dt, _STEPS_A_SAMPLE, with_heat=not is_implicit)
                self.steps += _STEPS_A_SAMPLE
                if not is_implicit:
                    samples.append(self._sample())
        if is_implicit:
            for case in state.load_cases:
                for _ in range(_ITERATIONS_A_BLOCK):
                    case.fluid.relax(state.flow.velocity, dt)
            samples.append(self._sample())
        readings = {name: sum(sample[name] for sample in samples) / len(samples) for name in samples[0]}
        if not math.isfinite(sum(readings.values())):
            raise DivergedError

        for case, (heat_in, heat_out) in zip(state.load_cases, self._balances, strict=True):
            case.update()
            readings[heat_in] = case.power
            readings[heat_out] += case.shed
        return readings | dict(zip(self._loads, state.loaded.under_loads(), strict=True))

    def _sample(self) -> dict[str, float]:
        readings, fluid = self.monitor.read(), self.state.fluid
        for case, (_, heat_out) in zip(self.state.load_cases, self._balances, strict=True):
            case.sample()
            readings[heat_out] = fluid.density * fluid.heat_capacity * MM**3 * self.monitor.heat_leaving(case.fluid)
        return readings

    def _can_freeze(self) -> bool:
        """A liquid's viscosity follows the heat, so its flow is marched again whenever that has moved."""
        heat_has_moved = not math.isclose(self.state.loaded.power, self._power_when_marched, rel_tol=_THAW)
        if not self.history.is_steady or (heat_has_moved and self.state.flow.viscosity_ratio is not None):
            return False
        return all(self._rule.is_met(self.history, name) for name in self.monitor.of_the_flow)

    def _time_step(self) -> float:
        return min(self.state.flow.time_step(self.state.fluid.diffusivity / MM**2), self.controller.longest_step)

    def _probed(self) -> Array:
        """Some of the velocities, scaled so that a change of the whole flow is no change of them."""
        return self.state.flow.velocity.ravel()[::_PROBE_STRIDE] * self.controller.flow_through_time

    def _average_fields(self) -> None:
        """A running mean over about the last flow-through time, or the last state alone if that is steady."""
        flow, kept = self.state.flow, 0.0 if self.history.is_steady else 1 - 1 / BLOCKS_A_FLOW_THROUGH
        self._sums *= np.float32(kept)
        self._summed = kept * self._summed + 1
        self._sums[:3] += flow.at_centres()
        self._sums[3] += flow.pressure[INNER] - np.float32(
            flow.mean_pressure(-1) if flow.boundaries.is_streamwise else 0
        )
        self._sums[3] += flow.driving_gradient * (flow.grid.faces[ALONG][-1] - flow.grid.centres[ALONG])
        self._sums[4] += self.state.loaded.fluid.temperature[INNER]

    def _integrals(self, verdict: Verdict) -> Integrals:
        state, means, errors, fraction = self.state, verdict.means, verdict.errors, self.domain.fraction
        (isothermal, _), (loaded, _) = self._balances[0], self._balances[state.load_cases.index(state.loaded)]
        return Integrals(
            cells=state.grid.cells,
            steady=verdict.steady,
            converged=verdict.converged,
            imbalance=verdict.imbalance,
            missed_walls=missed_fraction(self.domain.triangles, state.grid),
            resistance=Mean(fraction / means[isothermal], errors[isothermal]),
            monitored={name: Mean(means[name], errors[name]) for name in self.monitor.tolerances},
            load_rises=tuple(means[load] * fraction / means[loaded] for load in self._loads),
            face_rise=fraction / state.loaded.power,
            wall_ratio=state.isothermal.wall_mean,
            shed_fraction=state.loaded.shed / state.loaded.power,
        )
