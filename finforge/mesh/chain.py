"""A row of copies of a few open tiles. It can be measured and pruned without ever being laid out in full."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from finforge.geometry.channel import Array, Channel
from finforge.geometry.tiling import Row
from finforge.geometry.triangles import Mesh, components
from finforge.mesh.seams import Plane, Rim, Seam


@dataclass(frozen=True, eq=False)
class Link:
    """An open tile. Its first vertices are its far rim; its last `shared` are the far rim of the link before."""

    mesh: Mesh
    shared: int

    @property
    def own(self) -> int:
        return len(self.mesh.vertices) - self.shared

    def subset(self, faces: Array) -> "Link":
        return Link(self.mesh.subset(faces), int(self.mesh.used(faces)[self.own :].sum()))


@dataclass(frozen=True)
class Chain:
    channel: Channel
    steps: tuple[tuple[Link, tuple[float, float]], ...]
    """Each link in turn, and how far it is moved in u and z."""

    @classmethod
    def whole(cls, channel: Channel, mesh: Mesh) -> "Chain":
        return cls(channel, ((Link(mesh, 0), (0.0, 0.0)),))

    @classmethod
    def of(cls, channel: Channel, row: Row, tiles: list[Mesh]) -> "Chain":
        """Join closed tiles, one for each span of the row. Raises SeamError if they do not fit."""
        rims, seams = _rims_and_seams(channel, row, tiles)

        def opened(tile: int, near: bool, far: bool) -> Link:
            sides = [side for side, is_open in ((2 * tile, near), (2 * tile + 1, far)) if is_open]
            mesh, ends = tiles[tile], [np.zeros(0, int), np.zeros(0, int)]
            if sides:
                mesh = Mesh(mesh.vertices, mesh.faces[~np.any([rims[side].cap for side in sides], axis=0)])
            for side in sides:
                mesh, ends[side % 2] = seams[side].fit(rims[side], mesh)
            inner = mesh.used(np.ones(len(mesh.faces), bool))
            inner[np.concatenate(ends)] = False
            old = np.concatenate([ends[1], np.flatnonzero(inner), ends[0]])
            new = np.zeros(len(inner), np.int32)
            new[old] = np.arange(len(old))
            return Link(Mesh(mesh.vertices[old], new[mesh.faces]), len(ends[0]))

        links: dict[tuple[int, bool, bool], Link] = {}
        steps = []
        for index, (tile, shift) in enumerate(row.steps):
            near = row.closed or index > 0
            far = row.closed or index < len(row.steps) - 1
            if (tile, near, far) not in links:
                links[tile, near, far] = opened(tile, near, far)
            steps.append((links[tile, near, far], row.offset(shift)))
        return cls(channel, tuple(steps))

    def distinct(self) -> Iterator[tuple[Mesh, tuple[float, float], int]]:
        """Each different mesh, the offset of one of its copies, and their number."""
        offsets = dict(self.steps)
        for link, count in Counter(link for link, _ in self.steps).items():
            yield link.mesh, offsets[link], count

    @property
    def triangles(self) -> int:
        return sum(len(link.mesh.faces) for link, _ in self.steps)

    def welded(self) -> Mesh:
        starts = np.cumsum([0, *(link.own for link, _ in self.steps)])
        vertices, faces = np.empty((starts[-1], 3)), np.empty((self.triangles, 3), np.int32)
        done = 0
        for k, (link, (across, along)) in enumerate(self.steps):
            vertices[starts[k] : starts[k + 1]] = self.channel.shift(link.mesh.vertices[: link.own], across, along)
            before = starts[(k - 1) % len(self.steps)]
            index = np.r_[starts[k] + np.arange(link.own), before + np.arange(link.shared)].astype(np.int32)
            faces[done : done + len(link.mesh.faces)] = index.take(link.mesh.faces)
            done += len(link.mesh.faces)
        return Mesh(vertices, faces)

    def shells(self) -> "Shells":
        local = {link: link.mesh.shells() for link in dict(self.steps)}
        sizes = {link: int(label.max(initial=-1)) + 1 for link, label in local.items()}
        starts = np.cumsum([0, *(sizes[link] for link, _ in self.steps)])
        meetings: dict[tuple[Link, Link], Array] = {}
        pairs = []
        for k, (link, _) in enumerate(self.steps):
            before = self.steps[k - 1][0]
            if (before, link) not in meetings:
                met = np.column_stack([local[before][: link.shared], local[link][link.own :]])
                meetings[before, link] = np.unique(met, axis=0)
            pairs.append(meetings[before, link] + (starts[(k - 1) % len(self.steps)], starts[k]))
        earlier, later = np.concatenate(pairs).T
        label = components(starts[-1], earlier, later)
        of_face = {link: vertex_label[link.mesh.faces[:, 0]] for link, vertex_label in local.items()}
        volumes = {link: np.bincount(of_face[link], link.mesh.volumes, sizes[link]) for link in local}
        total = np.bincount(label, np.concatenate([volumes[link] for link, _ in self.steps]))
        return Shells(chain=self, volumes=total, piece_of_face=of_face, shell_of_piece=np.split(label, starts[1:-1]))


def _rims_and_seams(channel: Channel, row: Row, tiles: list[Mesh]) -> tuple[dict[int, Rim], dict[int, Seam]]:
    """By side: 2t is the near face of tile t, and 2t + 1 its far face. Sides that ever meet share one seam."""
    order = [tile for tile, _ in row.steps]
    if row.closed:
        order.append(order[0])
    meeting = np.array([(2 * before + 1, 2 * after) for before, after in set(pairwise(order))], int).reshape(-1, 2)
    seam_of = components(2 * len(tiles), meeting[:, 0], meeting[:, 1])
    rims = {}
    for side in np.unique(meeting).tolist():
        tile, end = divmod(side, 2)
        rims[side] = Rim.of(tiles[tile], Plane(channel, row.axis, row.spans[tile][end]), forward=end == 1)
    seams = {k: Seam.of([rim for side, rim in rims.items() if seam_of[side] == k]) for k in set(seam_of[list(rims)])}
    return rims, {side: seams[seam_of[side]] for side in rims}


@dataclass(frozen=True)
class Shells:
    """The closed surfaces of a chain."""

    chain: Chain
    volumes: Array
    """Of each shell; a cavity's is negative."""
    piece_of_face: dict[Link, Array]
    shell_of_piece: list[Array]
    """For each step of the chain."""

    def mounted(self) -> int:
        """The shell that holds the mounting face."""
        link = self.chain.steps[0][0]
        lowest = link.mesh.mean(self.chain.channel.locate(link.mesh.vertices)[:, 1]).argmin()
        return int(self.shell_of_piece[0][self.piece_of_face[link][lowest]])

    def only(self, kept: Array) -> Chain:
        if kept.all():
            return self.chain
        links: dict[tuple[Link, bytes], Link] = {}
        steps = []
        for (link, offset), shells in zip(self.chain.steps, self.shell_of_piece, strict=True):
            key = link, kept[shells].tobytes()
            if key not in links:
                links[key] = link.subset(kept[shells][self.piece_of_face[link]])
            steps.append((links[key], offset))
        return Chain(self.chain.channel, tuple(steps))
