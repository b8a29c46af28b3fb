"""Boundary conditions side by side: a wall, a symmetry plane or an opening at each, and an inlet in one of them.

At an opening, fluid leaves at p = 0 and enters at a total pressure of zero, p = −u²/2. That is the usual pressure
inlet–outlet condition (Versteeg and Malalasekera, An Introduction to Computational Fluid Dynamics, ch. 9).
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from finforge.geometry.channel import Array
from finforge.solver.boundaries import ENDS, FAR, NEAR, Side
from finforge.solver.grid import ACROSS, ALONG, AXES, GHOSTS, INNER, Grid
from finforge.solver.scanlines import Scanlines

_AXIS_FIRST = ((0, 1, 2), (1, 0, 2), (2, 0, 1))


class Condition(Enum):
    WALL = auto()
    """No slip."""
    SYMMETRY = auto()
    """Or a wall with slip."""
    OPEN = auto()


@dataclass(frozen=True, kw_only=True, eq=False)
class Inlet:
    """A uniform, given flow through the fluid's part of one side."""

    side: Side
    area: float | None = None
    """mm², within the grid. The speed is scaled so that the cells' faces pass the flow of this true area."""
    within: Array | None = None
    """The triangles of a pipe, if the side has other fluid too."""
    is_suction: bool = False


class Box:
    def __init__(
        self, grid: Grid, conditions: Mapping[Side, Condition], inlet: Inlet | None = None, walls: Array | None = None
    ) -> None:
        """A periodic axis needs no conditions. `walls` are the triangles of solids that reach the sides."""
        self._grid, self.inlet = grid, inlet
        self._conditions = {
            (axis, end): conditions[axis, end] for axis in AXES for end in ENDS if not grid.repeats(axis)
        }
        self.open_sides = tuple(side for side, condition in self._conditions.items() if condition is Condition.OPEN)
        self.is_streamwise = inlet is not None and inlet.side == (ALONG, NEAR) and inlet.within is None
        is_fluid = np.ones(grid.shape, bool) if walls is None else ~self._inside(walls)
        self._is_open = {side: _padded(_outermost(is_fluid, side)) for side in self.open_sides}
        self._per_half_cell = {side: _padded(1 / self._on_side(grid.true_spacings, side)) for side in self.open_sides}
        if inlet:
            is_inlet = _outermost(
                is_fluid if inlet.within is None else is_fluid & self._inside(inlet.within), inlet.side
            )
            self.inlet_areas = is_inlet * self.areas(inlet.side)
            """Of each face of its side."""
            inward = inlet.area / self.inlet_areas.sum() if inlet.area and is_inlet.any() else 1.0
            self._inlet_profile = _padded(is_inlet * _outward(inlet.side) * (inward if inlet.is_suction else -inward))
            if inlet.side in self._is_open:
                self._is_open[inlet.side] *= 1 - _padded(is_inlet)

    def advance(self, predicted: Array, velocity: Array, pressure: Array, dt: float) -> None:
        for side in self.open_sides:
            sign, faces = _outward(side), _faces_from(velocity, side)
            outward, before = sign * faces[0], sign * faces[1]
            advected = np.where(outward > 0, outward * (before - outward), outward**2) / 2
            gain = dt * self._per_half_cell[side]
            change = gain * (_cells_from(pressure, side)[GHOSTS] + advected) / (1 + gain * np.abs(outward))
            _faces_from(predicted, side)[0] = sign * (outward + change)

    def constrain(self, predicted: Array, inflow: float) -> None:
        for side in self._conditions:
            faces = _faces_from(predicted, side)
            faces[0] = faces[0] * self._is_open[side] if side in self._is_open else 0
        if self.inlet:
            _faces_from(predicted, self.inlet.side)[0] += np.float32(inflow) * self._inlet_profile
        self._grid.wrap(predicted[ACROSS])

    def close(self, velocity: Array, predicted: Array, potential: Array) -> None:
        for side in self._conditions:
            through = _faces_from(predicted, side)[0]
            if side in self._is_open:
                through = through + _outward(side) * self._per_half_cell[side] * _cells_from(potential, side)[GHOSTS]
            _faces_from(velocity, side)[0] = through
        for side, condition in self._conditions.items():
            self._fill_ghosts(velocity, side, condition)
        self._grid.wrap(velocity)

    def areas(self, side: Side) -> Array:
        """Of the faces in a side."""
        return self._on_side(self._grid.areas, side)

    def is_outlet(self, side: Side) -> Array:
        """Of each face in an open side."""
        return self._is_open[side][INNER[:2]] > 0

    def outflow(self, velocity: Array, side: Side) -> Array:
        """mm³/s through each face of a side."""
        return _outward(side) * _faces_from(velocity, side)[0][INNER[:2]] * self.areas(side)

    def beside(self, field: Array, side: Side) -> Array:
        """A field in the cells that touch a side."""
        return _outermost(field[INNER], side)

    def _fill_ghosts(self, velocity: Array, side: Side, condition: Condition) -> None:
        axis, end = side
        for component in AXES:
            layers = _cells_from(velocity[component], side)
            if component == axis:
                face = GHOSTS if end == NEAR else GHOSTS - 1
                is_mirror = condition is Condition.SYMMETRY and not (self.inlet and self.inlet.side == side)
                layers[face - 1] = -layers[face + 1] if is_mirror else layers[face]
            elif condition is Condition.SYMMETRY:
                layers[:GHOSTS] = layers[GHOSTS : 2 * GHOSTS][::-1]
            else:
                layers[:GHOSTS] = layers[GHOSTS] if condition is Condition.OPEN else 0

    def _inside(self, triangles: Array) -> Array:
        centres = self._grid.centres
        return Scanlines.through(triangles, ALONG, centres).inside(centres[ALONG])

    def _on_side(self, of_faces: Callable[[int], Array], side: Side) -> Array:
        shape = [count + (axis == side[0]) for axis, count in enumerate(self._grid.shape)]
        return _outermost(np.broadcast_to(of_faces(side[0]), shape), side)


def _outward(side: Side) -> int:
    return 1 if side[1] == FAR else -1


def _cells_from(field: Array, side: Side) -> Array:
    """A view whose first index runs inward from a side, and starts in its ghosts."""
    axis, end = side
    layers = field.transpose(_AXIS_FIRST[axis])
    return layers[::-1] if end == FAR else layers


def _faces_from(velocity: Array, side: Side) -> Array:
    """The same for the component that is square to a side. It starts with the faces that lie in the side."""
    axis, end = side
    return _cells_from(velocity[axis], side)[GHOSTS - 1 if end == FAR else GHOSTS :]


def _outermost(values: Array, side: Side) -> Array:
    return _cells_from(values, side)[0]


def _padded(layer: Array) -> Array:
    return np.pad(layer, GHOSTS, "edge").astype(np.float32)
