"""A stator and its heatsink's base, cut into arc elements. Arrays are [radial, around, axial], and lengths metres.

A section with teeth or ducts is cut on half a pitch, from the middle of a slot or duct. Areas and volumes are those of
an element together with all its mirror images, so that heat is always that of the whole motor.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from finforge.geometry.channel import Array
from finforge.motor.network import Indices
from finforge.motor.regions import EMPTY, Zone

_RADIAL_STEPS = 24  # across all that is heated; half as many where the section is cut around too
_STEPS_AROUND = 6
_AXIAL_STEPS = 10
_AT_A_CORNER = 0.1  # the step at the corner of a duct or slot, as a fraction of its size

Span = tuple[float, float]
_GROWTH = 0.6  # of the step, with the distance from a corner
_COARSE_STEPS = 3  # at most, across what only passes heat on
_SAMPLES = 200
_SAME_PLACE = 1e-9


@dataclass(frozen=True)
class Elements:
    radii: Array
    angles: Array
    heights: Array
    """The three are the elements' edges, where the network's nodes lie."""
    region: Indices = field(repr=False)
    """Which region each element belongs to, or EMPTY."""

    @property
    def node_shape(self) -> tuple[int, int, int]:
        return len(self.radii), len(self.angles), len(self.heights)

    @property
    def images(self) -> float:
        return 2 * math.pi / self.angles[-1]

    @cached_property
    def inner(self) -> Array:
        return self.radii[:-1, None, None]

    @cached_property
    def outer(self) -> Array:
        return self.radii[1:, None, None]

    @cached_property
    def sweep(self) -> Array:
        """Each element's own angle."""
        return np.diff(self.angles)[None, :, None]

    @cached_property
    def length(self) -> Array:
        return np.diff(self.heights)[None, None, :]

    @cached_property
    def end_areas(self) -> tuple[Array, Array]:
        """Of the inner and the outer half of each element, square to z."""
        middle, angle = (self.inner + self.outer) / 2, self.sweep * self.images
        return angle * (middle**2 - self.inner**2) / 2, angle * (self.outer**2 - middle**2) / 2

    def volume_of(self, region: int) -> float:
        return float((sum(self.end_areas) * self.length * (self.region == region)).sum())

    def corner_fractions(self, region: int) -> Array:
        """For each node, the fraction of this region that lies nearest to it. They sum to 1."""
        inside = self.region == region
        halves = [area * self.length for area in self.end_areas]
        if not (halves[0] * inside).any():  # a contact has an area, but no volume
            halves = [self.sweep * self.length] * 2
        fractions = np.zeros(self.node_shape)
        for radial, around, axial in np.ndindex(2, 2, 2):
            corner(fractions, radial, around, axial)[...] += halves[radial] * inside
        return fractions / fractions.sum()


def corner(at_nodes: Array | Indices, radial: int, around: int, axial: int) -> Array | Indices:
    """The view of an array on nodes that has one corner of every element: 0 for the low side and 1 for the high."""
    sides = (slice(None, -1), slice(1, None))
    return at_nodes[sides[radial], sides[around], sides[axial]]


def cut(regions: list[Zone], half_pitch: float | None, refinement: int) -> Elements:
    """Every region's bounds become edges. Where regions overlap, the later one wins."""
    radii = _radii(regions, _RADIAL_STEPS // 2 if half_pitch else _RADIAL_STEPS, refinement)
    angles = _angles(regions, half_pitch, refinement) if half_pitch else np.array([0, 2 * math.pi])
    heights = _heights(regions, refinement)
    owner = np.full((len(radii) - 1, len(angles) - 1, len(heights) - 1), EMPTY)
    for index, region in enumerate(regions):
        around = within(angles, region.angles) if region.angles else np.ones(len(angles) - 1, dtype=bool)
        radial = within(radii, region.radii) & ((np.diff(radii) == 0) == bool(region.contact))
        owner[np.ix_(radial, around, within(heights, region.heights))] = index
    return Elements(radii=radii, angles=angles, heights=heights, region=owner)


def _radii(regions: list[Zone], steps: int, refinement: int) -> Array:
    """A contact's radius stands twice, with an element of no thickness between."""
    busy = [region.radii for region in regions if region.is_heated or region.angles]
    step = sum(outer - inner for inner, outer in set(busy) if not _is_inside((inner, outer), busy)) / steps
    corners = [
        (radius, _AT_A_CORNER * (region.radii[1] - region.radii[0]))
        for region in regions
        if region.angles
        for radius in region.radii
    ]
    radii = edges([region.radii for region in regions], step, refinement, fine=busy, corners=corners)
    contacts = [radii[np.abs(radii - region.radii[0]).argmin()] for region in regions if region.contact]
    return np.sort(np.r_[radii, contacts])


def _is_inside(span: tuple[float, float], others: list[tuple[float, float]]) -> bool:
    return any(other != span and other[0] <= span[0] and span[1] <= other[1] for other in others)


def _angles(regions: list[Zone], half_pitch: float, refinement: int) -> Array:
    features = [region.angles for region in regions if region.angles]
    corners = [(flank, _AT_A_CORNER * 2 * min(flank, half_pitch - flank)) for _, flank in features]
    whole = (0.0, half_pitch)
    return edges([whole, *features], half_pitch / _STEPS_AROUND, refinement, fine=[whole], corners=corners)


def _heights(regions: list[Zone], refinement: int) -> Array:
    """Steps are short at each end, where a boundary layer begins or heat turns to reach the heatsink."""
    stator, heatsink = regions[0].heights, regions[-1].heights
    overlap = min(stator[1], heatsink[1]) - max(stator[0], heatsink[0])
    corners = [(end, overlap / _AXIAL_STEPS / 2) for end in (*stator, *heatsink)]
    step = max(end - start for start, end in (stator, heatsink)) / _AXIAL_STEPS
    first_half = (stator[0], sum(stator) / 2)  # with cooled ends, the hot spot lies in the middle
    return edges([stator, first_half, heatsink], step, refinement, fine=[stator, heatsink], corners=corners)


def edges(
    spans: list[Span], step: float, refinement: int, fine: list[Span], corners: list[tuple[float, float]]
) -> Array:
    """Every span's ends, and between them steps of at most `step` inside the `fine` spans.

    Each of the `corners` is a place and the step there, from which the steps grow.
    """
    bounds = sorted(bound for span in spans for bound in span)
    found = [bounds[0]]
    for start, end in pairwise(bounds):
        if end - start < _SAME_PLACE:
            continue
        is_fine = any(low <= (start + end) / 2 <= high for low, high in fine)
        places = np.linspace(start, end, _SAMPLES + 1)
        middles = (places[:-1] + places[1:]) / 2
        steps = np.full(_SAMPLES, step if is_fine else max(step, (end - start) / _COARSE_STEPS))
        for place, shortest in corners:
            steps = np.minimum(steps, shortest + _GROWTH * np.abs(middles - place))
        counted = np.r_[0, np.cumsum(np.diff(places) / steps)]
        count = max(math.ceil(counted[-1] - 1e-6), 1) * refinement
        found.extend(np.interp(np.linspace(0, counted[-1], count + 1)[1:], counted, places))
    return np.array(found)


def within(cuts: Array, span: Span) -> NDArray[np.bool_]:
    """Which of the intervals between `cuts` lie in the span."""
    middles = (cuts[:-1] + cuts[1:]) / 2
    return (span[0] - _SAME_PLACE <= middles) & (middles <= span[1] + _SAME_PLACE)
