"""Runs in open air: in a free stream, and in still air that the part's own heat sets moving."""

from functools import partial

import numpy as np
from scipy.constants import g

from finforge.geometry.channel import Array, Channel
from finforge.simulation.case import Case
from finforge.simulation.heating import Heating
from finforge.simulation.radiation import Radiation
from finforge.simulation.run import BLOCKS_A_PASSAGE, Run
from finforge.solver.boundaries import FarField, upward_along, upward_round_ring
from finforge.solver.control_volume import ControlVolume
from finforge.solver.energy import FluidTemperature
from finforge.solver.flow import FlowField
from finforge.solver.grid import ACROSS, ALONG, INNER, UP, Grid
from finforge.solver.kernels import COURANT
from finforge.thermal.units import HOUR, MM

_RISE_GAIN = 0.4  # the share of the miss in the face's temperature that a block makes up
_WARMING_UP = BLOCKS_A_PASSAGE // 2  # blocks, in which cold air takes too much heat to tell the face's temperature


def run_of(case: Case, grid: Grid, coarser: Run | None) -> Run:
    if case.open_air is None:
        return Run(case, grid, coarser)
    if case.open_air.buoyancy is None:
        return InStream(case, grid, coarser)
    return InStillAir(case, grid, coarser)


def channel_cells(grid: Grid, channel: Channel) -> tuple[slice, slice]:
    """Those across and up that are in line with the channel."""
    across = slice(*np.searchsorted(grid.centres[ACROSS], [0, channel.width]))
    return across, slice(*np.searchsorted(grid.centres[UP], [0, channel.height]))


class InStream(Run):
    """What the part stands on has no drag, or its boundary layer would depend on where the domain starts."""

    pressure_error = 0.05  # it swings with each eddy, and nothing else depends on it

    def _new_flow(self) -> FlowField:
        case, grid = self.case, self.grid
        assert case.open_air
        self._channel = channel_cells(grid, case.channel)
        self._areas = grid.areas(ALONG)[*self._channel, 0]
        room = FarField(grid, no_slip_floor=False)
        return FlowField(grid, case.triangles, case.viscosity, case.open_air.speed, room, case.damped)

    def _pressure_drop(self) -> float:
        """In line with the channel, from half a pitch before it to as far behind."""
        channel = self.case.channel
        clear = min(self.case.pitch, channel.height) / 2
        pressures = self._over_the_channel(self.flow.pressure) / self._areas.sum()
        before, after = np.interp([-clear, channel.length + clear], self.grid.centres[ALONG], pressures)
        return float(before - after)

    def _through_flow(self) -> float:
        """Its mean from end to end."""
        flows, grid = self._over_the_channel(self.flow.velocity[ALONG]), self.grid
        in_part = np.flatnonzero((grid.centres[ALONG] > 0) & (grid.centres[ALONG] < self.case.channel.length))
        mean = np.average((flows[in_part] + flows[in_part + 1]) / 2, weights=grid.widths[ALONG][in_part])
        return float(mean) * MM**3 * HOUR / self.case.share

    def _over_the_channel(self, field: Array) -> Array:
        """Its integral over the channel's section, in each layer along the flow."""
        return np.einsum("ijk,ij->k", field[INNER][self._channel], self._areas.astype(np.float32))


class InStillAir(Run):
    """Temperatures stay scaled to 1 at the heated face. What that is in kelvin is sought, so as to shed the power."""

    def __init__(self, case: Case, grid: Grid, coarser: Run | None) -> None:
        assert case.open_air and case.open_air.buoyancy
        self._air, self._buoyancy = case.open_air, case.open_air.buoyancy
        super().__init__(case, grid, coarser)
        self._box = ControlVolume(grid, case.triangles)
        self._rises = dict.fromkeys(self.heatings, self._buoyancy.first_rise)
        self._first_blocks = _WARMING_UP
        if isinstance(coarser, InStillAir):
            self._rises = dict(zip(self.heatings, coarser._rises.values(), strict=True))
            self._first_blocks = 1
        if self._buoyancy.sightlines:
            self._radiation = Radiation(case, self._buoyancy.sightlines, self.metal)
            for heating in self.heatings:
                heating.radiation = partial(self._radiated, heating)
        self._set_lift()

    def _new_flow(self) -> FlowField:
        case, grid = self.case, self.grid
        if not self._buoyancy.is_level:
            self._upward = upward_along(grid, ALONG)
        elif grid.curvature:
            self._upward = upward_round_ring(grid)
        else:
            self._upward = upward_along(grid, ACROSS)
        room = FarField(grid, no_slip_floor=True)
        return FlowField(grid, case.triangles, case.viscosity, 0.0, room, case.damped)

    def _time_step(self) -> float:
        """Air at rest would allow a step in which it gets up to speed."""
        rising = ACROSS if self._buoyancy.is_level else ALONG
        crossing = float(np.median(self.grid.widths[rising])) / self._air.speed
        return min(super()._time_step(), float(COURANT) * crossing)

    def _warmth(self) -> Array:
        return self.heatings[-1].fluid.with_walls

    def _pressure_drop(self) -> float:
        return 0.0

    def _through_flow(self) -> float:
        return 0.0

    def _leaving(self, fluid: FluidTemperature) -> float:
        return self._box.heat_leaving(fluid, self.flow.velocity)

    def _follow_drive(self, pressure: float) -> None:
        if len(self._history) <= self._first_blocks:
            return
        for heating, rise in self._rises.items():
            wanted = self._buoyancy.power * self.case.share / heating.power
            self._rises[heating] = rise * float(np.clip(wanted / rise, 0.5, 2)) ** _RISE_GAIN
        self._set_lift()

    def _set_lift(self) -> None:
        """An ideal gas is lifted by g × its rise over the room's temperature, exactly, however hot it is."""
        rise = self._rises[self.heatings[-1]]
        self.flow.buoyancy = self._upward * np.float32(g / MM * rise / self._buoyancy.room)

    def _radiated(self, heating: Heating, temperatures: Array) -> Array:
        rise, room = self._rises[heating], self._buoyancy.room
        return self._radiation.losses(room + rise * temperatures, room) / rise
