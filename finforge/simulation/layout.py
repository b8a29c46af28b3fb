"""Where the cells go. They are fine along an axis wherever some wall faces that way, and grow away from those places.

So a lattice gets cubes, pins get cells that are tall at mid height, and straight fins get cells that are long as well.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import distance_transform_edt

from finforge.geometry.channel import Array
from finforge.simulation.case import Case, OpenAir
from finforge.solver.grid import ACROSS, ALONG, UP, Grid

DUCT_BEFORE, DUCT_AFTER = 0.6, 1.6
"""In fin heights, or in pitches if those are longer."""
_FACING = 0.3  # the least part of a wall's normal that lies along an axis, for the wall to need fine cells along it
_GROWTH = 0.16  # mm of cell for each mm from a wall, at normal quality
_TALLEST, _LONGEST = 3.0, 20.0  # in cell sizes
_FEWEST_ACROSS, _FEWEST_UP = 6, 10
_VECTOR = 8  # cells along the flow come in multiples of this, which the processor takes at once
_SAMPLES = 8  # to a cell, of the function that sizes them
_SKIN_FACETS = 0.008  # mm: the facets of a curved skin lie within this of it
_FEWEST_IN_A_CLIMB = 45
_FAR_GROWTH, _NEAR = 0.14, 20  # more growth in open air, from about this many cell sizes away from the part
_OUTER_SAMPLES = 400


@dataclass(frozen=True, kw_only=True)
class Margins:
    """How far open air reaches from the part, in its sizes."""

    before: float
    after: float
    above: float
    """Away from the mounting face, and from a plate's sides."""


_IN_A_STREAM = Margins(before=8, after=8, above=16)
_STANDING = Margins(before=1.5, after=1.5, above=2.5)
_LYING_LEVEL = Margins(before=1.0, after=1.0, above=1.5)


def duct_lengths(height: float, pitch: float) -> tuple[float, float]:
    scale = max(height, min(pitch, 3 * height))
    return DUCT_BEFORE * scale, DUCT_AFTER * scale


def margins(air: OpenAir) -> Margins:
    if air.buoyancy is None:
        return _IN_A_STREAM
    return _LYING_LEVEL if air.is_level else _STANDING


def fluid_grid(case: Case, coarseness: float) -> Grid:
    """`coarseness` scales every cell; it is 1 at normal quality."""
    if case.open_air:
        return _open_grid(case, case.open_air, coarseness)
    channel, sizing = case.channel, _Sizing(case, coarseness)
    up = _divided(*sizing.along(UP, 0, channel.height, _tallest(case)))
    before, after = duct_lengths(channel.height, case.pitch)
    places, sizes = sizing.along(ALONG, -before, channel.length + after, _LONGEST * case.spacing)
    along = _pieced([-before, 0, channel.length, channel.length + after], places, sizes, whole_vectors=True)
    return Grid((_evenly_across(case, coarseness), up, along), channel.curvature, channel.height / 2)


def _open_grid(case: Case, air: OpenAir, coarseness: float) -> Grid:
    """It starts at the mounting face, so the base and the shroud stand in the air like the rest of the metal."""
    channel, sizing, room = case.channel, _Sizing(case, coarseness), margins(air)

    def faces(axis: int, marks: list[float], before: float, after: float, largest: float) -> Array:
        """Through the marks, which are on the part, and then outward in ever larger cells."""
        places, sizes = sizing.along(axis, marks[0], marks[-1], largest)
        start, stop = marks[0] - before * air.size, marks[-1] + after * air.size
        outside = np.geomspace(case.spacing / _SAMPLES, max(before, after, 1) * air.size, _OUTER_SAMPLES)
        growth = coarseness * (_GROWTH * outside + _FAR_GROWTH * outside**2 / (outside + _NEAR * case.spacing))
        places = np.r_[marks[0] - outside[::-1], places, marks[-1] + outside]
        sizes = np.r_[sizes[0] + growth[::-1], sizes, sizes[-1] + growth]
        stations = sorted({start, *marks, stop})
        return _pieced(stations, places, sizes, whole_vectors=axis == ALONG, fewest=1)

    up = faces(UP, [-channel.base, 0, channel.height, channel.top], 0, room.above, _tallest(case))
    widest = max(_TALLEST * case.spacing, air.size / _FEWEST_IN_A_CLIMB)
    longest = widest if air.is_level else _LONGEST * case.spacing
    if air.halved_along:
        along = faces(ALONG, [channel.length / 2, channel.length], 0, room.after, longest)
    else:
        along = faces(ALONG, [0, channel.length], room.before, room.after, longest)
    beside = 0 if channel.curvature else room.above
    if not air.all_round:
        across = _evenly_across(case, coarseness)
    elif air.halved_across:
        across = faces(ACROSS, [channel.width / 2, channel.width], 0, beside, widest)
    else:
        across = faces(ACROSS, [0, channel.width], beside, beside, widest)
    repeats = not air.all_round or (channel.closed and not air.halved_across)
    return Grid((across, up, along), channel.curvature, channel.height / 2, repeats)


