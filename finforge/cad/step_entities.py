"""Solids as the entities of ISO 10303-42, for the few kinds of surface and curve that heatsinks are made of.

OpenCascade's own writer makes an object of every pole each time that it is used, which for a lattice takes longer
than to build it. Here each point and direction is written once. The entities and their senses are those that
OpenCascade writes, without the curves in each surface's parameters, which readers work out again.
"""

from collections.abc import Callable
from typing import Any

import cadquery as cq
from OCP.BRep import BRep_Tool
from OCP.BRepTools import BRepTools_WireExplorer
from OCP.Geom import (
    Geom_BSplineCurve,
    Geom_BSplineSurface,
    Geom_Circle,
    Geom_ConicalSurface,
    Geom_CylindricalSurface,
    Geom_Ellipse,
    Geom_Line,
    Geom_Plane,
    Geom_RectangularTrimmedSurface,
    Geom_TrimmedCurve,
)
from OCP.gp import gp_Ax2
from OCP.TopAbs import TopAbs_FORWARD
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS, TopoDS_Edge, TopoDS_Face, TopoDS_Shape, TopoDS_Vertex, TopoDS_Wire
from OCP.TopTools import TopTools_IndexedMapOfShape

from finforge.cad.topology import children

# Of poles and vertices. With fewer decimals, OpenCascade sees gaps, and a later cut can fail.
_ROUNDED_POINT = "CARTESIAN_POINT('',({:z.8f},{:z.8f},{:z.8f}))"
_IN_A_LINE = 40  # references; some readers limit the length of a line
_LOGICAL = {True: ".T.", False: ".F."}


class UncommonGeometryError(Exception):
    """The shape has something that only OpenCascade's writer knows."""


