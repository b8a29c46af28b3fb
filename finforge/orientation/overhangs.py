"""Faces that are too flat to print with nothing under them, for one build direction."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from finforge.design.process import Limits
from finforge.geometry.channel import Array
from finforge.geometry.truss import sphere_points
from finforge.mesh.samples import Samples
from finforge.orientation.placement import ON_PLATE
from finforge.orientation.probe import Probe, chords, fan

_ANGLE_SLACK, _LENGTH_SLACK = 0.5, 1.02  # a slope or a span exactly on its limit passes
_LEAST_MM2, _LEAST_FRACTION = 0.5, 0.1  # of a patch must hang for it to count
_FALLS = (1, 0.72, 0.54)  # of the overhang angle. The shallower rays find the sides of an arch
_RAYS_IN_A_FAN = 24
_SKY = sphere_points(64)
_OPEN_SKY = 0.2  # of the directions under a face: with fewer clear, no tool reaches its supports
# The most points that are tried in one patch, for whether it hangs and whether it is enclosed.
_POINTS, _QUICK_POINTS = (200, 25), (40, 9)


@dataclass(frozen=True)
class Overhangs:
    """The patches that need support."""

    samples: Samples
    patch: Array
    """Of each sample."""
    areas: Array
    """Of each patch."""
    enclosed: Array
    """For each patch, whether its supports would be inside the part."""


def too_flat(normals: Array, up: Array, limits: Limits) -> Array:
    return normals @ up < -math.cos(math.radians(limits.overhang_angle - _ANGLE_SLACK))


def find_overhangs(probe: Probe, up: Array, limits: Limits, samples: Samples | None = None) -> Overhangs:
    """`samples` of the whole mesh stand in for the probe's own, for a quicker answer."""
    to_hang, to_look_from = _POINTS if samples is None else _QUICK_POINTS
    alike = samples is None and probe.repeats_about(up)
    if samples is None:
        of_period = probe.samples[too_flat(probe.samples.normals, up, limits)] if alike else probe.samples
        samples = probe.spread(of_period)
    floor = (probe.mesh.vertices @ up).min()
    samples = samples[too_flat(samples.normals, up, limits) & (samples.points @ up > floor + ON_PLATE)]

    flat = _Patches(samples, samples.patch_numbers(), alike)
    flat = flat.only(flat.areas > _LEAST_MM2)
    fraction = flat.fraction(to_hang, lambda some: _hanging(probe, some.points, up, limits))
    hanging = flat.only((fraction > _LEAST_FRACTION) & (fraction * flat.areas > _LEAST_MM2))
    enclosed = hanging.fraction(to_look_from, lambda some: _hemmed_in(probe, some, up)) > 0.5
    return Overhangs(samples=hanging.samples, patch=hanging.numbers, areas=hanging.areas, enclosed=enclosed)


class _Patches:
    def __init__(self, samples: Samples, numbers: Array, copies_alike: bool) -> None:
        self.samples, self.numbers, self.copies_alike = samples, numbers, copies_alike
        self.areas = np.bincount(numbers, samples.areas)

    def only(self, chosen: Array) -> "_Patches":
        kept = chosen[self.numbers]
        return _Patches(self.samples[kept], (np.cumsum(chosen) - 1)[self.numbers[kept]], self.copies_alike)

    def fraction(self, points: int, test: Callable[[Samples], Array]) -> Array:
        """How much of each patch passes a costly test, judged at points that part its area evenly."""
        order = np.lexsort([self.samples.originals, self.numbers])
        patch = self.numbers[order]
        reached = np.cumsum(self.samples.areas[order] / self.areas[patch])
        weights = np.diff(np.round(points * reached), prepend=0)
        tried, patch, weights = order[weights > 0], patch[weights > 0], weights[weights > 0]
        identity = self.samples.originals[tried] if self.copies_alike else tried
        _, distinct, same_as = np.unique(identity, return_index=True, return_inverse=True)
        passed = test(self.samples[tried[distinct]])[same_as]
        return np.bincount(patch[passed], weights[passed], len(self.areas)) / points


def _hanging(probe: Probe, points: Array, up: Array, limits: Limits) -> Array:
    """Which points are on neither a short ledge nor a short bridge.

    Rays fall away from each to the faces that it can grow out from.
    """
    ledge, bridge = _LENGTH_SLACK * limits.ledge, _LENGTH_SLACK * limits.bridge
    hanging = np.ones(len(points), bool)
    reach = np.full((len(points), _RAYS_IN_A_FAN), np.inf)
    flat = too_flat(probe.normals, up, limits)
    for fall in _FALLS:
        angle = math.radians(fall * limits.overhang_angle)
        ways = math.cos(angle) * fan(up, _RAYS_IN_A_FAN) - math.sin(angle) * up
        distance, hit = probe.cast(points[hanging, None], ways, within=max(ledge, bridge) / math.cos(angle))
        level_distance = np.where(flat[hit], np.inf, distance * math.cos(angle))
        reach[hanging] = np.minimum(reach[hanging], level_distance)
        hanging = (reach.min(axis=1) > ledge) & (chords(reach).min(axis=1) > bridge)
    return hanging


def _hemmed_in(probe: Probe, viewpoints: Samples, up: Array) -> Array:
    below = _SKY[_SKY @ up < 0.1]
    viewpoint, way = np.nonzero(viewpoints.normals @ below.T > 0)
    distance, _ = probe.cast(viewpoints.points[viewpoint], below[way])
    return np.bincount(viewpoint[np.isinf(distance)], minlength=len(viewpoints)) < _OPEN_SKY * len(below)
