"""The stresses of `ports.proof_pressure` against a finite-element solve of the whole part as it is built.

    python scripts/proof_validation.py [CASE...]

The part's mesh is sampled on a grid in (u, h, z), whose cells are bricks with Wilson's incompatible modes, so that two
of them through a wall bend correctly. The pressure acts on each wetted face, and on a plug in each port. A stress is
von Mises', at the middle of a free face of a brick. Each case takes up to a few minutes.
"""

import sys
from itertools import pairwise, product

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.linalg import splu

import finforge as ff
from finforge.design.layout import channel_of, mounting_of
from finforge.geometry.channel import dot, unit
from finforge.mesh.rays import Rays
from finforge.printability.proof_pressure import proof_of

POISSON = 0.33
BAR = 10  # 1 MPa
CORNERS = np.array(list(product((0, 1), repeat=3)))
SIGNS = 2 * CORNERS - 1
FACES = [(axis, way) for axis in range(3) for way in (-1, 1)]

PLATE = {"kind": "plate", "width": 30, "length": 42, "base": 2, "fin_height": 4, "shroud": 1.5}
RING = {"kind": "ring", "bore_radius": 15, "length": 36, "base": 1.5, "fin_height": 3, "shroud": 1.5}
SECTOR = RING | {"kind": "sector", "bore_radius": 25, "angle": 70}
PLAIN, FINS = {"kind": "none"}, {"kind": "straight", "count": 10, "thickness": 1}
PINS = {"kind": "pins", "count": 5, "rows": 7, "diameter": 2}
SMALL = PLATE | {"width": 18, "length": 12, "base": 1.5, "fin_height": 6}
STRAIGHT = {"diameter": 4, "inside": True}
SERPENTINE = STRAIGHT | {"path": "serpentine", "passes": 2}
HELIX = {"diameter": 4, "path": "helix", "passes": 3}
CASES = {  # the envelope, the structure, the ports, and the largest cell
    "plain": (PLATE, PLAIN, STRAIGHT, 1.0),
    "plain-serpentine": (PLATE, PLAIN, SERPENTINE, 0.8),
    "finned-serpentine": (PLATE, FINS, SERPENTINE, 0.8),
    "end-ports": (PLATE, FINS, STRAIGHT | {"side": "end", "diameter": 6}, 0.8),
    "pins": (PLATE, PINS, STRAIGHT, 0.67),
    "flared-fins": (PLATE | {"length": 12}, FINS, {"diameter": 6}, 0.75),
    "flared-gyroid": (SMALL, {"kind": "gyroid", "cell": 6, "wall": 1}, {"diameter": 4}, 0.5),
    "flared-bcc": (SMALL, {"kind": "bcc", "cell": 6, "strut": 1.5}, {"diameter": 4}, 0.5),
    "plain-ring": (RING, PLAIN, STRAIGHT, 1.2),
    "serpentine-ring": (RING, PLAIN, SERPENTINE, 1.2),
    "plain-sector": (SECTOR, PLAIN, STRAIGHT, 1.0),
    "thick-skins": (PLATE | {"base": 4, "shroud": 4, "length": 60}, PLAIN, STRAIGHT, 1.4),
    "three-passes": (PLATE | {"width": 45, "base": 1.5}, PLAIN, SERPENTINE | {"passes": 3, "header_length": 14}, 1.0),
    "wide-ring": (RING | {"bore_radius": 30, "length": 40}, PLAIN, STRAIGHT | {"diameter": 8}, 1.4),
    "deep-turns": (PLATE | {"width": 40, "shroud": 2.5}, PLAIN, SERPENTINE | {"header_length": 12, "wall": 2}, 1.0),
    "finned-ring": (RING | {"length": 30}, FINS | {"count": 20}, SERPENTINE | {"header_length": 9}, 1.0),
    "tall-plain": (PLATE | {"width": 16, "fin_height": 12}, PLAIN, STRAIGHT | {"wall": 1.2}, 1.0),
    "finned-helix": (RING, FINS | {"count": 1}, HELIX | {"passes": 2}, 0.9),
    "sparse-fins": (PLATE | {"shroud": 2}, FINS | {"count": 5}, STRAIGHT | {"header_length": 10}, 0.9),
    "long-ring": (RING | {"length": 60, "base": 2, "bore_radius": 20}, PLAIN, STRAIGHT | {"wall": 2.5}, 1.4),
    "thick-fins": (PLATE | {"shroud": 3}, FINS | {"count": 4, "thickness": 2}, STRAIGHT | {"header_length": 12}, 1.0),
    "thin-fins": (PLATE | {"shroud": 1}, FINS | {"count": 8, "thickness": 0.6}, SERPENTINE, 1.0),
    "pinned-serpentine": (PLATE | {"length": 36}, PINS | {"rows": 6, "staggered": True}, SERPENTINE, 0.8),
    "thin-pins": (PLATE | {"shroud": 2}, PINS | {"count": 6, "rows": 9, "diameter": 1.5}, STRAIGHT, 0.6),
    "helix": (RING, PLAIN, HELIX, 0.9),
    "double-helix": (RING | {"length": 45}, PLAIN, HELIX | {"passes": 4, "together": True}, 1.0),
}


