"""The search for the build direction that needs the least support."""

import math
from dataclasses import dataclass

import numpy as np

from finforge.design.process import Limits
from finforge.geometry.channel import Array
from finforge.geometry.truss import sphere_points
from finforge.mesh.samples import sample
from finforge.orientation.islands import Islands, find_islands
from finforge.orientation.overhangs import Overhangs, find_overhangs, too_flat
from finforge.orientation.placement import ON_PLATE, outside_build_volume
from finforge.orientation.probe import Probe

_AXES = np.array([[0, 0, 1], [0, 1, 0], [1, 0, 0], [0, 0, -1], [0, -1, 0], [-1, 0, 0]], float)
_SAMPLES, _FINEST_SPACING = 40_000, 0.2
_LARGEST_FLATS, _OTHER_DIRECTIONS, _SHORTLIST = 8, 200, 7
_HULL_WAYS = sphere_points(100)
_ALIKE = 0.98  # the cosine between two directions that are not both worth a full check
_LEVEL = 0.9999
_LEAST_FOOT = 0.002  # of the part's area must lie on the plate for it to stand by itself
# Costs, in mm² of outer overhang. All are assumed.
_ENCLOSED_COST = 4.0  # for each mm² whose supports cannot be removed
_ISLAND_COST = 5.0  # a small pillar
_HEIGHT_COST = 0.01  # for each mm, which settles ties
_PROPPING_COST = 0.03  # for each mm² of a part that does not stand by itself
_WORTH_TURNING, _TRIFLE = 1.2, 1.0


@dataclass(frozen=True)
class Stance:
    """A part with one direction up, and all that then needs support."""

    up: Array
    overhangs: Overhangs
    islands: Islands

    @classmethod
    def of(cls, probe: Probe, up: Array, limits: Limits) -> "Stance":
        return cls(up, find_overhangs(probe, up, limits), find_islands(probe, up))


def best_direction(probe: Probe, limits: Limits) -> Array:
    """Many directions are ranked by their flat downward area, and the best few are checked in full."""
    best = _Search(probe, limits).cheapest(under=math.inf)
    assert best is not None
    return best.up


def better_stance(probe: Probe, limits: Limits, present: Stance) -> Stance | None:
    """One that fits the machine if the present does not, or else needs clearly less support."""
    search = _Search(probe, limits)
    if search.fits(present.up):
        cost = search.footing_cost(present.up) + _overhang_cost(present.overhangs) + _island_cost(present.islands)
        best = search.cheapest(under=(cost - _TRIFLE) / _WORTH_TURNING, besides=present.up)
    else:
        best = search.cheapest(under=math.inf, besides=present.up)
    return best if best and search.fits(best.up) else None


def _overhang_cost(overhangs: Overhangs) -> float:
    return float(np.where(overhangs.enclosed, _ENCLOSED_COST, 1.0) @ overhangs.areas)


def _island_cost(islands: Islands) -> float:
    return _ISLAND_COST * len(islands.rises)


class _Search:
    def __init__(self, probe: Probe, limits: Limits) -> None:
        self.probe, self.limits = probe, limits
        self.area = float(probe.mesh.areas.sum())
        self.samples = sample(probe.mesh, max(_FINEST_SPACING, math.sqrt(self.area / _SAMPLES)))
        self.hull = _outermost(probe.spread_points(_outermost(probe.period.vertices)))

    def cheapest(self, under: float, besides: Array | None = None) -> Stance | None:
        """A direction is dropped as soon as its cost so far is too high, since each term takes longer to find."""
        best = None
        for up in self._shortlist():
            cost = self.footing_cost(up)
            if cost >= under or (besides is not None and up @ besides > _LEVEL):
                continue
            quick_samples = None if self.probe.repeats_about(up) else self.samples
            overhangs = find_overhangs(self.probe, up, self.limits, quick_samples)
            cost += _overhang_cost(overhangs)
            if cost >= under:
                continue
            islands = find_islands(self.probe, up)
            cost += _island_cost(islands)
            if cost < under:
                best, under = Stance(up, overhangs, islands), cost - _HEIGHT_COST
        return best

    def fits(self, up: Array) -> bool:
        return outside_build_volume(self.hull, up, self.limits) is None

    def footing_cost(self, up: Array) -> float:
        return self._propping(self._foot_area(up)) + _HEIGHT_COST * float(np.ptp(self.hull @ up))

    def _shortlist(self) -> list[Array]:
        """The best by the quick measure, then those in which the part stands by itself, then the rest."""
        candidates = np.concatenate([_AXES, self._onto_largest_flats(), sphere_points(_OTHER_DIRECTIONS)])
        feet = [self._foot_area(up) for up in candidates]
        scores = [
            round(self.samples.areas @ too_flat(self.samples.normals, up, self.limits) - foot + self._propping(foot), 3)
            for up, foot in zip(candidates, feet, strict=True)
        ]
        ranked = np.argsort(scores, kind="stable").tolist()
        fitting = [index for index in ranked if self.fits(candidates[index])] or ranked
        standing = [index for index in fitting if self._propping(feet[index]) == 0]
        shortlist = [candidates[fitting[0]]]
        for up in candidates[standing + fitting]:
            if len(shortlist) < _SHORTLIST and all(up @ other < _ALIKE for other in shortlist):
                shortlist.append(up)
        return shortlist

    def _onto_largest_flats(self) -> Array:
        normals = self.samples.normals
        rounded = np.round(100 * normals) @ [1, 1e3, 1e6]
        _, first, counts = np.unique(rounded, return_index=True, return_counts=True)
        return -normals[first[np.argsort(-counts)[:_LARGEST_FLATS]]]

    def _foot_area(self, up: Array) -> float:
        level = np.flatnonzero(self.samples.normals @ up < -_LEVEL)
        if not len(level):
            return 0.0
        heights = self.samples.points @ up
        floor = min((self.hull @ up).min(), heights.min())
        return float(self.samples.areas[level[heights[level] < floor + ON_PLATE]].sum())

    def _propping(self, foot_area: float) -> float:
        return 0.0 if foot_area > _LEAST_FOOT * self.area else _PROPPING_COST * self.area


def _outermost(points: Array) -> Array:
    return points[np.unique([(points @ way).argmax() for way in _HULL_WAYS])]
