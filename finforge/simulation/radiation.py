"""Radiation between grey, diffuse surfaces and to a black room, by rays cast at the part's true surface.

The rays are cast once, and serve every grid. Each then links two cells of the metal, or one cell and the room.
"""

import numpy as np
from scipy import sparse
from scipy.constants import Stefan_Boltzmann
from scipy.ndimage import distance_transform_edt

from finforge.geometry.channel import Array, Channel, square_to
from finforge.mesh.rays import Rays
from finforge.mesh.triangles import Mesh
from finforge.simulation.case import Case, Sightlines
from finforge.solver.conduction import MetalNetwork
from finforge.solver.grid import ACROSS, ALONG, AXES, UP
from finforge.thermal.units import MM

RAYS = 200_000
"""The share of them that escapes is then known to about 0.3%."""
_MOST_BOUNCES = 60
_FACETS = 0.1  # mm: those of the mounting face lie within this of it


def cast_sightlines(mesh: Mesh, channel: Channel, emissivity: float, share: float, count: int = RAYS) -> Sightlines:
    """`share` of the mesh is solved. The mounting face sends no rays, and what it stands on is not in their way."""
    random, rays = np.random.default_rng(0), Rays(mesh)
    heights = channel.locate(mesh.vertices)[:, UP][mesh.faces]
    areas = np.where(heights.max(axis=1) < -channel.base + min(_FACETS, channel.base / 2), 0, mesh.areas)
    faces = np.searchsorted(areas.cumsum(), (np.arange(count) + 0.5) / count * areas.sum())
    starts = np.einsum("nc,ncx->nx", random.dirichlet(np.ones(3), count), mesh.vertices[mesh.faces[faces]])

    ends, flying, points = np.full_like(starts, np.nan), np.arange(count), starts
    for _ in range(_MOST_BOUNCES):
        ways = _diffuse(rays.normals[faces], random)
        distances, faces = rays.cast(points, ways)
        hit = faces >= 0
        flying, faces, points = flying[hit], faces[hit], points[hit] + distances[hit, None] * ways[hit]
        absorbed = random.random(len(flying)) < emissivity
        ends[flying[absorbed]] = points[absorbed]
        flying, faces, points = flying[~absorbed], faces[~absorbed], points[~absorbed]
    ends[flying] = points
    starts, ends = (channel.locate(places, channel.width / 2) for places in (starts, ends))
    return Sightlines(starts=starts, ends=ends, area=emissivity * share * float(areas.sum()) / count)


def _diffuse(normals: Array, random: np.random.Generator) -> Array:
    """Directions by Lambert's law: even over the unit disc, and lifted to the hemisphere."""
    squared, turn = random.random((2, len(normals), 1))
    first, second = square_to(normals)
    sideways = first * np.cos(2 * np.pi * turn) + second * np.sin(2 * np.pi * turn)
    return np.sqrt(squared) * sideways + np.sqrt(1 - squared) * normals


class Radiation:
    def __init__(self, case: Case, sightlines: Sightlines, metal: MetalNetwork) -> None:
        nearest = distance_transform_edt(metal.index < 0, return_distances=False, return_indices=True)
        owners = metal.index[tuple(nearest)]

        def cells_at(points: Array) -> Array:
            places = _folded(points, case).T
            return owners[tuple(np.searchsorted(metal.grid.faces[axis][1:-1], places[axis]) for axis in AXES)]

        count, escapes = len(metal.cells), np.isnan(sightlines.ends[:, 0])
        senders, receivers = cells_at(sightlines.starts), cells_at(sightlines.ends[~escapes])
        strength = Stefan_Boltzmann * sightlines.area * MM**2
        self._to_room = strength * np.bincount(senders[escapes], minlength=count)
        # Half of each ray is sent each way, so that surfaces at one temperature exchange nothing.
        halves = np.full(len(receivers), strength / 2)
        links = sparse.csr_array((halves, (senders[~escapes], receivers)), shape=(count, count))
        links = links + links.T
        self._exchange = sparse.diags_array(links.sum(axis=1)) - links

    def losses(self, kelvin: Array, room: float) -> Array:
        """W from each cell of the metal."""
        emitted = kelvin**4 - room**4
        return self._to_room * emitted + self._exchange @ emitted


def _folded(points: Array, case: Case) -> Array:
    """From anywhere on the part to the like place in what is solved."""
    assert case.open_air
    points, width, length = points.copy(), case.channel.width, case.channel.length
    if not case.open_air.all_round:
        points[:, ACROSS] %= width
    if case.open_air.halved_across:
        points[:, ACROSS] = width / 2 + np.abs(points[:, ACROSS] - width / 2)
    if case.open_air.halved_along:
        points[:, ALONG] = length / 2 + np.abs(points[:, ALONG] - length / 2)
    return points
