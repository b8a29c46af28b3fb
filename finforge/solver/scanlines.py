"""Ray casting: where parallel lines cross a closed mesh. All that the solver knows of a shape comes from it.

A point is inside if an odd number of crossings lie before it (the even–odd rule).
"""

from dataclasses import dataclass

import numpy as np

from finforge.geometry.channel import Array
from finforge.solver.compiling import serial

# Round sizes put edges and faces exactly on round grids. Lines pass this far beside their places (mm) to miss them.
_ASIDE = (1.37e-6, 2.19e-6, 3.11e-6)


@dataclass(frozen=True)
class Scanlines:
    """Its methods take rising places along the lines, and answer with an array whose axes are (u, h, z)."""

    axis: int
    shape: tuple[int, int]
    starts: Array
    """Where each line's crossings start among all of them."""
    crossings: Array

    @classmethod
    def through(cls, triangles: Array, axis: int, places: tuple[Array, ...]) -> "Scanlines":
        """Lines along `axis`, at each pair of the `places` on the other two. `triangles` is (n, 3, 3)."""
        first, second = (other for other in range(3) if other != axis)
        xs, ys = places[first] + _ASIDE[first], places[second] + _ASIDE[second]
        lines, crossings = _cross(triangles, first, second, axis, xs, ys)
        order = np.lexsort((crossings, lines))
        starts = np.searchsorted(lines[order], np.arange(len(xs) * len(ys) + 1))
        return cls(axis, (len(xs), len(ys)), starts, crossings[order] - _ASIDE[axis])

    def inside(self, places: Array) -> Array:
        return self.passed(places) % 2 == 1

    def passed(self, places: Array) -> Array:
        """How many crossings lie before each place."""
        return self._survey(places, _PASSED)

    def metal_before(self, places: Array) -> Array:
        """The length of metal on the line up to each place."""
        return self._survey(places, _METAL)

    def clear_ahead(self, places: Array, period: float) -> Array:
        """How far the next crossing is, on a line that repeats after `period`."""
        return self._survey(places, _AHEAD, period)

    def clear_behind(self, places: Array, period: float) -> Array:
        return self._survey(places, _BEHIND, period)

    def _survey(self, places: Array, wanted: int, period: float = np.inf) -> Array:
        found = _walk(self.starts, self.crossings, np.ascontiguousarray(places), wanted, period)
        return np.moveaxis(found.reshape(*self.shape, -1), 2, self.axis)


_PASSED, _METAL, _AHEAD, _BEHIND = range(4)


@serial
def _cross(triangles: Array, first: int, second: int, axis: int, xs: Array, ys: Array) -> tuple[Array, Array]:
    """The number of the line, and the place on it, of every crossing."""
    lines, crossings = [], []
    for corners in triangles:
        ax, bx, cx = corners[0, first], corners[1, first], corners[2, first]
        ay, by, cy = corners[0, second], corners[1, second], corners[2, second]
        columns = range(_count_under(ys, min(ay, by, cy)), _count_under(ys, max(ay, by, cy)))
        for i in range(_count_under(xs, min(ax, bx, cx)), _count_under(xs, max(ax, bx, cx))):
            for j in columns:
                x, y = xs[i], ys[j]
                a = (bx - x) * (cy - y) - (by - y) * (cx - x)
                b = (cx - x) * (ay - y) - (cy - y) * (ax - x)
                c = (ax - x) * (by - y) - (ay - y) * (bx - x)
                if min(a, b, c) > 0 or max(a, b, c) < 0:
                    lines.append(i * len(ys) + j)
                    crossings.append((a * corners[0, axis] + b * corners[1, axis] + c * corners[2, axis]) / (a + b + c))
    return np.array(lines), np.array(crossings)


@serial
def _count_under(rising: Array, limit: float) -> int:
    """numpy's searchsorted, which takes numba seconds to compile."""
    low, high = 0, len(rising)
    while low < high:
        middle = (low + high) // 2
        if rising[middle] < limit:
            low = middle + 1
        else:
            high = middle
    return low


@serial
def _walk(starts: Array, crossings: Array, places: Array, wanted: int, period: float) -> Array:
    found = np.empty((len(starts) - 1, len(places)), np.float32)
    for line in range(len(starts) - 1):
        first, stop = starts[line], starts[line + 1]
        following, metal = first, 0.0
        for index in range(len(places)):
            place = places[index]
            while following < stop and crossings[following] < place:
                if (following - first) % 2 == 1:
                    metal += crossings[following] - crossings[following - 1]
                following += 1
            passed = following - first
            if wanted == _PASSED:
                value = float(passed)
            elif wanted == _METAL:
                value = metal + place - crossings[following - 1] if passed % 2 == 1 else metal
            elif first == stop:
                value = np.inf
            elif wanted == _AHEAD:
                value = crossings[following] - place if following < stop else crossings[first] + period - place
            else:
                value = place - crossings[following - 1] if passed > 0 else place + period - crossings[stop - 1]
            found[line, index] = value
    return found
