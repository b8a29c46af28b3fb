"""A mesh as trimesh's, and OBJ and PLY files through it. It is imported on first use."""

from pathlib import Path
from typing import TYPE_CHECKING

from finforge.geometry.triangles import Mesh
from finforge.support.files import replacing

if TYPE_CHECKING:
    from trimesh import Trimesh


def as_trimesh(mesh: Mesh) -> "Trimesh":
    from trimesh import Trimesh

    # Its processing would merge close vertices.
    return Trimesh(mesh.vertices.astype(float), mesh.faces.copy(), metadata={"units": "mm"}, process=False)


def write_with_trimesh(path: Path, mesh: Mesh) -> None:
    with replacing(path) as draft:
        as_trimesh(mesh).export(draft)
