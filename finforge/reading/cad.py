"""A CAD shape as meshes. A fault of the meshing is never reported as a fault of the part."""

import cadquery as cq

from finforge.cad.tessellation import MESHINGS, solids_and_sheets, tessellate
from finforge.geometry.triangles import Mesh
from finforge.reading.contents import Contents, Item
from finforge.reading.welding import is_closed, welded, with_cracks_closed
from finforge.support import progress
from finforge.support.errors import DesignError

_WIDEST_CRACK = 0.03  # mm: a few times the facets' sag, and far under any printed feature


def contents_of(shape: cq.Shape, source: str) -> Contents:
    progress.report("tessellating the solid")
    solids, sheets = solids_and_sheets(shape, source)
    meshes = [_mesh_of(solid, source, is_solid=True) for solid in solids]
    if sheets:
        meshes.append(_mesh_of(sheets, source, is_solid=False))
    return Contents([Item(metal=meshes)])


def _mesh_of(shape: cq.Shape, source: str, *, is_solid: bool) -> Mesh:
    """An open mesh comes back only where the shape itself is open, for the check to report."""
    for meshing in MESHINGS:
        mesh, unmeshed = tessellate(shape, meshing)
        if not len(mesh.faces):
            continue
        mesh = welded(mesh)
        if is_closed(mesh) or not (unmeshed or (is_solid and shape.isValid())):
            return mesh
        mesh = with_cracks_closed(mesh, widest=_WIDEST_CRACK)
        if is_closed(mesh):
            return mesh
    if unmeshed:
        centre = ", ".join(f"{value:.1f}" for value in unmeshed[0].BoundingBox().center.toTuple())
        fault = f"finforge could not mesh the face at {centre}"
    else:
        fault = "the solid is valid, but finforge could not make a closed mesh of it"
    raise DesignError(f"{source}: {fault}, so there is no verdict; export an STL from your CAD program, and check that")
