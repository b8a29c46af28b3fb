"""The space that a structure fills, flat or curved.

Local coordinates are (u, h, z): across the channel as measured at mid height, up from the fin root, and with the flow.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

Array = np.ndarray
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])
_OUTLINE_STATIONS = 181  # every 2° round a ring


def stack(*columns: ArrayLike) -> Array:
    """Along a last axis, and broadcast. For a few points, several times faster than numpy's."""
    stacked = np.empty((*np.broadcast(*columns).shape, len(columns)))
    for index, column in enumerate(columns):
        stacked[..., index] = column
    return stacked


def cross(a: Array, b: Array) -> Array:
    """For a few vectors, several times faster than numpy's."""
    return a.take(_NEXT, -1) * b.take(_LAST, -1) - a.take(_LAST, -1) * b.take(_NEXT, -1)


def dot(a: Array, b: Array) -> Array:
    return np.einsum("...i,...i->...", a, b)


def unit(vectors: Array) -> Array:
    return vectors / np.sqrt((vectors * vectors).sum(axis=-1, keepdims=True))


def square_to(axes: Array) -> Array:
    """(2, ..., 3): two unit vectors that make a right-handed frame with each unit axis."""
    first = unit(cross(axes, np.eye(3)[np.abs(axes).argmin(axis=-1)]))
    return np.array([first, cross(axes, first)])


@dataclass(frozen=True, kw_only=True)
class Directions:
    """A figure across the channel, up from the root, and along the flow."""

    across: float
    up: float
    along: float

    @classmethod
    def alike(cls, value: float) -> "Directions":
        return cls(across=value, up=value, along=value)


@dataclass(frozen=True, kw_only=True)
class Channel(ABC):
    width: float
    height: float
    length: float
    base: float
    shroud: float
    depth: float
    """Of all the metal under the fin root: the base, and any machining stock or frame."""
    tolerance: float
    conductivity: float
    """Of the metal, for structures that shape themselves to the flow of heat."""

    mirrored: ClassVar[bool]
    """Whether (u, h, z) is left-handed in space."""
    is_round: ClassVar[bool] = False
    """Whether the part is the disc within it."""

    @property
    @abstractmethod
    def curvature(self) -> float:
        """At mid height: radians of turn for each millimetre of u."""

    @abstractmethod
    def place(self, u: ArrayLike, h: ArrayLike, z: ArrayLike) -> Array:
        """Points in space, (..., 3)."""

    @abstractmethod
    def locate(self, points: Array, near: float = 0.0) -> Array:
        """The inverse of `place`, with u within half a turn of `near`."""

    @abstractmethod
    def gradient(self, points: Array, by_u: Array, by_h: Array, by_z: Array) -> Array:
        """A function's gradient in space at points (n, 3), from its slopes in local coordinates."""

    @abstractmethod
    def shift(self, points: Array, across: float, along: float = 0.0) -> Array:
        """Move points (n, 3) rigidly, to where the same shape stands at another u and z."""

    @abstractmethod
    def stand(self, u: float, side: ArrayLike, up: ArrayLike, z: ArrayLike) -> Array:
        """Points of a straight upright thing at `u`, from true distances sideways and up from its root."""

    @abstractmethod
    def level(self, side: ArrayLike, h: ArrayLike) -> Array:
        """The `up` at which an upright line, `side` off centre, reaches the height h."""

    @abstractmethod
    def fit_cells(self, cell: float) -> float:
        """How many cells of about this size go across."""

    @property
    def closed(self) -> bool:
        return math.isclose(self.width * self.curvature, math.tau)

    @property
    def extents(self) -> tuple[float, float, float]:
        return self.width, self.height, self.length

    @property
    def frontal_area(self) -> float:
        return self.width * self.height

    @property
    def volume(self) -> float:
        return self.frontal_area * self.length

    @property
    def top(self) -> float:
        return self.height + self.shroud

    @property
    def axis_depth(self) -> float:
        """How far the axis lies under the fin root."""
        return 1 / self.curvature - self.height / 2 if self.curvature else math.inf

    @property
    def facet_sag(self) -> float:
        """The most that a facet of a curved skin lies off it."""
        return min(self.tolerance / 4, self.height / 400)

    def place_all(self, local: Array) -> Array:
        """`place`, for points (..., 3) in local coordinates."""
        return self.place(local[..., 0], local[..., 1], local[..., 2])

    def to_section(self, u: ArrayLike, h: ArrayLike) -> Array:
        """Local coordinates as true (side, up) about the root of an upright thing at u = 0, as `stand` takes them."""
        origin = self.stand(0, 0, 0, 0)
        axes = np.array([self.stand(0, 1, 0, 0), self.stand(0, 0, 1, 0)]) - origin
        return (self.place(u, h, 0) - origin) @ axes.T

    def turned(self, vectors: Array, across: float) -> Array:
        """Directions as `shift` turns them."""
        return self.shift(vectors, across) - self.shift(np.zeros(3), across)

    def scale_factor(self, h: ArrayLike) -> Array:
        """True millimetres for each millimetre of u, at a height."""
        return 1 + self.curvature * (np.asarray(h) - self.height / 2)

    def clearance(self, pitch: float, thickness: float, h: float) -> float:
        """The straight distance, at a height, between parallel-sided fins that stand `pitch` apart in u."""
        if not self.curvature:
            return pitch - thickness
        radius = self.axis_depth + h
        if thickness >= 2 * radius:
            return -thickness
        turn = pitch * self.curvature / 2 - math.asin(thickness / 2 / radius)
        return 2 * radius * math.sin(min(turn, math.pi / 2))

    def outline(self) -> Array:
        """Points (n, 3) whose hull is that of the whole part."""
        u = np.linspace(0, self.width, _OUTLINE_STATIONS)[:, None, None]
        h = np.array([[-self.depth], [self.top]])
        return self.place(u, h, (0, self.length)).reshape(-1, 3)

    def volume_between(self, low: float, high: float) -> float:
        return self.width * (1 + self.curvature * (low + high - self.height) / 2) * (high - low) * self.length


