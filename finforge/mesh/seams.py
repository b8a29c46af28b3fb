"""Opening tiles where they meet, so that their rims hold the same vertices in the same order."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from finforge.geometry.channel import Array, Channel
from finforge.geometry.triangles import Mesh

_ON_PLANE = 1e-6
_SAME_POINT = 4e-5
_SAME_GLANCING_POINT = 1e-3  # where a face glances the seam, the hair between two tiles' cuts moves a corner this far
_ON_EDGE = 2e-4
_LONGEST_RUN = 200  # points on one straight side
_SLANT = np.array([0.8317, 0.5552])  # a direction that no outline follows, to sort points along
_NEIGHBOURS = np.arange(-4, 4)


class SeamError(Exception):
    """Two tiles do not meet in the same outline, so the seam must go elsewhere."""


@dataclass(frozen=True)
class Plane:
    channel: Channel
    axis: int
    at: float

    def flatten(self, points: Array) -> tuple[Array, Array]:
        """Which points lie in the plane, and their two coordinates in it."""
        if self.axis == 2:
            return np.abs(points[:, 2] - self.at) < _ON_PLANE, points[:, :2]
        local = self.channel.locate(points, self.at)
        return np.abs(local[:, 0] - self.at) < _ON_PLANE, local[:, 1:]

    def lift(self, flat: Array) -> Array:
        if self.axis == 2:
            return np.column_stack([flat, np.full(len(flat), self.at)])
        return self.channel.place(self.at, flat[:, 0], flat[:, 1])


@dataclass
class Rim:
    """The outline of a tile's cut face. It runs the same way on both sides of a seam."""

    plane: Plane
    cap: Array
    """Which faces lie in the cut."""
    vertices: Array
    following: Array
    """For each of `vertices`, the position of the next one."""
    points: Array
    forward: bool
    """Whether the tile's own edges run the way that `following` does."""

    @classmethod
    def of(cls, mesh: Mesh, plane: Plane, forward: bool) -> "Rim":
        on_plane, flat = plane.flatten(mesh.vertices)
        cap = mesh.within(on_plane)
        tail, head = (ends.astype(np.int64) for ends in Mesh(mesh.vertices, mesh.faces[cap]).edges)
        outer = ~np.isin(tail * len(flat) + head, head * len(flat) + tail)
        tail, head = (head[outer], tail[outer]) if forward else (tail[outer], head[outer])
        order = np.argsort(tail)
        tail, head = tail[order], head[order]
        if (tail[1:] == tail[:-1]).any() or mesh.used(~cap)[on_plane].sum() != len(tail):
            raise SeamError("the surface touches the seam without crossing it")
        return cls(plane, cap, tail, np.searchsorted(tail, head), flat[tail], forward)


class Seam:
    """The common outline of all the rims that meet at one place in the period.

    Rims agree in their corners, but the kernel also leaves vertices on their straight sides, differently on each.
    """

    @classmethod
    def of(cls, rims: list[Rim]) -> "Seam":
        try:
            return cls(rims, same_within=_SAME_POINT)
        except SeamError:
            return cls(rims, same_within=_SAME_GLANCING_POINT)

    def __init__(self, rims: list[Rim], same_within: float) -> None:
        self._same_within = same_within
        self.points, self.following = rims[0].points.copy(), rims[0].following.copy()
        self._places = {id(rims[0]): np.arange(len(self.points))}
        for rim in rims[1:]:
            self._places[id(rim)] = self._take_in(rim)

    def _take_in(self, rim: Rim) -> Array:
        place = _match(rim.points, self.points, self._same_within)
        known = place >= 0
        if len(np.unique(place[known])) != known.sum():
            raise SeamError("two vertices of a rim fall together")
        added = np.flatnonzero(~known)
        place[added] = len(self.points) + np.arange(len(added))
        self.points = np.concatenate([self.points, rim.points[added]])
        self.following = np.concatenate([self.following, np.full(len(added), -1)])
        for start in np.flatnonzero(known & ~known[rim.following]):
            run, stop = list[int](), rim.following[start]
            while not known[stop]:
                run.append(place[stop])
                stop = rim.following[stop]
            first, last = place[start], place[stop]
            run += self._between(first, last)
            run.sort(key=lambda index: float(np.linalg.norm(self.points[index] - self.points[first])))
            self.following[[first, *run]] = [*run, last]
        if (self.following < 0).any():
            raise SeamError("one rim has a loop that the other lacks")
        return place

    def _between(self, first: int, last: int) -> list[int]:
        """The points after `first` and before `last`, which must lie on the straight line between them."""
        run, index = list[int](), self.following[first]
        while index != last:
            if index in (first, -1) or len(run) > _LONGEST_RUN:
                raise SeamError("the rims take different ways")
            run.append(index)
            index = self.following[index]
        way, offsets = self.points[last] - self.points[first], self.points[run] - self.points[first]
        if (np.abs(offsets @ (way[1], -way[0])) > _ON_EDGE * np.linalg.norm(way)).any():
            raise SeamError("the rims take different ways")
        return run

    def fit(self, rim: Rim, mesh: Mesh) -> tuple[Mesh, Array]:
        """Give an open mesh the vertices that its rim lacks. Returns it, and its vertex at each point of the seam."""
        place = self._places[id(rim)]
        vertex = np.full(len(self.points), -1)
        vertex[place] = rim.vertices
        lacking = np.flatnonzero(vertex < 0)
        vertex[lacking] = len(mesh.vertices) + np.arange(len(lacking))
        vertices = np.concatenate([mesh.vertices, rim.plane.lift(self.points[lacking])])

        runs: dict[tuple[int, int], list[int]] = {}
        for start in np.flatnonzero(self.following[place] != place[rim.following]):
            first, last = place[start], place[rim.following[start]]
            run = vertex[[first, *self._between(first, last), last]].tolist()
            if not rim.forward:
                run.reverse()
            runs[run[0], run[-1]] = run
        if sum(len(run) - 2 for run in runs.values()) != len(lacking):
            raise SeamError("one rim has a loop that the other lacks")
        faces, fans = mesh.faces.copy(), []
        tail, head = mesh.edges
        for edge in np.flatnonzero(np.isin(tail, [first for first, _ in runs])):
            if (tail[edge], head[edge]) in runs:
                run = runs[tail[edge], head[edge]]
                apex = mesh.faces[edge // 3, (edge + 2) % 3]
                faces[edge // 3] = run[0], run[1], apex
                fans += [(a, b, apex) for a, b in pairwise(run[1:])]
        return Mesh(vertices, np.concatenate([faces, np.array(fans, np.int32).reshape(-1, 3)])), vertex


def _match(points: Array, known: Array, within: float) -> Array:
    """For each point, the index of the known point in the same place, or -1."""
    if not len(known):
        return np.full(len(points), -1)
    order = np.argsort(known @ _SLANT)
    near = np.searchsorted(known[order] @ _SLANT, points @ _SLANT)[:, None] + _NEIGHBOURS
    near = order[near.clip(0, len(known) - 1)]
    distance = np.linalg.norm(known[near] - points[:, None], axis=2)
    return np.where(distance.min(axis=1) < within, near[np.arange(len(points)), distance.argmin(axis=1)], -1)