def lines(faces, cell):
    """Grid lines through each face, with at least two cells in a wall."""
    faces = np.unique(np.round(faces, 3))
    faces = faces[np.r_[True, np.diff(faces) > cell / 4]]
    counts = [max(int(np.ceil((b - a) / cell)), 2 if b - a > cell else 1) for a, b in pairwise(faces)]
    return np.r_[faces[0], *(np.linspace(a, b, n + 1)[1:] for (a, b), n in zip(pairwise(faces), counts, strict=True))]


def grid_of(part, cell):
    channel, path = channel_of(part.design), mounting_of(part.design).manifold.flow_path()
    u, h, z = list(path.across), [-channel.base, 0, channel.height, channel.top], list(path.along)
    h.append(channel.locate(part.mesh.vertices)[:, 1].max())
    z += [path.along[0] + path.wall, path.along[1] - path.wall]
    for header in path.headers:
        h += [header.height, header.height + header.lid]
    for run in path.passes:
        if not run.is_helical:
            u += [run.start[0] - run.width / 2, run.start[0] + run.width / 2]
    if (fins := part.design.structure).kind == "straight":
        middles = (np.arange(fins.count) + 0.5) * channel.width / fins.count
        u += [*(middles - fins.thickness / 2), *(middles + fins.thickness / 2)]
    if channel.closed:
        u = [0, channel.width, *np.mod(u, channel.width)]
    return lines(u, cell), lines(h, cell), lines(z, cell)


def metal_and_coolant(part, grid):
    """Each port is plugged with metal, just inside its face."""
    channel, manifold = channel_of(part.design), mounting_of(part.design).manifold
    u, h, z = np.meshgrid(*((edges[1:] + edges[:-1]) / 2 for edges in grid), indexing="ij")
    points, rays = channel.place(u, h, z), Rays(part.mesh)
    way = unit(np.array([0.31, 0.83, 0.46]))
    faces = rays.cast(points, way)[1]
    metal = (faces >= 0) & (dot(rays.normals[faces], way) > 0)
    plugs = np.zeros_like(metal)
    for face in manifold.port_faces():
        depth = dot(face.centre - points, face.outward)
        aside = np.linalg.norm(points - face.centre + depth[..., None] * face.outward, axis=-1)
        plugs |= (depth > 0) & (depth < 1.5) & (aside < manifold.size.reach + 0.5)
    pieces = ndimage.label(metal | plugs)[0]
    metal = pieces == np.bincount(pieces[pieces > 0]).argmax()
    spaces = ndimage.label(~metal)[0]
    outside = np.unique(np.r_[spaces[:, -1].ravel(), spaces[:, :, [0, -1]].ravel(), 0])
    coolant = ~np.isin(spaces, outside)
    assert coolant.any(), "the grid is so coarse that the part leaks"
    return metal, coolant, (u, h, z)


def elasticity():
    lame, shear = POISSON / (1 + POISSON) / (1 - 2 * POISSON), 0.5 / (1 + POISSON)
    matrix = np.diag([2 * shear] * 3 + [shear] * 3)
    matrix[:3, :3] += lame
    return matrix


def strains(corners, at):
    """(6, 33), from the corners' motions and the nine incompatible modes; and the Jacobian's determinant."""

    def slopes(point):
        factors = 1 + SIGNS * point
        return np.array([SIGNS[:, i] * np.delete(factors, i, 1).prod(1) / 8 for i in range(3)])

    jacobian, central = slopes(at) @ corners, slopes(np.zeros(3)) @ corners
    volume = np.linalg.det(jacobian)
    bubbles = np.linalg.solve(central, np.diag(-2 * at)) * np.linalg.det(central) / volume
    gradients = np.c_[np.linalg.solve(jacobian, slopes(at)), bubbles]
    matrix = np.zeros((6, 11, 3))
    for row, (i, j) in enumerate([(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)]):
        matrix[row, :, i], matrix[row, :, j] = gradients[j], gradients[i]
    return matrix.reshape(6, 33), abs(volume)


