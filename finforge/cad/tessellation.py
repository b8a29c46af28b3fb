"""Anyone's CAD as triangles, for the print check: a shape from a STEP file, or a cadquery object."""

from dataclasses import dataclass

import cadquery as cq
import numpy as np
from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.IMeshTools import (
    IMeshTools_MeshAlgoType,
    IMeshTools_MeshAlgoType_Delabella,
    IMeshTools_MeshAlgoType_Watson,
    IMeshTools_Parameters,
)
from OCP.TopAbs import TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape

from finforge.geometry.triangles import Mesh
from finforge.support.errors import DesignError


@dataclass(frozen=True, kw_only=True)
class Meshing:
    sag: float
    """mm from a facet to the surface."""
    turn: float
    """Radians from one facet to the next."""
    algorithm: IMeshTools_MeshAlgoType = IMeshTools_MeshAlgoType_Watson


MESHINGS = (
    Meshing(sag=0.01, turn=0.4),  # a round strut measures under 1% thin
    Meshing(sag=0.006, turn=0.25, algorithm=IMeshTools_MeshAlgoType_Delabella),
    Meshing(sag=0.003, turn=0.15),
)
"""To be tried in turn. OpenCascade's mesher fails on slivers, and by chance."""


def shape_from(subject: object) -> cq.Shape:
    if isinstance(subject, cq.Shape):
        return subject
    if isinstance(subject, TopoDS_Shape):
        return cq.Shape.cast(subject)
    if isinstance(subject, cq.Assembly):
        return subject.toCompound()
    if not isinstance(subject, cq.Workplane):
        raise DesignError(f"a {type(subject).__name__} is no solid; give a cadquery Shape, Workplane or Assembly")
    shapes = [value for value in subject.vals() if isinstance(value, cq.Shape)]
    if any(shape.Solids() for shape in shapes):
        return cq.Compound.makeCompound(shapes)
    try:
        return subject.findSolid()  # the chain ends in a selection, or a new plane
    except ValueError:
        raise DesignError("the Workplane holds no solid; extrude or add one first") from None


def solids_and_sheets(shape: cq.Shape, source: str) -> tuple[list[cq.Shape], cq.Shape | None]:
    """Each solid, and together any faces that are in none."""
    if not shape.Faces():
        raise DesignError(f"{source}: it holds no faces, so there is nothing to print")
    solids: list[cq.Shape] = list(shape.Solids())
    in_solids = {face for solid in solids for face in solid.Faces()}
    sheets = [face for face in shape.Faces() if face not in in_solids]
    return solids, cq.Compound.makeCompound(sheets) if sheets else None


def tessellate(shape: cq.Shape, meshing: Meshing) -> tuple[Mesh, list[cq.Face]]:
    """With the faces that OpenCascade left without triangles. No corners are joined between faces."""
    shape = shape.copy()  # the caller's keeps the triangles that it has
    parameters = IMeshTools_Parameters()
    parameters.Deflection, parameters.Angle = meshing.sag, meshing.turn
    parameters.MeshAlgo, parameters.InParallel = meshing.algorithm, True
    BRepMesh_IncrementalMesh(shape.wrapped, parameters)

    vertices: list[tuple[float, float, float]] = []
    triangles, unmeshed = [np.zeros((0, 3), int)], []
    for face in shape.Faces():
        location = TopLoc_Location()
        facets = BRep_Tool.Triangulation_s(face.wrapped, location)
        if facets is None or not facets.NbTriangles():
            unmeshed.append(face)
            continue
        corners = np.array([facets.Triangle(k).Get() for k in range(1, facets.NbTriangles() + 1)])
        if face.wrapped.Orientation() == TopAbs_REVERSED:
            corners = corners[:, ::-1]
        triangles.append(corners - 1 + len(vertices))
        motion = location.Transformation()
        vertices += [facets.Node(k).Transformed(motion).Coord() for k in range(1, facets.NbNodes() + 1)]
    return Mesh(np.array(vertices).reshape(-1, 3), np.concatenate(triangles)), unmeshed
