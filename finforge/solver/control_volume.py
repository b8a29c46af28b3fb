"""The energy balance over a box close round the part: Q / (ρ c_p) = ∮ (u T − α ∇T) · n dA.

The far field takes much longer to settle than the part, so the heat is counted here. Fluxes are as in `kernels`.
"""

from dataclasses import dataclass

import numpy as np

from finforge.geometry.channel import Array
from finforge.solver.energy import FluidTemperature
from finforge.solver.grid import AXES, GHOSTS, Grid

_CLEAR = 3  # cells between the metal and the box


@dataclass(frozen=True, kw_only=True)
class _Side:
    axis: int
    layers: tuple[slice, ...]
    """Of a field with ghosts: the two layers of cells before the side, and the two after it."""
    areas: Array
    """Negative where the axis points into the box."""
    spacings: Array


class ControlVolume:
    def __init__(self, grid: Grid, triangles: Array) -> None:
        spans = []
        for axis in AXES:
            metal = triangles[..., axis]
            first, stop = np.searchsorted(grid.centres[axis], [metal.min(), metal.max()])
            spans.append(slice(max(first - _CLEAR, 0), min(stop + _CLEAR, grid.shape[axis])))
        self._sides = [
            _side(grid, spans, axis, face, outward)
            for axis, span in enumerate(spans)
            for face, outward in ((span.start, -1), (span.stop, +1))
            if 0 < face < grid.shape[axis]  # the grid's own sides here are closed, or meet
        ]

    def heat_leaving(self, fluid: FluidTemperature, velocity: Array) -> float:
        """Over the fluid's heat capacity: K·mm³/s."""
        total = 0.0
        for side in self._sides:
            farther_back, before, after, farther_on = np.moveaxis(fluid.temperature[side.layers], side.axis, 0)
            speed = velocity[side.axis][side.layers].take(2, side.axis)
            onward = before + _koren_slope(before - farther_back, after - before) / 2
            backward = after - _koren_slope(farther_on - after, after - before) / 2
            is_fluid = np.moveaxis(fluid.interface.is_fluid[side.layers], side.axis, 0)  # a floor may cut the box
            conducted = is_fluid[1] * is_fluid[2] * fluid.diffusivity * (before - after) / side.spacings
            flux = speed * np.where(speed > 0, onward, backward) + conducted
            total += float((flux * side.areas).sum())
        return total


def _side(grid: Grid, spans: list[slice], axis: int, face: int, outward: int) -> _Side:
    layers = [slice(span.start + GHOSTS, span.stop + GHOSTS) for span in spans]
    layers[axis] = slice(face + GHOSTS - 2, face + GHOSTS + 2)
    faces = [count + (other == axis) for other, count in enumerate(grid.shape)]
    within = tuple(span for other, span in enumerate(spans) if other != axis)

    def on_it(values: Array) -> Array:
        return np.broadcast_to(values, faces).take(face, axis)[within]

    areas, spacings = on_it(grid.areas(axis)), on_it(grid.true_spacings(axis))
    return _Side(axis=axis, layers=tuple(layers), areas=outward * areas, spacings=spacings)


def _koren_slope(upwind: Array, onward: Array) -> Array:
    """Koren's, as in `kernels`. A plain mean would miscount a thin plume by 2%."""
    lowest, highest = np.minimum(upwind, onward), np.maximum(upwind, onward)
    return np.clip((upwind + 2 * onward) / 3, np.minimum(2 * highest, 0), np.maximum(2 * lowest, 0))
