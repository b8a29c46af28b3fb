"""Strut cells as arrays (struts, 2, 3) of end points in the unit cube."""

from itertools import permutations, product

import numpy as np

from finforge.geometry.channel import Array

Point = tuple[float, float, float]


def symmetric(*struts: tuple[Point, Point]) -> Array:
    """The struts, and their images under all 48 symmetries of the cube."""
    centred = np.array(struts, dtype=float) - 0.5
    images = [centred[..., order] * signs for order in permutations(range(3)) for signs in product((1, -1), repeat=3)]
    return distinct(np.concatenate(images) + 0.5)


def distinct(struts: Array) -> Array:
    pairs = {tuple(sorted(map(tuple, strut))) for strut in (np.round(struts, 9) + 0.0).tolist()}
    return np.array(sorted(pairs))


CUBIC = symmetric(((0, 0, 0), (1, 0, 0)))
BCC = symmetric(((0, 0, 0), (0.5, 0.5, 0.5)))
OCTET = symmetric(((0, 0, 0), (0.5, 0.5, 0)), ((0.5, 0.5, 0), (0.5, 0, 0.5)))


def rhombi_octet(window: float) -> Array:
    """A rhombicuboctahedron whose square windows, `window` of the cell wide, lie in the cell's faces.

    Each corner holds one unit of octet truss: an octahedron on the core's triangle, and a tetrahedron to the corner.
    """
    a = (1 - window) / 2
    core = ((0, a, a), (0, a, 1 - a)), ((0, a, a), (a, 0, a))
    corner = ((0, a, a), (0, 0, a)), ((0, 0, a), (0, a, 0)), ((0, 0, a), (0, 0, 0))
    return symmetric(*core, *corner)


def split_at_crossings(struts: Array) -> Array:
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
    return distinct(np.concatenate(pieces))