class _Sizing:
    def __init__(self, case: Case, coarseness: float) -> None:
        self._case, self._coarseness = case, coarseness
        corners = case.triangles
        normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
        self._facing = np.abs(normals) > _FACING * np.linalg.norm(normals, axis=1, keepdims=True)

    def along(self, axis: int, start: float, stop: float, largest: float) -> tuple[Array, Array]:
        """Places along an axis, and the size of a cell at each."""
        spacing = self._case.spacing
        places = np.linspace(start, stop, 1 + math.ceil(_SAMPLES * (stop - start) / spacing))
        corners = self._case.triangles[self._facing[:, axis], :, axis]
        first, last = np.searchsorted(places, [corners.min(axis=1), corners.max(axis=1)]).clip(max=len(places) - 1)
        begun, ended = (np.bincount(ends, minlength=len(places) + 1).cumsum()[:-1] for ends in (first, last + 1))
        distance = distance_transform_edt(begun == ended, sampling=places[1] - places[0])
        return places, self._coarseness * np.minimum(spacing + _GROWTH * distance, largest)


def _tallest(case: Case) -> float:
    return min(_TALLEST * case.spacing, case.channel.height / _FEWEST_UP)


def _evenly_across(case: Case, coarseness: float) -> Array:
    channel = case.channel
    widest = channel.width * float(channel.scale_factor(0.6 * channel.height))
    return np.linspace(0, channel.width, 1 + max(_FEWEST_ACROSS, round(widest / (coarseness * case.spacing))))


def _pieced(stations: list[float], places: Array, sizes: Array, whole_vectors: bool, fewest: int = 3) -> Array:
    """Faces from the first station to the last, with one at each."""
    faces = np.array(stations[:1], float)
    for start, stop in pairwise(stations):
        some = np.linspace(start, stop, len(places))
        cells_so_far = len(faces) - 1 if whole_vectors and stop == stations[-1] else None
        faces = np.r_[faces, _divided(some, np.interp(some, places, sizes), cells_so_far, fewest)[1:]]
    return faces


def _divided(places: Array, sizes: Array, cells_so_far: int | None = None, fewest: int = 3) -> Array:
    """Faces from the first place to the last. With `cells_so_far`, they bring the count to a whole vector."""
    passed = np.r_[0, np.cumsum(2 * np.diff(places) / (sizes[:-1] + sizes[1:]))]
    count = max(fewest, round(passed[-1]))
    if cells_so_far is not None:
        count += -(cells_so_far + count) % _VECTOR
    return np.interp(np.linspace(0, passed[-1], count + 1), passed, places)


def metal_grid(case: Case, fluid: Grid) -> tuple[Grid, tuple[Array, ...]]:
    """The fluid's grid with layers for the base and the shroud, and the planes that `MetalNetwork` takes."""
    if case.open_air:
        return fluid, _planes(case, fluid)
    channel, (across, up, along) = case.channel, fluid.faces

    def layers(thickness: float, first: float) -> Array:
        """From the channel outward, each half as thick again as the last."""
        count = math.ceil(math.log(1 + thickness / (2 * first)) / math.log(1.5))
        depths = np.cumsum(1.5 ** np.arange(count))
        return thickness * depths / depths[-1]

    base = -layers(channel.base, fluid.widths[UP][0])[::-1]
    shroud = channel.height + layers(channel.shroud, fluid.widths[UP][-1]) if channel.shroud else np.zeros(0)
    grid = Grid((across, np.concatenate([base, up, shroud]), along), fluid.curvature, fluid.middle)
    return grid, _planes(case, grid)


def _planes(case: Case, grid: Grid) -> tuple[Array, ...]:
    channel, (across, up, along) = case.channel, (faces[:-1].copy() for faces in grid.faces)
    root, tips = (int(np.abs(grid.faces[UP] - h).argmin()) for h in (0, channel.height))
    clear = min(_SKIN_FACETS, grid.widths[UP][root] / 4, channel.base / 4)
    up[[0, root]] += clear
    if channel.shroud:
        up[tips] -= clear
    if case.open_air:
        up[np.abs(up - channel.top).argmin()] += clear
    along[along <= 0] -= clear
    along[along >= channel.length] += clear
    along[0] = min(along[0], -clear)  # nothing passes a mirror
    if case.has_edges:
        across[across <= 0] -= clear
        across[across >= channel.width] += clear
        across[0] = min(across[0], -clear)
    return across, up, along
