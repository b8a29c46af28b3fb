"""A case on one grid, marched in time until its means settle."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from finforge.geometry.channel import Array
from finforge.simulation.averaging import Window, best_window
from finforge.simulation.case import Case
from finforge.simulation.heating import Heating
from finforge.simulation.layout import metal_grid
from finforge.solver.conduction import MetalNetwork
from finforge.solver.energy import FluidTemperature, Interface
from finforge.solver.flow import FlowField
from finforge.solver.grid import ALONG, INNER, Grid
from finforge.support.errors import BuildError
from finforge.thermal.units import MM

BLOCKS_A_PASSAGE = 12
"""The metal and the fan are brought up to date, and the figures noted, once a block."""
MOST_PASSAGES = 10
_STEPS_A_SAMPLE = 4
# What a block notes. With patches, their own heat in and out follow, and then each one's temperature.
_PRESSURE, _FLOW, _HEAT_IN, _HEAT_OUT, _PATCH_HEAT_IN, _PATCH_HEAT_OUT, _FIRST_PATCH = range(7)
# The errors of a mean, as shares, at which it counts as settled.
_PRESSURE_ERROR, _HEAT_ERROR, _LOOSE_ERROR = 0.025, 0.01, 0.06
_IMBALANCE = 0.008
_STEADY = 0.003  # the change of the velocity in a block, over its size
_CALMING = 0.85  # if that change shrinks to this in half a passage, the flow is on its way to being steady
_PASSAGES_TO_CALM = 2  # that the jolt of a new grid may take to leave
_STEADY_TIGHTENING = 0.1  # a steady figure that still creeps has further to go than its last blocks show
_SHORTEST_STEADY, _SHORTEST_UNSTEADY = 8, 12  # blocks in a mean
_PRESSURE_EXPONENT, _FAN_GAIN = 1.6, 0.4  # pressure goes about as flow to this power; the share of the miss to make up
_RUNAWAY = 30  # times more steps a second than the flow first needed
_PROBE_STRIDE = 53


class DivergedError(BuildError):
    def __init__(self, message: str = "the simulation diverged, so there is no result; try a lower flow") -> None:
        super().__init__(message)


@dataclass(frozen=True, kw_only=True)
class Figures:
    """Means, for the whole part. Errors are shares, from the averaging alone."""

    cells: int
    steady: bool
    settled: bool
    resistance: float
    """K/W from a mounting face at one temperature to the inlet."""
    resistance_error: float
    pressure_drop: float
    pressure_error: float
    flow: float
    imbalance: float
    patch_rises: tuple[float, ...]
    """K over the inlet under each patch, for each watt into the part."""
    wall_share: float
    """The wetted walls' mean rise, over the mounting face's."""
    radiated_share: float = 0.0


class Run:
    """In a duct. `open_run` has the kinds in open air, which change how the flow is bounded, driven and gauged."""

    pressure_error = _PRESSURE_ERROR

    def __init__(self, case: Case, grid: Grid, coarser: "Run | None") -> None:
        self.case, self.grid = case, grid
        self.flow_rate: float = coarser.flow_rate if coarser else case.flow
        self.flow = self._new_flow()
        skinned, planes = metal_grid(case, grid)
        self.metal = MetalNetwork(skinned, case.triangles, tuple(value * MM for value in case.conductivity), planes)
        self.interface = Interface(grid, case.triangles, self.metal, case.fluid.conductivity * MM)
        self.heatings = [
            Heating(self.metal, FluidTemperature(self.interface, case.diffusivity), patches, case.has_edges)
            for patches in case.loads
        ]
        if coarser:
            self.flow.start_from(coarser.flow)
            for heating, coarse in zip(self.heatings, coarser.heatings, strict=True):
                heating.start_from(coarse)
            self._follow_temperature()
        else:
            self.flow.start_uniform()
        self._past_the_part = int(np.searchsorted(grid.centres[ALONG], case.channel.length)) + 2
        self._first_step = self._time_step()
        self._history: list[list[float]] = []
        self._probes = self._probed()
        self._coarser_was_steady = coarser is not None and coarser._is_steady()
        self._changes: list[float] = []
        """Of the velocity in each block, over its size."""
        self._sums, self._summed = np.zeros((5, *grid.shape), np.float32), 0.0
        self.steps = 0

    def settle(self, on_block: Callable[[float], None]) -> Figures:
        """`on_block` is told how many times the fluid has passed through."""
        wanted = [self.pressure_error, _LOOSE_ERROR, *[_HEAT_ERROR, _LOOSE_ERROR] * len(self.heatings)]
        tolerances = np.array(wanted + [_HEAT_ERROR] * len(self.case.patches))
        while True:
            self._block()
            passages = len(self._history) / BLOCKS_A_PASSAGE
            on_block(passages)
            if self._is_steady():
                shortest, allowed = _SHORTEST_STEADY, _STEADY_TIGHTENING * tolerances
            else:
                shortest, allowed = _SHORTEST_UNSTEADY, tolerances
            if window := best_window(np.array(self._history), shortest, allowed):
                settled = bool((window.errors < allowed).all()) and self._imbalance(window) < _IMBALANCE
                if (settled and not self._is_calming()) or passages >= MOST_PASSAGES:
                    return self._figures(window, settled)

    def mean_fields(self) -> Array:
        """(5, u, h, z): the velocity in mm/s, the pressure over the density, and the last load's temperature."""
        return self._sums / np.float32(self._summed)

    def _block(self) -> None:
        case, flow = self.case, self.flow
        dt = self._time_step()
        if not dt > self._first_step / _RUNAWAY:
            raise DivergedError
        duration = case.passage_time * case.flow / self.flow_rate / BLOCKS_A_PASSAGE
        samples = math.ceil(duration / dt / _STEPS_A_SAMPLE)
        pressure = 0.0
        for _ in range(samples):
            for _ in range(_STEPS_A_SAMPLE):
                flow.step(dt, self._warmth())
                for heating in self.heatings:
                    heating.fluid.step(flow.velocity, dt)
            pressure += self._pressure_drop() * case.fluid.density * MM**2 / samples
            for heating in self.heatings:
                heating.sample(self._leaving(heating.fluid))
        self.steps += samples * _STEPS_A_SAMPLE

        noted = [pressure, self._through_flow()]
        for heating in self.heatings:
            carried_off = heating.carried_off() * case.fluid.density * case.fluid.heat_capacity * MM**3
            if not math.isfinite(carried_off + pressure):
                raise DivergedError
            heating.update()
            noted += [heating.power, carried_off + heating.radiated]
        self._history.append(noted + self.heatings[-1].under_patches())
        probes = self._probed()
        self._changes.append(float(np.linalg.norm(probes - self._probes) / np.linalg.norm(probes)))
        self._probes = probes
        self._note_fields()
        self._follow_temperature()
        self._follow_drive(pressure)

    def _new_flow(self) -> FlowField:
        case = self.case
        return FlowField(self.grid, case.triangles, case.viscosity, case.inflow(self.flow_rate), damped=case.damped)

    def _time_step(self) -> float:
        return self.flow.time_step(self.case.diffusivity)

    def _warmth(self) -> Array | None:
        """What makes the fluid rise, if anything does."""
        return None

    def _pressure_drop(self) -> float:
        """Over the density."""
        return self.flow.mean_pressure(0) - self.flow.mean_pressure(-1)

    def _through_flow(self) -> float:
        """m³/h through the whole part's channel."""
        return self.flow_rate

    def _leaving(self, fluid: FluidTemperature) -> float:
        return fluid.heat_through(self.flow.velocity, self._past_the_part)

    def _probed(self) -> Array:
        return self.flow.velocity.ravel()[::_PROBE_STRIDE] / self.flow_rate

    def _is_steady(self) -> bool:
        return self._changes[-1] < _STEADY

    def _is_calming(self) -> bool:
        """Whether the flow still swings only from its start. Its means then drift, however well they agree."""
        if self._is_steady():
            return False
        if self._coarser_was_steady and len(self._changes) < _PASSAGES_TO_CALM * BLOCKS_A_PASSAGE:
            return True
        half = BLOCKS_A_PASSAGE // 2
        earlier, later = self._changes[-2 * half : -half], self._changes[-half:]
        return sum(later) < _CALMING * sum(earlier)

    def _note_fields(self) -> None:
        """A running mean over about the last passage, or the last state alone if that is steady."""
        kept = 0.0 if self._is_steady() else 1 - 1 / BLOCKS_A_PASSAGE
        self._sums *= np.float32(kept)
        self._summed = kept * self._summed + 1
        self._sums[:3] += self.flow.at_centres()
        self._sums[3] += self.flow.pressure[INNER] - np.float32(self.flow.mean_pressure(-1))
        self._sums[4] += self.heatings[-1].fluid.temperature[INNER]

    def _follow_temperature(self) -> None:
        thinning, heating = self.case.thinning, self.heatings[-1]
        if thinning:
            rises = heating.fluid.with_walls * (thinning.power * self.case.share / heating.power)
            self.flow.viscosity_ratio = np.interp(rises, thinning.rises, thinning.viscosities).astype(np.float32)

    def _follow_drive(self, pressure: float) -> None:
        if self.case.drive is None or pressure <= 0:
            return
        now = self.flow_rate
        balanced = self.case.drive.flow_against(lambda flow: pressure * (flow / now) ** _PRESSURE_EXPONENT)
        factor = float(np.clip(balanced / now, 0.5, 2)) ** _FAN_GAIN
        self.flow_rate *= factor
        self.flow.scale(factor, factor**_PRESSURE_EXPONENT)

    def _imbalance(self, window: Window) -> float:
        """The worse of the loads'."""
        loads = [(_HEAT_IN, _HEAT_OUT)]
        if self.case.patches:
            loads.append((_PATCH_HEAT_IN, _PATCH_HEAT_OUT))
        return max(abs(float(window.means[leaving] / window.means[entering]) - 1) for entering, leaving in loads)

    def _figures(self, window: Window, settled: bool) -> Figures:
        share, means, areas = self.case.share, window.means, self.interface.areas
        patch_rises = means[_FIRST_PATCH:] * share / means[_PATCH_HEAT_IN] if self.case.patches else []
        return Figures(
            cells=self.grid.cells,
            steady=self._is_steady(),
            settled=settled,
            resistance=float(share / means[_HEAT_IN]),
            resistance_error=float(window.errors[_HEAT_IN]),
            pressure_drop=float(means[_PRESSURE]),
            pressure_error=float(window.errors[_PRESSURE]),
            flow=float(means[_FLOW]),
            imbalance=self._imbalance(window),
            patch_rises=tuple(map(float, patch_rises)),
            wall_share=float(areas @ self.heatings[0].temperatures / areas.sum()),
            radiated_share=self.heatings[-1].radiated / self.heatings[-1].power,
        )
