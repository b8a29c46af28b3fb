"""From a density field to a smooth solid that keeps the least wall, the least gap and the overhang angle.

The solid is all that lies within half a wall of a core, so none of it can be thinner than a wall.
"""

import math

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from finforge.geometry.channel import Array
from finforge.solver.grid import ACROSS, ALONG, AXES, UP, on_axis
from finforge.topology.tasks import VolumeTask
from finforge.topology.volume.self_support import in_layers

_SAMPLES_IN_A_WALL = (7, 2.8, 2.8)  # at least, along each axis
_NARROWEST = 0.85  # least walls: half the width of the narrowest blade. Anything narrower would print as a strut
_LEVELS, _HALVINGS = (0.25, 0.75), 7  # of the search for the contour that has the right amount of metal
_SPARE = 1.04  # on both limits, for the facets of the mesh
_BLUR = 0.8  # samples, up and along: it takes the steps out of an edge
_SLACK = 0.08  # least walls: a crevice that is shallower than this is left as it is
_CROSS = ndimage.generate_binary_structure(2, 1)


class Finisher:
    """Fields are (u, h, z), at the centres of the fine cells. Distances are negative in the metal."""

    def __init__(self, task: VolumeTask, smooth: Array) -> None:
        self.task, channel = task, task.channel
        self.radius, self.gap = _SPARE * task.min_wall / 2, _SPARE * task.min_gap
        sizes = np.array([channel.width / 2, channel.height, channel.length])
        self.finer = np.ceil(sizes / smooth.shape * _SAMPLES_IN_A_WALL / task.min_wall).astype(int)
        self.shape = tuple(self.finer * smooth.shape)
        self.steps = sizes / self.shape
        self.u, self.h, self.z = (
            on_axis((np.arange(self.shape[axis]) + 0.5) * self.steps[axis], axis) for axis in AXES
        )
        self.points = channel.place(self.u, self.h, self.z)
        self.scale_factor = channel.scale_factor(self.h)
        fine = ndimage.zoom(smooth, self.finer, order=2, mode="reflect", grid_mode=True)
        broad = ndimage.minimum_filter(fine, footprint=self._disc(_NARROWEST * task.min_wall), mode="nearest")
        # The solid reaches half a wall past its core, so the core grows back by only the rest.
        rest = self._disc(_NARROWEST * task.min_wall - self.radius)
        self._drawn_back = self._self_supporting(ndimage.maximum_filter(broad, footprint=rest, mode="nearest"))

    def with_fraction(self, fraction: float) -> Array:
        """The finished solid with the most metal within this fraction, or failing that the lightest."""
        low, high = _LEVELS
        best = None
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            distances = self.finished(self.solid(middle))
            if self.fraction(distances) <= fraction:
                best, high = distances, middle
            else:
                low = middle
        return distances if best is None else best

    def solid(self, level: float) -> Array:
        """The distances from the solid that the contour at `level` gives."""
        core = self._core(self._drawn_back - level)
        if not len(core):
            return np.full(self.shape, self.gap)
        reach = self.radius + self.gap
        found = KDTree(core).query(self.points, distance_upper_bound=reach)[0]
        return ndimage.gaussian_filter(np.minimum(found, reach) - self.radius, (0, _BLUR, _BLUR), mode="nearest")

    def finished(self, distances: Array) -> Array:
        """With tight gaps and sealed pockets filled, but by no web that is thinner than a wall."""
        slack = _SLACK * self.task.min_wall
        closed = np.minimum(distances, self._rolled(distances, self.gap / 2) + slack)
        distances = np.minimum(distances, np.maximum(closed, -self._rolled(-closed, self.radius)))
        ways_out = np.zeros(self.shape, bool)
        ways_out[..., [0, -1]] = True
        ways_out[:, -1] |= not self.task.channel.shroud
        sealed = (distances > 0) & ~_joined(distances > 0, ways_out)
        return np.where(sealed, -self.radius, distances)

    def fractions(self, distances: Array) -> Array:
        """How much of each of the optimiser's cells is metal."""
        fine = (0.5 - distances / (self.steps[ACROSS] * self.scale_factor)).clip(0, 1)
        blocks = [size for count, finer in zip(self.shape, self.finer, strict=True) for size in (count // finer, finer)]
        return fine.reshape(blocks).mean(axis=(1, 3, 5))

    def fraction(self, distances: Array) -> float:
        return float(((0.5 * self.scale_factor - distances / self.steps[ACROSS]).clip(0, self.scale_factor)).mean())

    def _disc(self, radius: float) -> Array:
        """The cells within a radius, up and along. It is never just the one."""
        radius = max(radius, self.steps[[UP, ALONG]].max())
        reach = [math.floor(radius / self.steps[axis] + 1e-9) for axis in (UP, ALONG)]
        h, z = np.ogrid[-reach[0] : reach[0] + 1, -reach[1] : reach[1] + 1]
        return (np.hypot(h * self.steps[UP], z * self.steps[ALONG]) <= radius + 1e-9)[None]

    def _self_supporting(self, field: Array) -> Array:
        """The optimiser's rule again, now exactly."""
        layers = in_layers(field, self.task)
        for number in range(1, len(layers)):
            support = ndimage.maximum_filter(layers[number - 1], footprint=_CROSS, mode="nearest")
            if self.task.direction != "y":
                support[:, [0, -1] if self.task.channel.shroud else 0] = np.inf
            np.minimum(layers[number], support, out=layers[number])
        return field

    def _core(self, excess: Array) -> Array:
        """Points (n, 3). Each run of metal across is shortened by half a wall at both ends, but not past its middle."""
        on_base = np.broadcast_to(self.h < self.steps[UP], self.shape)
        metal = _joined(excess > 0, on_base)
        crossing = self.u[:-1] + self.steps[ACROSS] * np.abs(excess[:-1]) / (np.abs(np.diff(excess, axis=0)) + 1e-12)
        crossed = metal[:-1] != metal[1:]
        none = np.full((1, *self.shape[1:]), np.inf)
        start = np.maximum.accumulate(np.r_[-none, np.where(crossed, crossing, -np.inf)])[metal]
        stop = np.minimum.accumulate(np.r_[np.where(crossed, crossing, np.inf), none][::-1])[::-1][metal]
        # A run that meets a mirror goes on as far beyond it.
        pitch = self.task.channel.width
        start, stop = (
            np.where(np.isinf(start), -np.minimum(stop, 2 * pitch), start),
            np.where(np.isinf(stop), pitch - np.maximum(start, -pitch), stop),
        )
        u, h, z = (np.broadcast_to(place, self.shape)[metal] for place in (self.u, self.h, self.z))
        middle, inset = (start + stop) / 2, self.radius / self.task.channel.scale_factor(h)
        u = u.clip(np.minimum(start + inset, middle), np.maximum(stop - inset, middle))
        if self.task.has_sides:
            u = np.maximum(u, np.minimum(inset * (1 + self.gap / 2 / self.radius), pitch / 2))
        return np.unique(self.task.channel.place(u, h, z), axis=0)

    def _rolled(self, distances: Array, radius: float) -> Array:
        """The distances again, but positive only where a ball of this radius can roll on the positive side."""
        fits = distances >= radius
        centres = fits & ~ndimage.binary_erosion(fits, border_value=1)
        near = ~fits & (distances > -radius)
        rolled = distances.copy()
        if not centres.any():
            return np.where(near, -radius, distances)
        away, nearest = KDTree(self.points[centres]).query(self.points[near], distance_upper_bound=3 * radius)
        rolled[near] = np.maximum(np.r_[distances[centres], 0][nearest] - away, -2 * radius)
        return np.minimum(rolled, distances)


def _joined(cells: Array, anchors: Array) -> Array:
    """Those of the cells from which a path of them leads to an anchor."""
    piece, _ = ndimage.label(cells, np.ones((3, 3, 3)))
    return np.isin(piece, np.unique(piece[cells & anchors]))
