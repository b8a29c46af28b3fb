"""The narrows that are under their limit, over more area than facets or chance explain."""

import math
from dataclasses import dataclass

import numpy as np

from finforge.design.process import Limits
from finforge.geometry.channel import Array
from finforge.mesh.samples import Samples
from finforge.orientation.narrows import STUB, Narrows
from finforge.orientation.probe import Probe, fan

_FLAT = math.cos(math.radians(0.02))  # parallel but for rounding
_LEAST_HALF = 0.4  # of a strut's diameter: a ray off the middle of a half or a quarter of it is short of the radius
# Facets make a curved wall that is exactly on its limit measure a little under it, here and there. So the further
# under, the less area is asked for. These are fractions of the limit.
_SURELY_UNDER = 0.92  # on any area that counts
_MOSTLY_UNDER = 0.95  # on most of a broad patch
_UNDER = 0.985  # on a broad patch between flat faces, which facets do not spoil
_LEAST_WALL_MM2, _LEAST_GAP_MM2, _BROAD_MM2 = 0.4, 1.5, 4.0
_LEAST_SAMPLES = 4
_SKY_FANS = ((90, 1), (45, 6), (15, 12), (4, 24))  # degrees above a face, and rays
_OFF_THE_FACE = 0.02


@dataclass(frozen=True)
class Undersize:
    """Samples all over the part, and the size of the metal or the air at each."""

    samples: Samples
    across: Array


@dataclass(frozen=True, kw_only=True)
class ThinMetal:
    walls: Undersize
    struts: Undersize
    trimmed: Undersize
    """Struts that the part's own outer face halves. That is no design fault if the whole strut would do."""


def undersize_metal(probe: Probe, metal: Narrows, limits: Limits, area_fraction: float = 1.0) -> ThinMetal:
    """`area_fraction` scales the areas that count."""
    found = metal[metal.across < _UNDER * np.where(metal.is_rod, limits.min_strut, limits.min_wall)]
    halved = (found.width < STUB * found.across) & (found.across >= _LEAST_HALF * limits.min_strut)
    near, far = _on_hull(probe, np.array([found.samples.faces[halved], found.hit[halved]]))
    halved[halved] = near != far
    least = np.where(found.is_rod, limits.min_strut, limits.min_wall)

    def among(chosen: Array) -> Undersize:
        return _faults(probe, found[chosen], least[chosen], _LEAST_WALL_MM2, area_fraction)

    return ThinMetal(walls=among(~found.is_rod & ~halved), struts=among(found.is_rod & ~halved), trimmed=among(halved))


def undersize_air(probe: Probe, air: Narrows, limits: Limits, area_fraction: float = 1.0) -> Undersize:
    return _faults(probe, air[air.across < _UNDER * limits.min_gap], limits.min_gap, _LEAST_GAP_MM2, area_fraction)


def _on_hull(probe: Probe, faces: Array) -> Array:
    """Which of these faces have the whole part behind them, so that no ray from them meets it."""
    distinct, index = np.unique(faces, return_inverse=True)
    centres, normals = probe.mesh.vertices[probe.mesh.faces[distinct]].mean(axis=1), probe.normals[distinct]
    outer = np.ones(len(distinct), bool)
    for elevation, count in _SKY_FANS:
        angle = math.radians(elevation)
        ways = math.sin(angle) * normals[outer, None] + math.cos(angle) * fan(normals[outer], count)
        distance, _ = probe.cast((centres + _OFF_THE_FACE * normals)[outer, None], ways)
        outer[outer] = np.isinf(distance).all(axis=1)
    return outer[index].reshape(faces.shape)


def _faults(probe: Probe, found: Narrows, limit: Array | float, least_area: float, area_fraction: float) -> Undersize:
    least_area, broad = area_fraction * least_area, area_fraction * _BROAD_MM2
    samples = probe.spread(found.samples)
    fraction = probe.spread_values(found.across / limit)
    flat = probe.spread_values((found.facing > _FLAT) & ~found.is_rod)

    patch = samples.patch_numbers()
    area = np.bincount(patch, samples.areas)
    area_under = np.bincount(patch, np.where(fraction < _MOSTLY_UNDER, samples.areas, 0))
    faulty = ((area >= broad) & (area_under > area / 2))[patch]
    faulty |= _covering(samples, fraction < _SURELY_UNDER, least_area)
    faulty |= _covering(samples, flat, broad)
    return Undersize(samples[faulty], probe.spread_values(found.across)[faulty])


def _covering(samples: Samples, marked: Array, least_area: float) -> Array:
    """The marked samples that form patches of some area."""
    patch = samples[marked].patch_numbers()
    large = (np.bincount(patch, samples.areas[marked]) >= least_area) & (np.bincount(patch) >= _LEAST_SAMPLES)
    covering = np.zeros(len(samples), bool)
    covering[marked] = large[patch]
    return covering
