"""One period of beams, unfolded into the graph in space that covers a window."""

import math
from dataclasses import dataclass

import numpy as np

from finforge.geometry.channel import Array, Channel, cross, unit
from finforge.geometry.primitives import Ball, Beams, Loft, Pattern, Rod, prism

_SQUARE = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
_KNOT = 1.04  # a joint's filler is a little larger than its struts, because kernels stumble on tangent surfaces
_BEND_COSINE = -0.5  # two struts over 120° apart are one bent strut
_MITRE_OVERLAP = 0.01  # of the radius
# A round strut's end is hidden where others lean towards it by this cosine. Square ones also close a flat joint.
_ROUND_LEAN, _SQUARE_LEAN = 0.08, -0.1
_OFF_TIES = 1.234e-7  # mm; keeps round numbers from the ties of rounding


@dataclass(frozen=True)
class Truss:
    nodes: Array
    """(n, 3), in space."""
    radii: Array
    """(n,): half the strut size at each node."""
    ups: Array
    """(n, 3): the direction of h at each node."""
    struts: Array
    """(k, 2) node indices. Those outside the window are here only because they shape a joint inside it."""
    inside: Array
    """(k,): whether each strut reaches into the window."""
    bare: Array
    """(n,): nodes whose struts would leave their flat ends showing in the channel."""
    square: bool

    def neighbours(self, node: int) -> Array:
        return self.struts[:, ::-1][self.struts == node]

    def is_bend(self, node: int) -> bool:
        """Whether two struts meet here at so slight an angle that a mitre joins them."""
        return _is_bend(unit(self.nodes[self.neighbours(node)] - self.nodes[node]))

    def strangers_touch(self) -> bool:
        """Whether any two struts in the window touch that are not joined, directly or by a third."""
        struts = self.struts[self.inside]
        linked = np.eye(len(self.nodes), dtype=bool)
        first, second = self.struts.T
        linked[first, second] = linked[second, first] = True
        starts, spans = self.nodes[struts[:, 0]], np.diff(self.nodes[struts], axis=1)[:, 0]
        radii = self.radii[struts].max(axis=1)
        for strut, start, span, radius in zip(struts, starts, spans, radii, strict=True):
            apart = ~linked[strut].any(axis=0)[struts].any(axis=1)
            offsets = (start + np.linspace(0, 1, 9)[:, None] * span)[:, None] - starts[apart]
            fractions = ((offsets * spans[apart]).sum(axis=2) / (spans[apart] ** 2).sum(axis=1)).clip(0, 1)
            if (np.linalg.norm(offsets - fractions[..., None] * spans[apart], axis=2) < radius + radii[apart]).any():
                return True
        return False

    def members(self) -> list[Rod | Ball | Loft]:
        """Overlapping solids whose union is the truss."""
        struts = self.struts[self.inside]
        overhang = np.zeros(len(self.nodes))
        members: list[Rod | Ball | Loft] = []
        for node in np.intersect1d(struts, np.flatnonzero(self.bare)):
            if self.is_bend(node):
                ways = unit(self.nodes[self.neighbours(node)] - self.nodes[node])
                bend = math.acos(min(1.0, -ways[0] @ ways[1]))
                overhang[node] = self.radii[node] * (math.tan(bend / 2) + _MITRE_OVERLAP)
            else:
                members.append(self._knot(node))
        ends, radii = self.nodes[struts], self.radii[struts]
        axes = unit(ends[:, 1] - ends[:, 0])
        # Tapered struts touch the spheres at their nodes, which makes them meet in planes as equal cylinders do.
        slopes = (radii[:, 1] - radii[:, 0]) / np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        radii = radii / np.sqrt(1 - np.minimum(slopes**2, 0.5))[:, None]
        ends = ends + (overhang[struts] * (-1, 1))[..., None] * axes[:, None]
        for strut, end, radius, axis in zip(struts, ends, radii, axes, strict=True):
            if self.square:
                members.append(_bar(end, radius, axis, unit(self.ups[strut].sum(axis=0))))
            else:
                members.append(Rod(end, (radius[0], radius[1])))
        return members

    def _knot(self, node: int) -> Ball | Loft:
        radius = _KNOT * self.radii[node]
        if not self.square:
            return Ball(self.nodes[node], radius)
        axis = np.array([0.0, 0.0, 1.0])
        return _bar(self.nodes[node] + np.outer((-radius, radius), axis), np.full(2, radius), axis, self.ups[node])