class Entities:
    """The numbered lines of a DATA section. Each method adds what it is given, and returns its reference."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._shared = _Shared(self.add)
        self._written = TopTools_IndexedMapOfShape()
        self._references: dict[int, str] = {}
        """Of the edges and vertices, by their index in `_written`."""

    def add(self, entity: str) -> str:
        reference = f"#{len(self.lines) + 1}"
        self.lines.append(f"{reference}={entity};\n")
        return reference

    def solid(self, solid: cq.Solid) -> str:
        shells = children(solid.wrapped)
        if len(shells) != 1:
            raise UncommonGeometryError
        faces = [self._face(TopoDS.Face_s(face)) for face in children(shells[0])]
        shell = self.add(f"CLOSED_SHELL('',{listed(faces)})")
        return self.add(f"MANIFOLD_SOLID_BREP('',{shell})")

    def placement(self, axes: Any) -> str:
        """Axes keep every digit: the hair by which each period stands off the axis is smaller than the rounding."""
        origin = self._exact("CARTESIAN_POINT", axes.Location())
        normal, reference = self._exact("DIRECTION", axes.Direction()), self._exact("DIRECTION", axes.XDirection())
        return self.add(f"AXIS2_PLACEMENT_3D('',{origin},{normal},{reference})")

    def _face(self, face: TopoDS_Face) -> str:
        is_forward = face.Orientation() == TopAbs_FORWARD
        face = TopoDS.Face_s(face.Oriented(TopAbs_FORWARD))
        loops = [self._loop(TopoDS.Wire_s(wire), face) for wire in children(face)]
        bounds = [self.add(f"FACE_BOUND('',{loop},{_LOGICAL[is_forward]})") for loop in loops]
        surface, is_right_handed = self._surface(BRep_Tool.Surface_s(face))
        return self.add(f"ADVANCED_FACE('',{listed(bounds)},{surface},{_LOGICAL[is_forward == is_right_handed]})")

    def _loop(self, wire: TopoDS_Wire, face: TopoDS_Face) -> str:
        uses = []
        in_order = BRepTools_WireExplorer(wire, face)
        while in_order.More():
            edge = in_order.Current()
            sense = _LOGICAL[edge.Orientation() == TopAbs_FORWARD]
            uses.append(self.add(f"ORIENTED_EDGE('',*,*,{self._once(edge, self._edge)},{sense})"))
            in_order.Next()
        if len(uses) != wire.NbChildren():  # it touches itself, and the explorer took a short cut
            raise UncommonGeometryError
        return self.add(f"EDGE_LOOP('',{listed(uses)})")

    def _once(self, shape: TopoDS_Shape, write: Callable[[Any], str]) -> str:
        index = self._written.Add(shape)
        if index not in self._references:
            self._references[index] = write(shape)
        return self._references[index]

    def _edge(self, edge: TopoDS_Edge) -> str:
        first = self._once(TopExp.FirstVertex_s(edge), self._vertex)
        last = self._once(TopExp.LastVertex_s(edge), self._vertex)
        return self.add(f"EDGE_CURVE('',{first},{last},{self._curve(BRep_Tool.Curve_s(edge, 0, 0))},.T.)")

    def _vertex(self, vertex: TopoDS_Vertex) -> str:
        (point,) = self._rounded([BRep_Tool.Pnt_s(vertex).Coord()])
        return self.add(f"VERTEX_POINT('',{point})")

    def _curve(self, curve: Any) -> str:
        match curve:
            case Geom_BSplineCurve() if not (curve.IsRational() or curve.IsPeriodic()):
                poles = self._rounded([curve.Pole(i).Coord() for i in range(1, curve.NbPoles() + 1)])
                repeats, knots = _knots(curve.Multiplicity, curve.Knot, curve.NbKnots())
                return self.add(
                    f"B_SPLINE_CURVE_WITH_KNOTS('',{curve.Degree()},{listed(poles)},.UNSPECIFIED.,"
                    f"{_LOGICAL[curve.IsClosed()]},.F.,{repeats},{knots},.UNSPECIFIED.)"
                )
            case Geom_Ellipse():
                radii = f"{real(curve.MajorRadius())},{real(curve.MinorRadius())}"
                return self.add(f"ELLIPSE('',{self.placement(curve.Position())},{radii})")
            case Geom_Circle():
                return self.add(f"CIRCLE('',{self.placement(curve.Position())},{real(curve.Radius())})")
            case Geom_Line():
                axis = curve.Position()
                vector = self.add(f"VECTOR('',{self._exact('DIRECTION', axis.Direction())},1.)")
                return self.add(f"LINE('',{self._exact('CARTESIAN_POINT', axis.Location())},{vector})")
            case Geom_TrimmedCurve():
                return self._curve(curve.BasisCurve())
        raise UncommonGeometryError

    def _surface(self, surface: Any) -> tuple[str, bool]:
        """And whether its axes are right-handed. STEP's always are, so if not, its normal is the opposite one."""
        match surface:
            case Geom_Plane():
                return self.add(f"PLANE('',{self.placement(surface.Position())})"), surface.Position().Direct()
            case Geom_CylindricalSurface():
                entity = f"CYLINDRICAL_SURFACE('',{self.placement(surface.Position())},{real(surface.Radius())})"
                return self.add(entity), surface.Position().Direct()
            case Geom_ConicalSurface():
                axes, angle = surface.Position(), surface.SemiAngle()
                widening = axes.Direction() if angle > 0 else axes.Direction().Reversed()  # STEP's angle is positive
                placement = self.placement(gp_Ax2(axes.Location(), widening, axes.XDirection()))
                entity = f"CONICAL_SURFACE('',{placement},{real(surface.RefRadius())},{real(abs(angle))})"
                return self.add(entity), axes.Direct()
            case Geom_BSplineSurface() if _is_open_polynomial(surface):
                return self._spline_surface(surface), True
            case Geom_RectangularTrimmedSurface():
                return self._surface(surface.BasisSurface())
        raise UncommonGeometryError

    def _spline_surface(self, surface: Geom_BSplineSurface) -> str:
        rows, columns = range(1, surface.NbUPoles() + 1), range(1, surface.NbVPoles() + 1)
        pole, width = surface.Pole, len(columns)
        poles = self._rounded([pole(i, j).Coord() for i in rows for j in columns])
        net = ",\n".join(listed(poles[start : start + width]) for start in range(0, len(poles), width))
        u_repeats, u_knots = _knots(surface.UMultiplicity, surface.UKnot, surface.NbUKnots())
        v_repeats, v_knots = _knots(surface.VMultiplicity, surface.VKnot, surface.NbVKnots())
        return self.add(
            f"B_SPLINE_SURFACE_WITH_KNOTS('',{surface.UDegree()},{surface.VDegree()},({net}),.UNSPECIFIED.,.F.,.F.,.F.,"
            f"{u_repeats},{v_repeats},{u_knots},{v_knots},.UNSPECIFIED.)"
        )

    def _rounded(self, points: list[tuple[float, float, float]]) -> list[str]:
        return [self._shared[_ROUNDED_POINT.format(*point)] for point in points]

    def _exact(self, kind: str, triple: Any) -> str:
        x, y, z = triple.Coord()
        return self._shared[f"{kind}('',({real(x)},{real(y)},{real(z)}))"]


class _Shared(dict[str, str]):
    """The references of entities that are added when they are first asked for."""

    def __init__(self, add: Callable[[str], str]) -> None:
        self._add = add

    def __missing__(self, entity: str) -> str:
        reference = self[entity] = self._add(entity)
        return reference


def real(value: float) -> str:
    """It keeps its decimal point, as in 12."""
    return f"{value:z.13f}".rstrip("0")


def listed(items: list[str]) -> str:
    if len(items) <= _IN_A_LINE:
        return f"({','.join(items)})"
    lines = (",".join(items[start : start + _IN_A_LINE]) for start in range(0, len(items), _IN_A_LINE))
    return "(" + ",\n".join(lines) + ")"


def _knots(repeats_at: Any, knot_at: Any, count: int) -> tuple[str, str]:
    indices = range(1, count + 1)
    return listed([str(repeats_at(i)) for i in indices]), listed([real(knot_at(i)) for i in indices])


def _is_open_polynomial(surface: Geom_BSplineSurface) -> bool:
    return not (surface.IsURational() or surface.IsVRational() or surface.IsUClosed() or surface.IsVClosed())
