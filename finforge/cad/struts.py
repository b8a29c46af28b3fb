"""Round struts, built face by face with no boolean.

Cylinders and cones that touch one sphere meet in planes. Call a point's *reach* along a strut the length of the
tangent from that sphere which the strut's surface has at the point's axial position. Each strut's face then begins
where its reach exceeds that of every other strut at the node, and is bounded by arcs of ellipses.
"""

import math
from dataclasses import dataclass
from itertools import combinations, pairwise

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Builder
from OCP.Geom import Geom_ConicalSurface, Geom_CylindricalSurface, Geom_Ellipse, Geom_Line
from OCP.gp import gp_Ax2, gp_Ax3, gp_Dir, gp_Pnt
from OCP.TopAbs import TopAbs_FORWARD, TopAbs_REVERSED
from OCP.TopoDS import TopoDS_Edge, TopoDS_Face, TopoDS_Shape, TopoDS_Shell, TopoDS_Vertex, TopoDS_Wire

from finforge.cad.curves import curve_on_surface
from finforge.geometry.channel import Array, cross, dot, square_to, unit
from finforge.geometry.truss import Truss

_SAME_CORNER = 2e-5
"""Corners within this distance, in mm, are one."""
_TOLERANCE = 1e-6
"""In mm, of the vertices, edges and faces."""
_ROUNDING = 1e-9
_STEEPEST_TAPER = 0.5
"""The sine of the half angle of the bluntest cone that is built here."""
_SLOWEST_PARTING = 1e-3
"""Two struts whose reaches part more slowly than this run all but side by side."""
_MOST_TAKEN_BY_JOINTS = 0.97
"""The fraction of a strut's length that its two joints may take between them."""
_SEAM_IN_GAP = 0.43
"""Where a seam lies in the gap between two corners: off the middle, where the seam of a twin strut would meet it."""
_TURNS = np.linspace(0, math.tau, 48, endpoint=False)
_BUILDER = BRep_Builder()


class CrowdedError(Exception):
    """The struts overlap away from their nodes, or end in the open, so only a boolean can join them."""


@dataclass(frozen=True)
class _Arc:
    """An edge, and points (n, 3) in space at equal steps of its parameter."""

    edge: TopoDS_Edge
    parameters: Array
    points: Array


