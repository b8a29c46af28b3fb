"""Boundary conditions of the flow at the six sides of its grid. Fields are not flat here, and have their ghosts.

Those of a duct that fits one period are here. `box` has any other set.
"""

from typing import Protocol

import numpy as np

from finforge.geometry.channel import Array
from finforge.solver import kernels
from finforge.solver.grid import ACROSS, ALONG, GHOSTS, UP, Grid

_FIRST, _PAST = GHOSTS, -GHOSTS
"""Layers of a field: the first cells, and the ghosts past the last, whose low faces end the grid."""
NEAR, FAR = ENDS = range(2)
Side = tuple[int, int]
"""An axis, and one of its ends."""


class Boundaries(Protocol):
    open_sides: tuple[Side, ...]
    """Where the pressure is given. Through every other side, the flow is."""
    is_streamwise: bool
    """Whether the flow as a whole runs along z."""

    def advance(self, predicted: Array, velocity: Array, pressure: Array, dt: float) -> None:
        """A step of momentum on the open faces."""

    def constrain(self, predicted: Array, inflow: float) -> None:
        """Set the faces whose flow is given, before the projection."""

    def close(self, velocity: Array, predicted: Array, potential: Array) -> None:
        """After the projection: correct the open faces that its kernel leaves, and fill the ghosts."""


class DuctBoundaries:
    """A uniform inlet and a pressure outlet, with no-slip walls below and above. It is periodic across."""

    open_sides: tuple[Side, ...] = ((ALONG, FAR),)
    is_streamwise = True

    def __init__(self, grid: Grid, swirl: float = 0.0) -> None:
        """`swirl` is the tangent of the inflow's angle at mid height, toward −u."""
        self._grid, self._swirl, self._inflow = grid, swirl, 0.0

    def advance(self, predicted: Array, velocity: Array, pressure: Array, dt: float) -> None:
        """The outlet has zero gradient, and no equation of its own."""

    def constrain(self, predicted: Array, inflow: float) -> None:
        self._inflow = inflow
        kernels.open_ends(predicted[ALONG], np.float32(inflow))
        self._grid.wrap(predicted[ACROSS])

    def close(self, velocity: Array, predicted: Array, potential: Array) -> None:
        if self._swirl:  # a free vortex, as an ideal axial fan leaves
            radii = self._grid.scale_factor(self._grid.centres[UP])[:, None]
            velocity[ACROSS, :, _FIRST:_PAST, :_FIRST] = -self._swirl * self._inflow / radii
        self._grid.wrap(velocity)


class PeriodicBoundaries:
    """Periodic across and along, with no-slip walls below and above. `FlowField` holds the flow at its mean."""

    open_sides: tuple[Side, ...] = ()
    is_streamwise = True

    def __init__(self, grid: Grid) -> None:
        self._grid = grid

    def advance(self, predicted: Array, velocity: Array, pressure: Array, dt: float) -> None:
        """No face is open."""

    def constrain(self, predicted: Array, inflow: float) -> None:
        predicted[ACROSS, _PAST] = predicted[ACROSS, _FIRST]
        predicted[ALONG, ..., _PAST] = predicted[ALONG, ..., _FIRST]

    def close(self, velocity: Array, predicted: Array, potential: Array) -> None:
        self._grid.wrap(velocity)