def brick(channel, across, low, high, along):
    """Its stiffness, the stress at the middle of each face, and each face's loads. Motions are along u, h and z."""
    local = np.array([0, low, 0]) + CORNERS * (across, high - low, along)
    corners = channel.place_all(local)
    turn = np.zeros((24, 24))
    for n, point in enumerate(local):
        axes = unit(channel.place_all(point + 1e-6 * np.eye(3)) - corners[n])
        turn[3 * n : 3 * n + 3, 3 * n : 3 * n + 3] = axes.T
    whole = sum(b.T @ elasticity() @ b * v for b, v in (strains(corners, at) for at in SIGNS / np.sqrt(3)))
    spread = np.r_[np.eye(24), -np.linalg.solve(whole[24:, 24:], whole[24:, :24])] @ turn
    stresses, loads = [], []
    for axis, way in FACES:
        stresses.append(elasticity() @ strains(corners, way * np.eye(3)[axis])[0] @ spread)
        on_face = SIGNS[:, axis] == way
        a, b, c, d = corners[on_face]
        area = np.cross(d - a, c - b) / 2
        area *= np.sign(area @ (corners.mean(0) - corners[on_face].mean(0)))
        loads.append(turn.T @ np.outer(on_face, area / 4).ravel())
    return spread.T @ whole @ spread, np.array(stresses), np.array(loads)


def dissected(places, nodes):
    """The order of nested dissection, which keeps the factors sparse: two halves, and then the plane between them."""
    if len(nodes) < 30:
        return nodes
    along = places[nodes, np.ptp(places[nodes], axis=0).argmax()]
    middle = int(np.median(along))
    halves = dissected(places, nodes[along < middle]), dissected(places, nodes[along > middle])
    return np.r_[*halves, nodes[along == middle]]


def solve(channel, grid, metal, coolant):
    """The greatest stress on a free face of each cell, for a pressure of 1."""
    cells = np.argwhere(metal)
    corners = cells[:, None] + CORNERS
    if channel.closed:
        corners[..., 0] %= metal.shape[0]
    places, nodes = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    on_seam = channel.closed & (places[:, 0] == 0)
    order = np.r_[dissected(places, np.flatnonzero(~on_seam)), np.flatnonzero(on_seam)]
    nodes = np.argsort(order)[nodes].reshape(-1, 8)
    dofs = (3 * nodes[..., None] + np.arange(3)).reshape(-1, 24)
    i, j, k = cells.T
    sizes = np.c_[np.diff(grid[0])[i], grid[1][j], grid[1][j + 1], np.diff(grid[2])[k]].round(6)
    kinds, kind_of = np.unique(sizes, axis=0, return_inverse=True)
    stiffness, stresses, loads = map(np.array, zip(*(brick(channel, *kind) for kind in kinds), strict=True))

    def beside(field):
        padded = np.pad(field, 1)
        if channel.closed:
            padded[0], padded[-1] = padded[-2], padded[1]
        return np.array([padded[tuple((cells + 1 + way * np.eye(3, dtype=int)[axis]).T)] for axis, way in FACES]).T

    force = np.bincount(dofs.ravel(), np.einsum("ef,efd->ed", beside(coolant), loads[kind_of]).ravel())
    rows, columns = np.repeat(dofs, 24, axis=1).ravel(), np.tile(dofs, 24).ravel()
    matrix = sparse.csc_matrix((stiffness[kind_of].ravel(), (rows, columns)))
    matrix += 1e-9 * sparse.identity(len(force), format="csc")  # the loads balance, so soft springs hold the part
    factors = splu(matrix, "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
    stress = np.einsum("efsd,ed->efs", stresses[kind_of], factors.solve(force)[dofs])
    normal, shear = stress[..., :3], stress[..., 3:]
    mises = np.sqrt(((normal - np.roll(normal, 1, -1)) ** 2).sum(-1) / 2 + 3 * (shear**2).sum(-1))
    field = np.zeros(metal.shape)
    field[metal] = (mises * ~beside(metal)).max(axis=1)
    return field


def compare(name):
    envelope, structure, ports, cell = CASES[name]
    part = ff.build(ff.Design(envelope=envelope, structure=structure, ports=ports | {"proof_pressure": BAR}))
    channel, grid = channel_of(part.design), grid_of(part, cell)
    metal, coolant, (u, h, z) = metal_and_coolant(part, grid)
    field = solve(channel, grid, metal, coolant)
    stresses = [stress for stress in proof_of(part.design).stresses if "buckling" not in stress.place]
    worst = max(stress.stress_MPa for stress in stresses)
    print(f"{name}: {metal.sum()} bricks; estimate {worst:.1f}, solved {field.max():.1f}: {worst / field.max():.2f}")
    zones = {
        "lid": (h > channel.height, ("lid", "ports", "bosses")),
        "base": (h < 0, ("base",)),
        "between": ((h > 0) & (h < channel.height), ("walls", "dividers", "structure")),
    }
    for zone, (within, places) in zones.items():
        at = np.unravel_index((field * within).argmax(), field.shape)
        estimate = max((s for s in stresses if s.place.endswith(places)), key=lambda s: s.stress_MPa)
        print(
            f"  {zone:8} {estimate.stress_MPa:6.1f} ({estimate.place}), solved {field[at]:.1f} at "
            f"u = {u[at]:.1f}, h = {h[at]:.1f}, z = {z[at]:.1f}: {estimate.stress_MPa / field[at]:.2f}",
            flush=True,
        )


if __name__ == "__main__":
    for case in sys.argv[1:] or CASES:
        compare(case)
