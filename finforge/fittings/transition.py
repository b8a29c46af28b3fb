"""The ruled surface between two closed outlines, each of which a ray from its centre meets once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from finforge.geometry.channel import Array

_SAME_CORNER = math.radians(1)
_FEWEST_CHORDS = 4
_QUARTERS = np.radians([45, 135, 225, 315])


@dataclass(frozen=True)
class Circle:
    radius: float

    @property
    def corners(self) -> Array:
        return np.zeros(0)

    def side(self, start: float, stop: float, chords: int) -> Array:
        """Points (chords + 1, 2) between two angles."""
        turn = np.linspace(start, stop, chords + 1)
        return self.radius * np.column_stack([np.cos(turn), np.sin(turn)])


@dataclass(frozen=True)
class Polygon:
    points: Array
    """(n, 2), anticlockwise round the origin."""
    bend: Callable[[Array], Array] | None = None
    """Carries its points to where they lie: the unit square to the end of a channel, say."""

    @property
    def corners(self) -> Array:
        return np.arctan2(self.points[:, 1], self.points[:, 0]) % math.tau

    @property
    def is_star(self) -> bool:
        """Whether it goes once round the origin, and never turns back."""
        steps = (np.roll(self.corners, -1) - self.corners) % math.tau
        return bool((steps > 1e-6).all() and (steps < math.pi - 1e-6).all() and math.isclose(steps.sum(), math.tau))

    def side(self, start: float, stop: float, chords: int) -> Array:
        """Points (chords + 1, 2) between two angles that have no corner between them."""
        points = np.linspace(self._at(start), self._at(stop), chords + 1)
        return self.bend(points) if self.bend else points

    def _at(self, angle: float) -> Array:
        last = int(((angle - self.corners) % math.tau).argmin())
        corner, following = self.points[last], self.points[(last + 1) % len(self.points)]
        normal = np.array([following[1] - corner[1], corner[0] - following[0]])
        ray = np.array([math.cos(angle), math.sin(angle)])
        return ray * (normal @ corner) / (normal @ ray)


Outline = Circle | Polygon


@dataclass(frozen=True)
class Ruled:
    """Straight lines join each of `near` to the same of `far`."""

    near: Array
    far: Array
    corners: tuple[int, ...]
    bands: int
    """How many the surface needs between its ends, so that flat facets follow its twist."""

    def at(self, fraction: float) -> Array:
        return self.near + fraction * (self.far - self.near)

    @property
    def flare(self) -> float:
        """The most that a line moves sideways."""
        return float(np.linalg.norm(self.far - self.near, axis=1).max())


def ruled(near: Outline, far: Outline, tolerance: float) -> Ruled:
    """Points at the same angle are joined. A corner of either outline makes an edge of the surface."""
    angles = _edges(near, far)
    near_sides, far_sides, twist = [], [], 0.0
    for (near_start, far_start), (near_stop, far_stop) in pairwise(angles):
        coarse = near.side(near_start, near_stop, 2), far.side(far_start, far_stop, 2)
        bulge = max(float(np.linalg.norm(side[1] - (side[0] + side[2]) / 2)) for side in coarse)
        chords = max(_FEWEST_CHORDS, math.ceil(2 * math.sqrt(bulge / tolerance)))
        near_sides.append(near.side(near_start, near_stop, chords)[:-1])
        far_sides.append(far.side(far_start, far_stop, chords)[:-1])
        twist = max(twist, _twist(near_sides[-1], far_sides[-1]))
    starts = np.cumsum([0, *(len(side) for side in near_sides[:-1])])
    return Ruled(
        near=np.concatenate(near_sides),
        far=np.concatenate(far_sides),
        corners=tuple(starts.tolist()),
        bands=max(1, math.ceil(twist / (8 * tolerance))),
    )


def _edges(near: Outline, far: Outline) -> Array:
    """(n + 1, 2): each edge's angle on both outlines, once round. Corners at nearly one angle share an edge."""
    edges = [[angle, angle] for angle in far.corners]
    for angle in near.corners:
        offsets = np.array([math.remainder(angle - edge[1], math.tau) for edge in edges[: len(far.corners)]])
        if len(offsets) and np.abs(offsets).min() < _SAME_CORNER:
            index = int(np.abs(offsets).argmin())
            edges[index][0] = edges[index][1] + offsets[index]
        else:
            edges.append([angle, angle])
    ordered = np.array(sorted(edges, key=lambda edge: edge[1])) if edges else np.column_stack([_QUARTERS, _QUARTERS])
    return np.r_[ordered, ordered[:1] + math.tau]


def _twist(near: Array, far: Array) -> float:
    """How far out of one plane the corners of the worst quad lie. Two flat facets miss it by a quarter of that."""
    a, b = np.diff(near, axis=0), np.diff(far, axis=0)
    longer = np.maximum(np.linalg.norm(a, axis=1), np.linalg.norm(b, axis=1))
    return float((np.abs(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / longer).max())