class _Joint:
    """The struts at one node, and the corners and arcs in which they meet. Points are relative to the node."""

    def __init__(self, truss: Truss, node: int) -> None:
        self.centre = truss.nodes[node]
        self.radius = truss.radii[node]
        self.others = truss.neighbours(node).tolist()
        spans = truss.nodes[self.others] - self.centre
        self.ways = unit(spans)
        self.sines = (self.radius - truss.radii[self.others]) / np.linalg.norm(spans, axis=1)
        ends_in_the_open = truss.bare[node] and not truss.is_bend(node)
        if ends_in_the_open or np.abs(self.sines).max() > _STEEPEST_TAPER:
            raise CrowdedError
        if len(self.others) == 1:  # it ends outside the channel, as if the strut ran on
            self.ways = np.concatenate([self.ways, -self.ways])
            self.sines = np.concatenate([self.sines, -self.sines])
        self.cosines = np.sqrt(1 - self.sines**2)
        self.slopes = self.ways / self.cosines[:, None]
        self.offsets = self.radius * self.sines / self.cosines
        self.corners = self._corners()
        self.vertices: dict[int, TopoDS_Vertex] = {}
        self._arcs: dict[tuple[int, int], list[_Arc]] = {}

    def reaches(self, points: Array) -> Array:
        """Of points (..., 3) along each strut: (..., struts)."""
        return points @ self.slopes.T - self.offsets

    def start(self, strut: int, sideways: Array) -> tuple[Array, Array]:
        """Where a strut's face begins, in each of the directions (n, 3) square to it, and its reach there."""
        touch, ray = self._rulings(strut, sideways)
        parting = np.delete(1 - ray @ self.slopes.T, strut, axis=1)
        if parting.min() < _SLOWEST_PARTING:
            raise CrowdedError
        reach = (np.delete(self.reaches(touch), strut, axis=1) / parting).max(axis=1)
        return touch + reach[:, None] * ray, reach

    def _rulings(self, strut: int, sideways: Array) -> tuple[Array, Array]:
        """The straight lines in a strut's face on these sides (n, 3): where they touch the sphere, and their ways."""
        way, sine, cosine = self.ways[strut], self.sines[strut], self.cosines[strut]
        touch = self.radius * (sine * way + cosine * sideways)
        return touch, cosine * way - sine * sideways

    def _corners(self) -> list[Array]:
        """The points in which three struts meet, and which no other strut covers."""
        points, struts = self._meeting_points()
        reaches = self.reaches(points)
        on_top = reaches.max(axis=1) < reaches[np.arange(len(points)), struts] + _ROUNDING
        corners: list[Array] = []
        for point in points[on_top]:
            if all(math.dist(point, corner) > _SAME_CORNER for corner in corners):
                corners.append(point)
        return corners

    def _meeting_points(self) -> tuple[Array, Array]:
        """Three struts have equal reaches along a line. The points where each such line pierces them, and one strut."""
        triples = np.array(list(combinations(range(len(self.ways)), 3)), int).reshape(-1, 3)
        first, others = triples[:, 0], triples[:, 1:]
        normals = self.slopes[others] - self.slopes[first, None]
        lines = np.cross(normals[:, 0], normals[:, 1])
        crossing = np.linalg.norm(lines, axis=1) >= _ROUNDING
        first, others, normals, lines = first[crossing], others[crossing], normals[crossing], unit(lines[crossing])
        levels = np.column_stack([self.offsets[others] - self.offsets[first, None], np.zeros(len(first))])
        feet = np.linalg.solve(np.concatenate([normals, lines[:, None]], axis=1), levels[..., None])[..., 0]
        reach, rate = dot(feet, self.slopes[first]) - self.offsets[first], dot(lines, self.slopes[first])
        # On a strut, distance² from the node = radius² + reach². At t along a line, that is a t² − 2 b t + c = 0.
        a, b, c = 1 - rate**2, reach * rate, dot(feet, feet) - self.radius**2 - reach**2
        with np.errstate(invalid="ignore", divide="ignore"):  # a line may miss the struts, or run along them
            stable = b + np.copysign(np.sqrt(b**2 - a * c), b)
            roots = np.column_stack([stable / a, c / stable])
        line, root = np.nonzero(np.isfinite(roots))
        return feet[line] + roots[line, root, None] * lines[line], first[line]

    def corners_of(self, *struts: int) -> list[int]:
        """The indices of the corners that lie on all of these struts."""
        reaches = self.reaches(np.reshape(self.corners, (-1, 3)))
        on_top = reaches[:, struts] > reaches.max(axis=1, keepdims=True) - 2 * _SAME_CORNER
        return np.flatnonzero(on_top.all(axis=1)).tolist()

    def vertex(self, corner: int) -> TopoDS_Vertex:
        if corner not in self.vertices:
            self.vertices[corner] = TopoDS_Vertex()
            _BUILDER.MakeVertex(self.vertices[corner], gp_Pnt(*(self.centre + self.corners[corner])), _TOLERANCE)
        return self.vertices[corner]

    def arcs(self, strut: int) -> list[_Arc]:
        pairs = [(min(strut, other), max(strut, other)) for other in range(len(self.ways)) if other != strut]
        for pair in pairs:
            if pair not in self._arcs:
                self._arcs[pair] = self._arcs_between(*pair)
        return [arc for pair in pairs for arc in self._arcs[pair]]

    def _arcs_between(self, i: int, j: int) -> list[_Arc]:
        """The pieces of two struts' ellipse, from corner to corner, that no other strut covers."""
        corners = self.corners_of(i, j)
        if not corners:
            return []
        centre, major, minor = self._ellipse(i, j)
        angles = {}
        for corner in corners:
            offset = self.corners[corner] - centre
            angles[corner] = math.atan2(offset @ minor / (minor @ minor), offset @ major / (major @ major))
        corners.sort(key=lambda corner: angles[corner])
        frame = gp_Ax2(gp_Pnt(*(self.centre + centre)), gp_Dir(*cross(major, minor)), gp_Dir(*major))
        radii = math.hypot(*major), math.hypot(*minor)  # rounding may put a circle's in the wrong order
        curve = Geom_Ellipse(frame, max(radii), min(radii))

        arcs = []
        for first, last in pairwise([*corners, corners[0]]):
            sweep = (angles[last] - angles[first]) % math.tau
            if sweep == 0:
                sweep = math.tau
            count = 7 + 2 * int(3 * sweep)  # odd, so that one point is in the middle
            turn = angles[first] % math.tau + np.linspace(0, sweep, count)
            points = centre + np.outer(np.cos(turn), major) + np.outer(np.sin(turn), minor)
            reaches = self.reaches(points[count // 2])
            if np.delete(reaches, (i, j)).max(initial=-np.inf) >= reaches[i]:
                continue
            for corner, point in ((first, points[0]), (last, points[-1])):
                tolerance = 1.5 * math.dist(point, self.corners[corner])  # a vertex must hold its edges' ends
                _BUILDER.UpdateVertex(self.vertex(corner), tolerance)
            edge = _edge(curve, self.vertex(first), self.vertex(last), start=turn[0], stop=turn[-1])
            arcs.append(_Arc(edge=edge, parameters=turn, points=self.centre + points))
        return arcs

    def _ellipse(self, i: int, j: int) -> tuple[Array, Array, Array]:
        """The centre and half axes of the curve in which two struts meet."""
        way, sine, cosine = self.ways[i], self.sines[i], self.cosines[i]
        lean = self.ways[j] - (self.ways[j] @ way) * way
        lean = unit(lean) if np.linalg.norm(lean) > _ROUNDING else square_to(way)[0]
        touch, ray = self._rulings(i, np.array([lean, -lean]))
        reach = self.reaches(touch)[:, j] / (1 - ray @ self.slopes[j])
        tips = touch + reach[:, None] * ray
        centre = tips.mean(axis=0)
        girth = (self.radius - sine * (centre @ way)) / cosine
        half_width = math.sqrt(girth**2 - (centre @ lean) ** 2)
        return centre, tips[0] - centre, cross(way, lean) * half_width


def _edge(
    curve: Geom_Ellipse | Geom_Line, first: TopoDS_Vertex, last: TopoDS_Vertex, start: float, stop: float
) -> TopoDS_Edge:
    edge = TopoDS_Edge()
    _BUILDER.MakeEdge(edge, curve, _TOLERANCE)
    _BUILDER.Add(edge, first.Oriented(TopAbs_FORWARD))
    _BUILDER.Add(edge, last.Oriented(TopAbs_REVERSED))
    _BUILDER.Range(edge, start, stop)
    return edge


@dataclass(frozen=True)
class _End:
    joint: _Joint
    strut: int
    """The strut's index among those of the joint."""

    def corners(self) -> list[Array]:
        return [self.joint.corners[corner] for corner in self.joint.corners_of(self.strut)]

    def reach(self, sideways: Array) -> Array:
        """How much of the strut the joint takes, on each of these sides (n, 3)."""
        _, reach = self.joint.start(self.strut, sideways)
        return reach

    def add_corner(self, side: Array) -> int:
        """Give the joint a corner where the face begins on this side, and return its index."""
        points, _ = self.joint.start(self.strut, side[None])
        self.joint.corners.append(points[0])
        return len(self.joint.corners) - 1


class _Strut:
    """Every strut must be made before any is asked for its face, since each adds corners to its joints."""

    def __init__(self, near: _End, far: _End) -> None:
        self.near, self.far = near, far
        self.origin = near.joint.centre
        self.way = near.joint.ways[near.strut]
        self.sine = near.joint.sines[near.strut]
        self.cosine = near.joint.cosines[near.strut]
        square = square_to(self.way)
        around = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]) @ square
        room = math.dist(self.origin, far.joint.centre) * self.cosine
        if (near.reach(around) + far.reach(around)).max() > _MOST_TAKEN_BY_JOINTS * room:
            raise CrowdedError
        # A closed face needs a seam. It makes a corner at each end.
        self.seam_side = _side_clear_of(near.corners() + far.corners(), square)
        self.seam_start = near.add_corner(self.seam_side)
        self.seam_stop = far.add_corner(self.seam_side)

    def face(self) -> TopoDS_Face:
        frame = gp_Ax3(gp_Pnt(*self.origin), gp_Dir(*self.way), gp_Dir(*self.seam_side))
        radius = self.near.joint.radius
        if abs(self.sine) < _ROUNDING:
            surface = Geom_CylindricalSurface(frame, radius)
        else:
            surface = Geom_ConicalSurface(frame, -math.asin(self.sine), radius / self.cosine)
        face, wire = TopoDS_Face(), TopoDS_Wire()
        _BUILDER.MakeFace(face, surface, _TOLERANCE)
        _BUILDER.MakeWire(wire)
        seam = self._seam(face)
        near_rim = self._rim(face, self.near, rising=True)
        far_rim = self._rim(face, self.far, rising=False)
        for edge in [*near_rim, seam, *far_rim, seam.Reversed()]:
            _BUILDER.Add(wire, edge)
        _BUILDER.Add(face, wire)
        return face

    def _parameters(self, points: Array) -> tuple[Array, Array]:
        """Where points (n, 3) lie on the surface: the angle from the seam, and the distance along it."""
        offsets = points - self.origin
        turn = np.arctan2(offsets @ cross(self.way, self.seam_side), offsets @ self.seam_side)
        return turn, offsets @ self.way / self.cosine

    def _rim(self, face: TopoDS_Face, end: _End, rising: bool) -> list[TopoDS_Shape]:
        """One end's edges, laid on the face, in the order and direction of a rising or a falling angle."""
        laid = []
        for arc in end.joint.arcs(end.strut):
            turn, along = self._parameters(arc.points)
            turn = np.unwrap(turn)
            turn -= math.tau * math.floor(turn[len(turn) // 2] / math.tau)
            curve = curve_on_surface(np.column_stack([turn, along]), arc.parameters[0], arc.parameters[-1])
            _BUILDER.UpdateEdge(arc.edge, curve, face, _TOLERANCE)
            arc_rises = turn[-1] > turn[0]
            laid.append((turn.mean(), arc.edge if arc_rises == rising else arc.edge.Reversed()))
        laid.sort(key=lambda entry: entry[0], reverse=not rising)
        return [edge for _, edge in laid]

    def _seam(self, face: TopoDS_Face) -> TopoDS_Edge:
        near, far = self.near.joint, self.far.joint
        start = near.centre + near.corners[self.seam_start]
        stop = far.centre + far.corners[self.seam_stop]
        length = math.dist(start, stop)
        line = Geom_Line(gp_Pnt(*start), gp_Dir(*(stop - start)))
        seam = _edge(line, near.vertex(self.seam_start), far.vertex(self.seam_stop), start=0, stop=length)
        _, along = self._parameters(np.array([start, stop]))
        at_full_turn = curve_on_surface(np.column_stack([np.full(2, math.tau), along]), 0, length)
        at_no_turn = curve_on_surface(np.column_stack([np.zeros(2), along]), 0, length)
        _BUILDER.UpdateEdge(seam, at_full_turn, at_no_turn, face, _TOLERANCE)
        return seam


def _side_clear_of(corners: list[Array], square: Array) -> Array:
    """A direction in the plane of the two unit vectors `square`, in the widest gap between the corners."""
    turns = np.zeros(1)
    if corners:
        x, y = square @ np.transpose(corners)
        turns = np.sort(np.arctan2(y, x))
    gaps = np.diff(turns, append=turns[0] + math.tau)
    turn = turns[gaps.argmax()] + _SEAM_IN_GAP * gaps.max()
    return np.array([math.cos(turn), math.sin(turn)]) @ square


def strut_shell(truss: Truss) -> cq.Shape:
    """The surface of the struts inside the window, open outside it. Raises CrowdedError if it needs a boolean."""
    pairs = truss.struts[truss.inside]
    if truss.strangers_touch():
        raise CrowdedError
    joints = {node: _Joint(truss, node) for node in np.unique(pairs).tolist()}
    struts = []
    for a, b in pairs.tolist():
        near = _End(joint=joints[a], strut=joints[a].others.index(b))
        far = _End(joint=joints[b], strut=joints[b].others.index(a))
        struts.append(_Strut(near, far))
    shell = TopoDS_Shell()
    _BUILDER.MakeShell(shell)
    for strut in struts:
        _BUILDER.Add(shell, strut.face())
    return cq.Shape.cast(shell)
