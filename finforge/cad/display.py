"""Triangles for CQ-editor's view. Left to itself it meshes to a few micrometres, which takes it 20 s on a lattice."""

import cadquery as cq
from OCP.BRep import BRep_Tool
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.TopLoc import TopLoc_Location

_ANGLE = 0.4  # radians between neighbouring facets
_FOR_SLIVERS = 0.01  # of the tolerance


def mesh_for_display(shape: cq.Shape, tolerance: float) -> None:
    """The viewer keeps triangles only if they claim to be as fine as it wants, so these claim to be exact."""
    BRepMesh_IncrementalMesh(shape.wrapped, tolerance, isRelative=False, theAngDeflection=_ANGLE, isInParallel=True)
    for face in shape.Faces():
        if not BRep_Tool.Triangulation_s(face.wrapped, TopLoc_Location()):
            # A sliver between two edges gets none, and for one such face the viewer would mesh everything again.
            BRepMesh_IncrementalMesh(face.wrapped, _FOR_SLIVERS * tolerance, isRelative=False, theAngDeflection=_ANGLE)
        if triangles := BRep_Tool.Triangulation_s(face.wrapped, TopLoc_Location()):
            triangles.Deflection(0.0)
