"""Lattices of struts. A cell is an array (struts, 2, 3) of end points in the unit cube."""

import math
from abc import abstractmethod
from itertools import permutations, product
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from finforge.geometry.channel import Array, Channel
from finforge.geometry.primitives import Beams, Pattern
from finforge.structures.base import graded
from finforge.structures.cellular import Cellular
from finforge.support.table import SMALLEST_SIZE, AnyCase, Number, Size, Whole

_SAG = 1 / 50  # of the cell: how far a straight strut may cut across the curve of the channel
_EDGE, _DIAGONAL = ((0, 0, 0), (1, 0, 0)), ((0, 0, 0), (0.5, 0.5, 0.5))

Point = tuple[float, float, float]
StrutSection = Annotated[Literal["round", "square"], AnyCase]


class StrutLattice(Cellular):
    strut: Size | None = None
    """Its diameter, or the side of a square one."""
    tip_strut: Size | None = None
    """The same at the tips, for a graded lattice."""
    section: StrutSection = "round"
    """Of the struts."""

    alternatives = (("strut", "porosity"),)
    wall_key = "strut"
    closes_at: ClassVar[float]
    """The strut size, over the cell's, at which the windows between struts close."""

    @abstractmethod
    def unit_cell(self) -> Array:
        """(struts, 2, 3) in the unit cube, in the order (up, around, along)."""

    def size_range(self, channel: Channel) -> tuple[float, float]:
        cell = min(self.period(channel))
        return max(cell / 100, SMALLEST_SIZE), self.closes_at * cell

    def pattern(self, channel: Channel) -> Pattern:
        assert self.strut is not None
        period = np.array(self.period(channel))
        struts = self.unit_cell()[..., [1, 0, 2]]  # to (u, h, z)
        # A strut in a face of the cell belongs to two cells; move it to the near face and keep it once.
        struts = struts - np.floor(struts.mean(axis=1, keepdims=True) + 1e-9) * (1, 0, 1)
        layers = np.arange(math.ceil(channel.height / period[1] - 1e-9))
        stacked = np.concatenate([struts + np.array([0, layer, 0]) for layer in layers])
        ends = _distinct(stacked) * period
        size = graded(self.strut, self.tip_strut)
        ends = ends[ends[..., 1].min(axis=1) < channel.height + size.tip]
        beams = Beams(_follow_curve(ends, channel, _SAG * period.min()), size, square=self.section == "square")
        return Pattern(period[0], period[2], (beams,))


def _follow_curve(ends: Array, channel: Channel, sag: float) -> Array:
    """Break the struts that would cut across the curve of the channel by more than `sag` into straight pieces."""
    pieces = []
    for start, stop in ends:
        bend = channel.curvature * channel.scale_factor(max(start[1], stop[1]))
        count = max(1, math.ceil(abs(stop[0] - start[0]) * math.sqrt(bend / (8 * sag))))
        points = np.linspace(start, stop, count + 1)
        pieces.append(np.stack([points[:-1], points[1:]], axis=1))
    return np.concatenate(pieces)


class Cubic(StrutLattice):
    """Simple cubic: struts on the edges of the cell."""

    kind: Literal["cubic"] = "cubic"

    also_called = ("sc", "simple-cubic", "grid")
    example = {"cell": 5, "strut": 1}
    closes_at = 1.0

    def unit_cell(self) -> Array:
        return _symmetric(_EDGE)


class BCC(StrutLattice):
    """Body-centred cubic: struts from the corners to the middle."""

    kind: Literal["bcc"] = "bcc"

    example = {"cell": 5, "strut": 1}
    closes_at = 0.9

    def unit_cell(self) -> Array:
        return _symmetric(_DIAGONAL)


class SCBCC(StrutLattice):
    """Simple cubic and body-centred cubic together."""

    kind: Literal["sc-bcc"] = "sc-bcc"

    example = {"cell": 5, "strut": 0.8}
    closes_at = 0.7

    def unit_cell(self) -> Array:
        return np.concatenate([_symmetric(_EDGE), _symmetric(_DIAGONAL)])


class Octet(StrutLattice):
    """The octet truss of octahedra and tetrahedra."""

    kind: Literal["octet"] = "octet"

    example = {"cell": 10, "strut": 1}
    closes_at = 0.55

    def unit_cell(self) -> Array:
        return _symmetric(((0, 0, 0), (0.5, 0.5, 0)), ((0.5, 0.5, 0), (0.5, 0, 0.5)))


