"""Square struts, joined by the mesh's kernel. Their faces are flat, so its union is exact, and far quicker."""

from collections.abc import Iterator

import cadquery as cq
import numpy as np
import shapely
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeFace, BRepBuilderAPI_MakePolygon
from OCP.gp import gp_Dir, gp_Pln, gp_Pnt
from OCP.TopoDS import TopoDS_Wire

from finforge.cad.curves import sewn
from finforge.geometry.channel import Array, square_to, unit
from finforge.geometry.primitives import Loft
from finforge.geometry.triangles import Mesh
from finforge.mesh.solids import prisms_and_their_union

_IN_PLANE = 1e-8  # mm
_SEWING = 1e-6  # mm


def joined_bars(bars: list[Loft]) -> cq.Shape | None:
    """The surface of their union, or None if its faces do not make a valid one."""
    faces = [face for normal, corners in _by_plane(*prisms_and_their_union(bars)) for face in _faces(normal, corners)]
    surface = sewn(faces, _SEWING)
    shells = surface.Shells()
    if shells and all(shell.wrapped.Closed() for shell in shells) and surface.isValid():
        return cq.Compound.makeCompound(shells)
    return None


def _by_plane(bars: list[Mesh], union: Mesh) -> Iterator[tuple[Array, Array]]:
    """The normal of each of the bars' planes, and the corners (n, 3, 3) of the union's triangles in it."""
    is_free, area_vectors = np.ones(len(union.faces), bool), union.area_vectors
    for bar in bars:
        for normal, centre in zip(unit(bar.area_vectors), bar.centres, strict=True):
            is_in_plane = np.abs(union.vertices @ normal - centre @ normal) < _IN_PLANE
            chosen = np.flatnonzero(is_free & is_in_plane[union.faces[:, 0]])
            chosen = chosen[is_in_plane[union.faces[chosen]].all(axis=1) & (area_vectors[chosen] @ normal > 0)]
            if len(chosen):
                is_free[chosen] = False
                yield normal, union.vertices[union.faces[chosen]]


def _faces(normal: Array, corners: Array) -> list[cq.Shape]:
    first = square_to(normal)[0]
    origin, axes = corners[0, 0], np.array([first, np.cross(normal, first)])

    def wire(ring: shapely.LinearRing) -> TopoDS_Wire:
        polygon = BRepBuilderAPI_MakePolygon()
        for point in origin + shapely.get_coordinates(ring)[:-1] @ axes:
            polygon.Add(gp_Pnt(*point))
        polygon.Close()
        return polygon.Wire()

    triangles = shapely.polygons((corners - origin) @ axes.T)
    faces: list[cq.Shape] = []
    for piece in shapely.get_parts(shapely.orient_polygons(shapely.union_all(triangles).simplify(_IN_PLANE))):
        if piece.area > _SEWING * piece.length:
            face = BRepBuilderAPI_MakeFace(gp_Pln(gp_Pnt(*origin), gp_Dir(*normal)), wire(piece.exterior), False)
            for hole in piece.interiors:
                face.Add(wire(hole))
            faces.append(cq.Face(face.Face()))
    return faces
