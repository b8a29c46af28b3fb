"""The few kinds of shape from which every structure is made.

A shape may run past the channel, and should where it meets a skin or an end: the back ends trim it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from finforge.geometry.channel import Array, Channel

Field = Callable[[Array, Array, Array], Array]
SPECK_MM3 = 1e-3
"""Both back ends drop pieces and voids under this volume."""
_DUCT_OVERLAP = 0.1  # mm
_NO_COPIES = 3  # widths of the channel


@dataclass(frozen=True)
class Graded:
    """A size that changes linearly from the fin root to the tip."""

    root: float
    tip: float

    def at(self, fraction: Array) -> Array:
        return self.root + (self.tip - self.root) * fraction


@dataclass(frozen=True)
class Skin:
    """A tube through closed sections in space: `points` is (sections, points in each, 3).

    It is smooth except at the listed `corners` (points of a section) and `creases` (sections); the first of each
    is always sharp. Between two neighbouring sharp ones it is straight.
    """

    points: Array
    corners: tuple[int, ...] = ()
    creases: tuple[int, ...] = ()


@dataclass(frozen=True)
class Loft:
    """The solid inside the first skin and outside the others. Its two end sections are flat."""

    skins: tuple[Skin, ...]

    def shifted(self, channel: Channel, across: float, along: float) -> "Loft":
        return Loft(tuple(replace(skin, points=channel.shift(skin.points, across, along)) for skin in self.skins))


@dataclass(frozen=True)
class Rod:
    """A cylinder or cone between two points in space, `ends` (2, 3)."""

    ends: Array
    radii: tuple[float, float]

    def shifted(self, channel: Channel, across: float, along: float) -> "Rod":
        return replace(self, ends=channel.shift(self.ends, across, along))


@dataclass(frozen=True)
class Ball:
    centre: Array
    radius: float


@dataclass(frozen=True)
class Cap:
    """What a plane cuts from a ball. `ends` (2, 3) are the middle of its flat face, and its apex."""

    ends: Array
    radius: float
    """Of the ball."""

    @property
    def depth(self) -> float:
        return math.dist(*self.ends)

    @property
    def half_angle(self) -> float:
        """From the apex to the rim, about the ball's centre."""
        return math.acos(1 - self.depth / self.radius)

    def shifted(self, channel: Channel, across: float, along: float) -> "Cap":
        return replace(self, ends=channel.shift(self.ends, across, along))


@dataclass(frozen=True)
class Band:
    """A closed outline, (n, 2) in (h, z), carried right across the channel: revolved if that is curved."""

    outline: Array
    corners: tuple[int, ...]

    def shifted(self, channel: Channel, across: float, along: float) -> "Band":
        return replace(self, outline=self.outline + np.array([0, along]))


@dataclass(frozen=True)
class Beams:
    """Struts that join where their ends meet. `ends` is (struts, 2, 3) in local coordinates."""

    ends: Array
    size: Graded
    square: bool


@dataclass(frozen=True)
class Implicit:
    """The space whose true distance from the surface `field` = 0 lies between `low` and `high`.

    `field` takes angles (up, across, along) and repeats every 2π, which is `cell` (u, h, z) in local coordinates.
    With no `low`, the whole negative side is solid.
    """

    field: Field
    cell: tuple[float, float, float]
    low: Graded | None
    high: Graded


@dataclass(frozen=True, eq=False)
class Sampled:
    """A shape that is mirrored about u = 0 and about half its pitch, and fills the channel's height and length.

    `distances` (u, h, z) are from its surface, negative inside, at the centres of even cells over half a pitch.
    """

    distances: Array
    pitch: float


Primitive = Loft | Rod | Cap | Band | Beams | Implicit | Sampled


@dataclass(frozen=True)
class Pattern:
    """One period of a structure: the union of `solids` less the `voids`.

    It repeats every `pitch` in u and, if it has one, every `stride` in z.
    """

    pitch: float
    stride: float | None
    solids: tuple[Primitive, ...]
    voids: tuple[Primitive, ...] = ()
    repeat: float | None = None
    """If it is drawn over the whole length and still repeats in z: after how far; 0 if its section never changes."""

    @classmethod
    def laid_out(cls, solids: tuple[Primitive, ...], channel: Channel) -> "Pattern":
        """Of shapes that stand once on a flat channel. Its pitch puts their copies well clear of it."""
        return cls(_NO_COPIES * (channel.width + 1), None, solids)

    def is_laid_out(self, channel: Channel) -> bool:
        return self.stride is None and self.pitch > channel.width

    @property
    def period_along(self) -> float | None:
        """Of the shape, however it is drawn."""
        return self.stride or self.repeat


@dataclass(frozen=True)
class Sweep:
    """A closed outline, (n, 2) in (h, z), carried over a stretch of u. One as wide as a ring goes right round it."""

    outline: Array
    corners: tuple[int, ...]
    across: tuple[float, float]


@dataclass(frozen=True)
class Trimmed:
    """The part of a solid that lies `within` another, and outside those `without`."""

    solid: "Solid"
    within: "Solid | None" = None
    without: "tuple[Solid, ...]" = ()


