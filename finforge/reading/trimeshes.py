"""trimesh's objects, and OBJ and PLY files through it. It is imported on first use."""

import io
from pathlib import Path

import numpy as np

from finforge.geometry.triangles import Mesh
from finforge.support.errors import DesignError
from finforge.support.files import read_text


def load_with_trimesh(path: Path, raw: bytes) -> object:
    import trimesh

    kind = path.suffix.lower().removeprefix(".")
    if kind == "obj":  # trimesh takes only UTF-8 with no mark
        raw = read_text(path).encode()
    try:
        return trimesh.load_scene(io.BytesIO(raw), file_type=kind, process=False, skip_materials=True)
    except Exception:  # its parsers raise whatever a damaged file leads them to
        raise DesignError(f"{path}: this {kind.upper()} file is damaged or truncated; export it again") from None


def meshes_of(subject: object, scale: float) -> list[Mesh]:
    """Of a Trimesh, or of each in a Scene, in its place. Points and lines are no metal."""
    import trimesh

    pieces = subject.dump() if isinstance(subject, trimesh.Scene) else [subject]
    meshes = [piece for piece in pieces if isinstance(piece, trimesh.Trimesh) and len(piece.faces)]
    if any(mesh.faces.min() < 0 or mesh.faces.max() >= len(mesh.vertices) for mesh in meshes):
        raise DesignError("a face of the mesh names a vertex that it does not have; export it again")
    return [Mesh(scale * np.array(mesh.vertices), np.array(mesh.faces)) for mesh in meshes]