@dataclass(frozen=True, kw_only=True)
class FlatChannel(Channel):
    mirrored = False

    @property
    def curvature(self) -> float:
        return 0.0

    def place(self, u: ArrayLike, h: ArrayLike, z: ArrayLike) -> Array:
        return stack(u, np.add(h, self.base), z)

    def locate(self, points: Array, near: float = 0.0) -> Array:
        return points - (0, self.base, 0)

    def gradient(self, points: Array, by_u: Array, by_h: Array, by_z: Array) -> Array:
        return stack(by_u, by_h, by_z)

    def shift(self, points: Array, across: float, along: float = 0.0) -> Array:
        return points + np.array([across, 0, along])

    def stand(self, u: float, side: ArrayLike, up: ArrayLike, z: ArrayLike) -> Array:
        return self.place(np.add(side, u), up, z)

    def level(self, side: ArrayLike, h: ArrayLike) -> Array:
        return np.zeros_like(side, dtype=float) + h

    def fit_cells(self, cell: float) -> float:
        return self.width / cell


@dataclass(frozen=True, kw_only=True)
class DiscChannel(FlatChannel):
    """The square from which a disc is cut."""

    least_gap: float = 0.0
    """That the process can print. It tells how near to the centre radial fins may come."""

    is_round = True


@dataclass(frozen=True, kw_only=True)
class CurvedChannel(Channel):
    root_radius: float
    mirrored = True

    @property
    def curvature(self) -> float:
        return 1 / (self.root_radius + self.height / 2)

    def place(self, u: ArrayLike, h: ArrayLike, z: ArrayLike) -> Array:
        radius, angle = np.add(h, self.root_radius), np.multiply(u, self.curvature)
        return stack(radius * np.cos(angle), radius * np.sin(angle), z)

    def locate(self, points: Array, near: float = 0.0) -> Array:
        x, y, z = points[..., 0], points[..., 1], points[..., 2]
        angle = np.arctan2(y, x)
        angle += math.tau * np.round((near * self.curvature - angle) / math.tau)
        return stack(angle / self.curvature, np.sqrt(x * x + y * y) - self.root_radius, z)

    def gradient(self, points: Array, by_u: Array, by_h: Array, by_z: Array) -> Array:
        x, y = points[:, 0], points[:, 1]
        square = x * x + y * y + 1e-18  # never zero, even on the axis
        outward, around = by_h / np.sqrt(square), by_u / (self.curvature * square)
        return stack(outward * x - around * y, outward * y + around * x, by_z)

    def shift(self, points: Array, across: float, along: float = 0.0) -> Array:
        cos, sin = math.cos(across * self.curvature), math.sin(across * self.curvature)
        x, y, z = np.moveaxis(points, -1, 0)
        return stack(cos * x - sin * y, sin * x + cos * y, z + along)

    def stand(self, u: float, side: ArrayLike, up: ArrayLike, z: ArrayLike) -> Array:
        return self.shift(stack(np.add(up, self.root_radius), side, z), u)

    def level(self, side: ArrayLike, h: ArrayLike) -> Array:
        radius = np.maximum(np.add(h, self.root_radius), 0)
        return np.sqrt(np.maximum(radius**2 - np.square(side), 0)) - self.root_radius

    def fit_cells(self, cell: float) -> float:
        return max(1, math.floor(self.width / cell + 0.5))