class RhombiOctet(StrutLattice):
    """A rhombicuboctahedron with octet trusses in the corners, in square struts."""

    kind: Literal["rhombi-octet"] = "rhombi-octet"
    section: StrutSection = "square"
    """Of the struts."""
    window: Annotated[Number, Field(ge=0.1, le=0.8)] = 0.25
    """The core's square opening, as a fraction of the cell."""

    example = {"cell": 10, "strut": 0.8}
    closes_at = 0.6

    def unit_cell(self) -> Array:
        """The core's square windows, `window` of the cell wide, lie in the cell's faces.

        Each corner holds one unit of octet truss: an octahedron on the core's triangle, and a tetrahedron outside it.
        """
        a = (1 - self.window) / 2
        core = ((0, a, a), (0, a, 1 - a)), ((0, a, a), (a, 0, a))
        corner = ((0, a, a), (0, 0, a)), ((0, 0, a), (0, a, 0)), ((0, 0, a), (0, 0, 0))
        return _symmetric(*core, *corner)


InCell = Annotated[Number, Field(ge=0, le=1)]


class Lattice(StrutLattice):
    """Your own strut cell, as nodes in the unit cube and the edges between them."""

    kind: Literal["lattice"] = "lattice"
    nodes: tuple[tuple[InCell, InCell, InCell], ...]
    """Points of one cell, each as three fractions of it."""
    edges: Annotated[tuple[tuple[Whole, Whole], ...], Field(min_length=1, max_length=500)]
    """The struts, each as the indices of two nodes, from 0."""

    also_called = ("struts", "truss")
    example = {
        "cell": 5,
        "strut": 0.8,
        "nodes": [[0, 0.5, 0.5], [1, 0.5, 0.5], [0.5, 0, 0.5], [0.5, 1, 0.5], [0.5, 0.5, 0], [0.5, 0.5, 1]],
        "edges": [[0, 2], [0, 3], [0, 4], [0, 5], [1, 2], [1, 3], [1, 4], [1, 5]],
    }
    closes_at = 1.0

    def check_keys(self) -> None:
        for a, b in self.edges:
            if max(a, b) >= len(self.nodes):
                raise self.refuse("edges", f"there is no node {max(a, b)}; they count from 0 to {len(self.nodes) - 1}")
            if math.dist(self.nodes[a], self.nodes[b]) < 1e-3:
                raise self.refuse("edges", f"[{a}, {b}] has no length; join two different places")

    def unit_cell(self) -> Array:
        return _split_at_crossings(np.array(self.nodes)[np.array(self.edges)])


def _symmetric(*struts: tuple[Point, Point]) -> Array:
    """The struts, and their images under all 48 symmetries of the cube."""
    centred = np.array(struts, dtype=float) - 0.5
    images = [centred[..., order] * signs for order in permutations(range(3)) for signs in product((1, -1), repeat=3)]
    return _distinct(np.concatenate(images) + 0.5)


def _distinct(struts: Array) -> Array:
    pairs = {tuple(sorted(map(tuple, strut))) for strut in (np.round(struts, 9) + 0.0).tolist()}
    return np.array(sorted(pairs))


def _split_at_crossings(struts: Array) -> Array:
    """Put a node wherever one strut crosses or ends on another."""
    starts, ways = struts[:, 0], struts[:, 1] - struts[:, 0]
    pieces = []
    for start, way in zip(starts, ways, strict=True):
        normal = np.cross(way, ways)
        size = np.maximum((normal * normal).sum(axis=1), 1e-12)
        theirs = (np.cross(starts - start, way) * normal).sum(axis=1) / size
        points = np.concatenate([starts + np.clip(theirs, 0, 1)[:, None] * ways, struts.reshape(-1, 3)])
        fractions = (points - start) @ way / (way @ way)
        met = (np.linalg.norm(start + fractions[:, None] * way - points, axis=1) < 1e-7) & (
            abs(fractions - 0.5) < 0.499
        )
        stops = start + np.unique(np.round([0, *fractions[met], 1], 9))[:, None] * way
        pieces.append(np.stack([stops[:-1], stops[1:]], axis=1))
    return _distinct(np.concatenate(pieces))
