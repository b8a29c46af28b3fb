"""Boundary conditions of the flow at the six sides of its grid. Fields are not flat here, and have their ghosts.

At a far-field boundary, fluid leaves at p = 0 and enters at a total pressure of zero, p = −u²/2. That is the usual
pressure inlet–outlet condition (Versteeg and Malalasekera, An Introduction to Computational Fluid Dynamics, ch. 9).
"""

from typing import Protocol

import numpy as np

from finforge.geometry.channel import Array
from finforge.solver import kernels
from finforge.solver.grid import ACROSS, ALONG, AXES, GHOSTS, UP, Grid

_FIRST, _LAST, _PAST = GHOSTS, -GHOSTS - 1, -GHOSTS
"""Layers of a field: the first and last cells, and the ghosts past those, whose low faces end the grid."""


class Boundaries(Protocol):
    open_axes: tuple[int, ...]
    """Those at whose far end the pressure is given. Through every other side, the flow is."""

    def advance(self, predicted: Array, velocity: Array, pressure: Array, dt: float) -> None:
        """A step of momentum on the open faces."""

    def constrain(self, predicted: Array, inflow: float) -> None:
        """Set the faces whose flow is given, before the projection."""

    def close(self, velocity: Array, predicted: Array, potential: Array) -> None:
        """After the projection: correct the open faces that its kernel leaves, and fill the ghosts."""


class DuctBoundaries:
    """A uniform inlet and a pressure outlet, with no-slip walls below and above. It is periodic across."""

    open_axes: tuple[int, ...] = (ALONG,)

    def __init__(self, grid: Grid) -> None:
        self._grid = grid

    def advance(self, predicted: Array, velocity: Array, pressure: Array, dt: float) -> None:
        """The outlet has zero gradient, and no equation of its own."""

    def constrain(self, predicted: Array, inflow: float) -> None:
        kernels.open_ends(predicted[ALONG], np.float32(inflow))
        self._grid.wrap(predicted[ACROSS])

    def close(self, velocity: Array, predicted: Array, potential: Array) -> None:
        self._grid.wrap(velocity)


class PeriodicBoundaries:
    """Periodic across and along, with no-slip walls below and above. `FlowField` holds the flow at its mean."""

    open_axes: tuple[int, ...] = ()

    def __init__(self, grid: Grid) -> None:
        self._grid = grid

    def advance(self, predicted: Array, velocity: Array, pressure: Array, dt: float) -> None:
        """No face is open."""

    def constrain(self, predicted: Array, inflow: float) -> None:
        predicted[ACROSS, _PAST] = predicted[ACROSS, _FIRST]
        predicted[ALONG, ..., _PAST] = predicted[ALONG, ..., _FIRST]

    def close(self, velocity: Array, predicted: Array, potential: Array) -> None:
        self._grid.wrap(velocity)


class FarField:
    """Open air. The far end of each axis is open, unless it is periodic or goes round a ring.

    Every other side is a symmetry plane, but for two: the start along z is the inlet, and the floor may be a wall.
    """

    def __init__(self, grid: Grid, no_slip_floor: bool) -> None:
        self._grid = grid
        self.open_axes: tuple[int, ...] = (UP, ALONG) if grid.is_periodic or grid.curvature else (ACROSS, UP, ALONG)
        self._mirrored = [ALONG]
        if not no_slip_floor:
            self._mirrored.append(UP)
        if not grid.is_periodic:
            self._mirrored.append(ACROSS)
        self._per_half_cell = {}
        for axis in self.open_axes:
            beyond = np.broadcast_to(grid.true_spacings(axis).take([-1], axis), grid.shape).take(-1, axis)
            self._per_half_cell[axis] = np.pad(1 / beyond, GHOSTS, "edge").astype(np.float32)

    def advance(self, predicted: Array, velocity: Array, pressure: Array, dt: float) -> None:
        """Air leaves at the room's pressure, and enters from rest at that pressure, so with less by Bernoulli."""
        for axis in self.open_axes:
            outward, before = _layer(velocity[axis], axis, _PAST), _layer(velocity[axis], axis, _LAST)
            advected = np.where(outward > 0, outward * (before - outward), outward**2) / 2
            gain = dt * self._per_half_cell[axis]
            change = gain * (_layer(pressure, axis, _LAST) + advected) / (1 + gain * np.abs(outward))
            _layer(predicted[axis], axis, _PAST)[...] = outward + change

    def constrain(self, predicted: Array, inflow: float) -> None:
        _layer(predicted[ALONG], ALONG, _FIRST)[...] = inflow
        if self._grid.is_periodic:
            self._grid.wrap(predicted[ACROSS])
        else:
            predicted[ACROSS, _FIRST] = 0

    def close(self, velocity: Array, predicted: Array, potential: Array) -> None:
        for axis in self.open_axes:
            if axis != ALONG:
                self._open(velocity, predicted, potential, axis)
        if not self._grid.is_periodic:
            velocity[ACROSS, _FIRST] = 0
            if ACROSS not in self.open_axes:
                _reflect(velocity[:, ::-1], ACROSS, face=GHOSTS - 1)
        for axis in self._mirrored:
            _reflect(velocity, axis, face=None if axis == ALONG else GHOSTS)
        self._grid.wrap(velocity)

    def _open(self, velocity: Array, predicted: Array, potential: Array, axis: int) -> None:
        for component in AXES:
            layers = velocity[component].swapaxes(0, axis)
            if component == axis:
                pushed = self._per_half_cell[axis] * _layer(potential, axis, _LAST)
                layers[_PAST:] = _layer(predicted[axis], axis, _PAST) + pushed
            else:
                layers[_PAST:] = layers[_LAST]


def _layer(field: Array, axis: int, index: int) -> Array:
    """A view of one layer square to an axis."""
    return field[(slice(None),) * axis + (index,)]


def _reflect(velocity: Array, axis: int, face: int | None) -> None:
    """Mirror the flow into the ghosts at the start of an axis. `face` is the layer of the flow through the mirror."""
    for component in AXES:
        layers = velocity[component].swapaxes(0, axis)
        if component != axis:
            layers[:GHOSTS] = layers[GHOSTS : 2 * GHOSTS][::-1]
        elif face is not None:
            layers[face - 1] = -layers[face + 1]


def upward_along(grid: Grid, axis: int) -> Array:
    """(3, u) with ghosts: the upward direction at each component's nodes, where an axis of the grid points up."""
    upward = np.zeros((3, grid.padded[ACROSS]), np.float32)
    upward[axis] = 1
    return upward


def upward_round_ring(grid: Grid) -> Array:
    """As `upward_along`, on a ring whose axis is level, with u = 0 at the bottom."""
    upward = np.zeros((3, grid.padded[ACROSS]), np.float32)
    upward[ACROSS, GHOSTS:-GHOSTS] = np.sin(grid.curvature * grid.nodes(ACROSS)[ACROSS])
    upward[UP, GHOSTS:-GHOSTS] = -np.cos(grid.curvature * grid.centres[ACROSS])
    return upward
