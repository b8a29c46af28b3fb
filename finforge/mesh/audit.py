"""Judge a mesh as a slicer will see it: with single-precision corners, joined where they are equal."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from finforge.geometry.channel import Array
from finforge.geometry.triangles import Mesh, components
from finforge.support.errors import BuildError

_SCRAMBLE = np.uint64(0x9E3779B97F4A7C15)  # 2⁶⁴ over the golden ratio, which spreads near numbers far apart
_MOST_NUDGES = 19


def _keys(vertices: Array) -> Array:
    """Equal single-precision points give equal keys; others almost never do."""
    x, y, z = (vertices + np.float32(0)).view(np.uint32).astype(np.uint64).T  # adding zero turns -0.0 into 0.0
    return ((x << np.uint64(32)) | y) + z * _SCRAMBLE


def single_precision(mesh: Mesh) -> Mesh:
    """Round to single precision, with no two vertices in one place.

    Surfaces that touch, and edges shorter than a rounding step, would merge in the file and spoil the solid. Such
    vertices move a few steps (some millionths of the part's size) towards their own neighbours.
    """
    vertices = np.array(mesh.vertices, dtype=np.float32, order="C")
    sizes = np.abs(vertices)
    step = float(np.spacing(sizes.max()))
    vertices[sizes < step / 2] = 0  # near zero, floats tell apart points that any reader with a tolerance joins
    random = np.random.default_rng(0)
    for attempt in range(1, _MOST_NUDGES + 1):
        keys = _keys(vertices)
        ordered = np.sort(keys)
        shared = np.unique(ordered[1:][ordered[1:] == ordered[:-1]])
        if not len(shared):
            return Mesh(vertices, mesh.faces)
        crowded = shared[np.searchsorted(shared, keys).clip(max=len(shared) - 1)] == keys
        faces = mesh.faces[crowded[mesh.faces].any(axis=1)]
        corners = mesh.vertices[faces]
        pull = np.zeros_like(mesh.vertices)
        np.add.at(pull, faces, corners.mean(axis=1, keepdims=True) - corners)
        way = pull[crowded] / (np.linalg.norm(pull[crowded], axis=1, keepdims=True) + 1e-30)
        vertices[crowded] += attempt * step * (2 * way + random.uniform(-1, 1, way.shape))
    raise BuildError("the part has details too fine for single precision at its size")


def twins(mesh: Mesh) -> Array:
    """For each directed edge, the one that runs back along it; -1 unless there is exactly one."""
    tail, head = mesh.edges
    key = np.minimum(tail, head).astype(np.int64) * len(mesh.vertices) + np.maximum(tail, head)
    key, order = _sorted(key)
    same = np.r_[False, key[1:] == key[:-1], False]
    first = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
    one, other = order.take(first), order.take(first + 1)
    opposed = tail.take(one) != tail.take(other)
    one, other = one[opposed], other[opposed]
    twin = np.full(len(tail), -1, np.int32)
    twin[one], twin[other] = other, one
    return twin


def _sorted(keys: Array) -> tuple[Array, Array]:
    """With where each came from. Carrying that in the low bits is faster than `argsort`, if there is room."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 64:
        order = np.argsort(keys).astype(np.int32)
        return keys.take(order), order
    packed = keys.view(np.uint64) << np.uint64(bits)
    packed |= np.arange(len(keys), dtype=np.uint64)
    packed.sort()
    return packed >> np.uint64(bits), (packed & np.uint64(2**bits - 1)).astype(np.int32)


def pinched_vertices(mesh: Mesh, twin: Array) -> int:
    """How many vertices of a closed mesh are shared by more than one fan of faces."""
    tail = mesh.faces.ravel()
    around = np.roll(twin.reshape(-1, 3), 1, axis=1).ravel()  # the next edge that leaves the same vertex
    degree = np.bincount(tail)
    start = np.zeros(len(degree), np.int32)
    start[tail] = np.arange(len(tail), dtype=np.int32)
    start, degree = start[degree > 0], degree[degree > 0]
    edge, pinched, steps = start, 0, 0
    while len(edge):
        edge, steps = around.take(edge), steps + 1
        home = edge == start
        pinched += int((degree[home] != steps).sum())
        edge, start, degree = edge[~home], start[~home], degree[~home]
    return pinched


def sound_copy(mesh: Mesh, one_body: bool = True) -> Mesh:
    """The mesh in single precision, if it is then closed, outward and unpinched. Raises BuildError if not."""
    rounded = single_precision(mesh)
    with ThreadPoolExecutor(1) as second_core:
        counting = second_core.submit(_bodies, rounded)
        twin = twins(rounded)
        if unpaired := int((twin < 0).sum()):
            raise _unsound(f"{unpaired} open or overused edges")
        if pinched := pinched_vertices(rounded, twin):
            raise _unsound(f"{pinched} pinched vertices")
    bodies = counting.result()
    if bodies == 0 or (one_body and bodies > 1):
        raise _unsound(f"{bodies} bodies")
    return rounded


def _bodies(closed: Mesh) -> int:
    tail, head = closed.edges
    once = tail < head
    shells = components(len(closed.vertices), tail[once], head[once])
    return int((np.bincount(shells.take(closed.faces[:, 0]), closed.volumes) > 0).sum())


def _unsound(fault: str) -> BuildError:
    return BuildError(f"the mesh failed its own check ({fault}), so nothing was written; try another mesh.tolerance")