def _is_bend(ways: Array) -> bool:
    return len(ways) == 2 and ways[0] @ ways[1] < _BEND_COSINE


def _bar(ends: Array, halves: Array, axis: Array, up: Array) -> Loft:
    side = unit(cross(axis, up if abs(axis @ up) < 0.95 else np.array([0.0, 0.0, 1.0])))
    section = _SQUARE @ np.array([side, cross(axis, side)])
    return prism(ends[0] + halves[0] * section, ends[1] + halves[1] * section)


def unfold(
    beams: Beams, pattern: Pattern, channel: Channel, across: tuple[float, float], along: tuple[float, float]
) -> Truss:
    periods = np.array([pattern.pitch, 0, pattern.stride or channel.length])
    reach = max(beams.size.root, beams.size.tip) / 2 * (math.sqrt(2) if beams.square else _KNOT)
    lowest = beams.ends[..., 1].min(axis=1)
    margin = np.full((len(beams.ends), 3), reach)
    if channel.curvature:
        sine = reach * channel.curvature / channel.scale_factor(lowest)
        margin[:, 0] = np.arcsin(np.minimum(sine, 1)) / channel.curvature
    low, high = np.array([across[0], -np.inf, along[0]]), np.array([across[1], np.inf, along[1]])

    def copies(axis: int) -> Array:
        extra = margin[:, axis].max()
        return np.arange((low[axis] - extra) // periods[axis] - 1, (high[axis] + extra) // periods[axis] + 2)

    moves = np.array([(i, 0, j) for i in copies(0) for j in copies(2)]) * periods
    ends = (beams.ends + moves[:, None, None]).reshape(-1, 2, 3)
    margin = np.tile(margin, (len(moves), 1))
    inside = ((ends.max(axis=1) + margin > low) & (ends.min(axis=1) - margin < high)).all(axis=1)

    rounded = np.round(ends.reshape(-1, 3) + _OFF_TIES, 5)
    _, first, struts = np.unique(rounded, return_index=True, return_inverse=True, axis=0)
    local, struts = ends.reshape(-1, 3)[first], struts.reshape(-1, 2)
    near = np.isin(struts, struts[inside]).any(axis=1)
    struts, inside = struts[near], inside[near]

    u, h, z = local.T
    nodes = channel.place(u, h, z)
    ups = channel.place(u, h + 1, z) - nodes
    thinnest = min(beams.size.root, beams.size.tip)
    radii = np.maximum(beams.size.at(h / channel.height), thinnest / 4) / 2
    bare = np.zeros(len(nodes), bool)
    lean = _SQUARE_LEAN if beams.square else _ROUND_LEAN
    for node in np.unique(struts[inside]):
        ways = unit(nodes[struts[:, ::-1][struts == node]] - nodes[node])
        directions = channel.turned(_DIRECTIONS, u[node])  # so that every period is judged alike
        heights = h[node] + radii[node] * (directions @ ups[node])
        exposed = (directions @ ways.T).max(axis=1) < lean
        bare[node] = (exposed & (heights > 0) & (heights < channel.height)).any() or _is_bend(ways)
    return Truss(nodes=nodes, radii=radii, ups=ups, struts=struts, inside=inside, bare=bare, square=beams.square)


def sphere_points(count: int) -> Array:
    """Evenly spread unit vectors (a Fibonacci spiral)."""
    index = np.arange(count) + 0.5
    z, angle = 1 - 2 * index / count, math.pi * (1 + math.sqrt(5)) * index
    return np.column_stack([np.sqrt(1 - z * z) * np.cos(angle), np.sqrt(1 - z * z) * np.sin(angle), z])


_DIRECTIONS = sphere_points(600)