@dataclass(frozen=True)
class Joined:
    """Several solids as one, so that a single boolean trims them all."""

    solids: "tuple[Solid, ...]"


Solid = Loft | Rod | Sweep | Trimmed | Joined
"""A shape that stands once, and that no back end trims to the channel."""


@dataclass(frozen=True)
class PortFace:
    """A round opening by which the air enters or leaves a fitting. The fitting's air ends in its plane."""

    centre: Array
    outward: Array
    """A unit vector."""
    radius: float
    """Of a duct that stands on it: a little more than the opening's, and a little less than the air's solid."""

    def duct(self, length: float) -> Rod:
        return Rod(self.centre + np.outer((-_DUCT_OVERLAP, length), self.outward), (self.radius, self.radius))


@dataclass(frozen=True, kw_only=True)
class Fitting:
    """What one table of a design does to the heatsink. The part is ((heatsink - cleared) + added) - bored - cut.

    The air meets the part before it is cut: a screw's hole belongs in `cut`, and a passage for the air in `bored`.
    """

    key: str
    """The design key that findings and refusals name."""
    cleared: tuple[Solid, ...] = ()
    added: tuple[Solid, ...] = ()
    bored: tuple[Solid, ...] = ()
    cut: tuple[Solid, ...] = ()
    air: tuple[Solid, ...] = ()
    """Room that the air has outside the channel. It reaches a little into the channel, and into its own walls."""
    outside: tuple[Solid, ...] = ()
    """Room that is no part of the channel, though it lies within its bounds. It reaches a hair into the channel."""
    inlet: PortFace | None = None
    outlet: PortFace | None = None


@dataclass(frozen=True)
class Blueprint:
    """All that a back end needs: the channel, what fills it, and what is fitted to it."""

    channel: Channel
    pattern: Pattern
    fittings: tuple[Fitting, ...] = ()

    @property
    def cleared(self) -> tuple[Solid, ...]:
        return tuple(solid for fitting in self.fittings for solid in fitting.cleared)

    @property
    def added(self) -> tuple[Solid, ...]:
        return tuple(solid for fitting in self.fittings for solid in fitting.added)

    @property
    def bored(self) -> tuple[Solid, ...]:
        return tuple(solid for fitting in self.fittings for solid in fitting.bored)

    @property
    def cut(self) -> tuple[Solid, ...]:
        return tuple(solid for fitting in self.fittings for solid in fitting.cut)

    @property
    def outside(self) -> tuple[Solid, ...]:
        return tuple(solid for fitting in self.fittings for solid in fitting.outside)

    @property
    def alters_channel(self) -> bool:
        """Whether the air meets anything but copies of the period."""
        return bool(self.cleared or self.added)

    @property
    def inlet(self) -> PortFace | None:
        """None if the air enters by the channel's own end."""
        return next((fitting.inlet for fitting in self.fittings if fitting.inlet), None)

    @property
    def outlet(self) -> PortFace | None:
        return next((fitting.outlet for fitting in self.fittings if fitting.outlet), None)

    @property
    def is_enclosed(self) -> bool:
        """Whether ports close it all round. Their `air` is then the whole of the coolant's room."""
        return bool(self.inlet and self.outlet)

    def air(self, ducts: tuple[float, float]) -> tuple[Solid, ...]:
        """The air's room in the fittings, and in ducts of these lengths on their port faces."""
        rooms = [solid for fitting in self.fittings for solid in fitting.air]
        for port_face, length in zip((self.inlet, self.outlet), ducts, strict=True):
            if port_face and length:
                rooms.append(port_face.duct(length))
        return tuple(rooms)

    def channel_ducts(self, ducts: tuple[float, float]) -> tuple[float, float]:
        """The lengths of those ducts that stand on the channel's own ends."""
        return 0.0 if self.inlet else ducts[0], 0.0 if self.outlet else ducts[1]

    def one_period(self) -> "Blueprint":
        """Without fittings, frame or stock. What does not repeat is whole, and keeps its rim and its cut-outs."""
        channel, pattern = self.channel, self.pattern
        if self.outside and pattern.is_laid_out(channel):
            trims = tuple(fitting for fitting in self.fittings if fitting.outside)
            return Blueprint(replace(channel, depth=channel.base), pattern, trims)
        width, length = min(pattern.pitch, channel.width), min(pattern.stride or channel.length, channel.length)
        return Blueprint(replace(channel, width=width, length=length, depth=channel.base), pattern)


def prism(bottom: Array, top: Array) -> Loft:
    """The flat-sided solid between two polygons in space."""
    return Loft((Skin(np.array([bottom, top]), tuple(range(len(bottom)))),))


def box(across: tuple[float, float], heights: tuple[float, float], along: tuple[float, float]) -> Sweep:
    """The piece of the envelope between bounds in u, h and z."""
    return Sweep(rectangle(heights, along), (0, 1, 2, 3), across)


def rectangle(heights: tuple[float, float], along: tuple[float, float]) -> Array:
    """An outline in (h, z)."""
    (low, high), (near, far) = heights, along
    return np.array([[low, near], [high, near], [high, far], [low, far]])
