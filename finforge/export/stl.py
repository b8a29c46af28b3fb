"""Binary STL."""

from pathlib import Path

import numpy as np

from finforge.geometry.channel import Array
from finforge.geometry.triangles import STL_FACET, Mesh
from finforge.support.files import replacing

_HEADER_BYTES = 80
_BATCH = 1 << 14  # small enough to stay in the processor's cache


def write_stl(path: Path, mesh: Mesh, name: str) -> None:
    """`mesh` is in single precision."""
    with replacing(path) as draft, draft.open("wb") as file:
        file.write(f"finforge, mm: {name}".encode("ascii", "replace")[:_HEADER_BYTES].ljust(_HEADER_BYTES))
        file.write(len(mesh.faces).to_bytes(4, "little"))
        for start in range(0, len(mesh.faces), _BATCH):
            corners = mesh.vertices.take(mesh.faces[start : start + _BATCH], axis=0)
            facets = np.zeros(len(corners), STL_FACET)
            facets["corners"], facets["normal"] = corners, normals(corners)
            file.write(facets.data)


def normals(corners: Array) -> Array:
    """From the rounded corners, as a reader will work them out again."""
    first, second, third = np.ascontiguousarray(corners.transpose(1, 2, 0))  # numpy is quick on whole rows
    (x1, y1, z1), (x2, y2, z2) = (second - first).astype(float), (third - first).astype(float)
    normal = np.array([y1 * z2 - z1 * y2, z1 * x2 - x1 * z2, x1 * y2 - y1 * x2])
    length = np.sqrt(np.einsum("ij,ij->j", normal, normal))
    return (normal / np.where(length > 0, length, 1)).T
