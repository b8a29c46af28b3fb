"""From loose triangles to a mesh whose faces share their corners."""

import numpy as np

from finforge.geometry.channel import Array, dot
from finforge.geometry.triangles import Mesh, components
from finforge.mesh.audit import twins

# How far rounding may part two corners, as fractions of the largest coordinate: in double precision, in single, and in
# text of seven and of six digits. The least that closes the mesh is used.
_ROUNDINGS = (1e-12, 3e-7, 2e-6, 2e-5)
_WIDEST_WELD = 0.005  # mm


def welded(mesh: Mesh) -> Mesh:
    """Equal corners are joined. Then those on open edges are, if they are within rounding of each other."""
    if len(mesh.vertices) < 3 * len(mesh.faces) and is_closed(mesh):
        return mesh
    points = mesh.vertices + 0.0  # -0.0 becomes 0.0
    order = np.lexsort(points.T)
    fresh = np.r_[True, (np.diff(points[order], axis=0) != 0).any(axis=1)]
    label = np.empty(len(points), np.int32)
    label[order] = np.cumsum(fresh) - 1
    mesh = _merged(mesh, label)
    for rounding in _ROUNDINGS:
        unpaired = twins(mesh) < 0
        if not unpaired.any():
            break
        from scipy.spatial import KDTree  # slow to load, and a sound file never needs it

        tail, head = mesh.edges
        loose = np.unique([tail[unpaired], head[unpaired]])
        reach = min(rounding * float(np.abs(mesh.vertices).max()), _WIDEST_WELD)
        pairs = loose[KDTree(mesh.vertices[loose]).query_pairs(reach, output_type="ndarray")]
        mesh = _merged(mesh, components(len(mesh.vertices), pairs[:, 0], pairs[:, 1]))
    return mesh if is_closed(mesh) else _without_double_faces(mesh)


def _merged(mesh: Mesh, label: Array) -> Mesh:
    """Vertices of one label become one, and faces that lose a corner by it go."""
    vertices = np.empty((label.max() + 1, 3))
    vertices[label] = mesh.vertices
    faces = label[mesh.faces]
    return Mesh(vertices, faces).subset((faces != np.roll(faces, 1, axis=1)).all(axis=1))


def is_closed(mesh: Mesh) -> bool:
    return bool((twins(mesh) >= 0).all())


def with_cracks_closed(mesh: Mesh, widest: float) -> Mesh:
    """For the mesh of a solid that is known to be valid, where the mesher has left out faces as narrow as a hair."""
    tail, head = (ends[twins(mesh) < 0].tolist() for ends in mesh.edges)
    onward: dict[int, list[int]] = {}
    for start, stop in zip(head, tail, strict=True):  # a patch runs against the edges round its hole
        onward.setdefault(start, []).append(stop)
    patches = [mesh.faces]
    for start in onward:
        while onward[start]:
            loop = [start]
            while onward.get(loop[-1]) and (len(loop) == 1 or loop[-1] != start):
                loop.append(onward[loop[-1]].pop())
            if loop[-1] != start or len(loop) < 4:
                return mesh
            patch = Mesh(mesh.vertices, _zipped(mesh.vertices, loop[:-1]))
            perimeter = np.linalg.norm(np.diff(mesh.vertices[loop], axis=0), axis=1).sum()
            if patch.areas.sum() > widest * perimeter / 2:
                return mesh
            patches.append(patch.faces)
    return Mesh(mesh.vertices, np.concatenate(patches))


def _zipped(vertices: Array, loop: list[int]) -> Array:
    """Triangles that fill a narrow loop. They run from its ends, where it doubles back, like a zip."""
    corners, triangles = np.array(loop), []
    while len(corners) >= 3:
        before, after = np.roll(corners, 1), np.roll(corners, -1)
        here = vertices[corners]
        doubles_back = dot(vertices[before] - here, vertices[after] - here) > 0
        across = np.linalg.norm(vertices[before] - vertices[after], axis=1)
        ear = int(np.lexsort((across, ~doubles_back))[0])
        triangles.append((before[ear], corners[ear], after[ear]))
        corners = np.delete(corners, ear)
    return np.array(triangles)


def closed_runs(mesh: Mesh) -> list[Mesh]:
    """Bodies that share edges make no manifold together. Each is listed whole, and ends where its edges pair off."""
    tail, head = (ends.astype(np.uint64) for ends in mesh.edges)
    random = np.random.default_rng(0).integers(0, 2**63, (2, len(mesh.vertices)), dtype=np.uint64)
    # Each edge adds a number that its twin takes away again. The sums wrap round, exactly.
    signed = random[0][tail] * random[1][head] - random[0][head] * random[1][tail]
    ends = np.flatnonzero(np.cumsum(signed)[2::3] == 0) + 1
    if len(ends) < 2:
        return [mesh]
    runs = np.split(np.arange(len(mesh.faces)), ends[ends < len(mesh.faces)])
    return [mesh.subset(run) for run in runs]


def _without_double_faces(mesh: Mesh) -> Mesh:
    """Two faces back to back enclose nothing. Meshers leave them where surfaces meet at a tangent."""
    first, second, third = mesh.faces.T
    is_even = (first < second).astype(int) + (second < third) + (third < first) == 2
    _, triangle = np.unique(np.sort(mesh.faces, axis=1), axis=0, return_inverse=True)
    triangle = triangle.ravel()
    is_doubled = (np.bincount(triangle) == 2) & (np.bincount(triangle, is_even) == 1)
    single = mesh.subset(~is_doubled[triangle])
    return single if len(single.faces) and is_closed(single) else mesh


def together(meshes: list[Mesh]) -> Mesh:
    starts = np.cumsum([0, *(len(mesh.vertices) for mesh in meshes[:-1])])
    faces = [mesh.faces + start for mesh, start in zip(meshes, starts, strict=True)]
    return Mesh(np.concatenate([mesh.vertices for mesh in meshes]), np.concatenate(faces))
