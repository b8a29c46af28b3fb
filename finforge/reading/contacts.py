"""Bodies that touch on a curved face. Each is faceted in its own way, which leaves slivers of air between them.

A facet stands off its surface by about its width times its angle to the next facet, over 8. Where two bodies face each
other within that sag, both are offset outward there, and what the two offset bodies have in common fills the slivers.
Flat faces have no sag, so a true gap between them stays, however fine.
"""

import math

import numpy as np

from finforge.geometry.channel import Array, dot
from finforge.geometry.triangles import Mesh
from finforge.mesh.audit import twins
from finforge.mesh.manifolds import to_mesh, to_solid
from finforge.mesh.rays import Rays
from finforge.mesh.samples import sample
from finforge.reading.welding import together

_CREASE = math.radians(35)  # facets that turn by more are different surfaces
_FACING = math.cos(_CREASE)
_MOST_SAG = 0.06  # mm: however coarse the facets, a wider gap is taken to be meant
_REACH, _OFFSET = 1.5, 3.0  # in sags: within which faces touch, and by which they are then offset
_SAMPLES, _LEAST_PER_FACE = 200_000, 3
_DAMPING = 1e-4  # keeps a vertex from sliding along its faces


def contact_fillers(bodies: list[Mesh]) -> list[Mesh]:
    if len(bodies) < 2:
        return []
    whole = together(bodies)
    body_of = np.repeat(np.arange(len(bodies)), [len(body.faces) for body in bodies])
    faces, others, sags = _contacts(whole, body_of)
    offsets = np.zeros(len(whole.faces))
    np.maximum.at(offsets, np.r_[faces, others], _OFFSET * np.r_[sags, sags])
    pairs = np.unique(np.sort(np.column_stack([body_of[faces], body_of[others]]), axis=1), axis=0)
    offset = {index: to_solid(_offset(bodies[index], offsets[body_of == index])) for index in np.unique(pairs)}
    fillers = (offset[one] ^ offset[other] for one, other in pairs)
    return [to_mesh(filler) for filler in fillers if not filler.is_empty()]


def _contacts(whole: Mesh, body_of: Array) -> tuple[Array, Array, Array]:
    """Pairs of faces of two bodies that face each other within their sag, and that sag."""
    rays = Rays(whole)
    sags = _sags(whole, rays.normals)
    samples = sample(whole, math.sqrt(whole.areas.sum() / _SAMPLES), _LEAST_PER_FACE)
    found = []
    for way in (1, -1):  # the facets may part or overlap
        distance, hit = rays.cast(samples.points, way * samples.normals, within=_REACH * _MOST_SAG)
        sag = np.maximum(sags[samples.faces], sags[hit])
        is_opposite = (body_of[hit] != body_of[samples.faces]) & (dot(samples.normals, rays.normals[hit]) < -_FACING)
        touching = is_opposite & (distance < _REACH * sag)
        found.append((samples.faces[touching], hit[touching], sag[touching]))
    faces, others, sag = map(np.concatenate, zip(*found, strict=True))
    return faces, others, sag


def _sags(mesh: Mesh, normals: Array) -> Array:
    """Of each face. The narrower of two neighbours sets it, since a broad flat may run into a fillet."""
    tail, head = mesh.edges
    face, twin = np.arange(len(tail)) // 3, twins(mesh)
    widths = 2 * mesh.areas[face] / np.maximum(np.linalg.norm(mesh.vertices[head] - mesh.vertices[tail], axis=1), 1e-12)
    turns = np.arccos(np.clip(dot(normals[face], normals[twin // 3]), -1, 1))
    sags = np.where((twin >= 0) & (turns < _CREASE), np.minimum(widths, widths[twin]) * turns / 8, 0)
    return np.minimum(sags.reshape(-1, 3).sum(axis=1), _MOST_SAG)


def _offset(body: Mesh, offsets: Array) -> Mesh:
    """Each vertex moves so that, in least squares, each of its faces moves out by its own offset, or stays."""
    normals = body.normals
    weights = np.tile(_DAMPING * np.eye(3), (len(body.vertices), 1, 1))
    pushes = np.zeros((len(body.vertices), 3))
    # The facets of one surface must not disagree, or a vertex between them would shoot off sideways.
    wanted = np.zeros(len(body.vertices))
    np.maximum.at(wanted, body.faces, offsets[:, None])
    outward = np.zeros((len(body.vertices), 3))
    np.add.at(outward, body.faces, (normals * offsets[:, None])[:, None])
    outward = _unit_or_zero(outward)
    for corner in body.faces.T:
        is_crease = dot(normals, outward[corner]) < _FACING
        planes = np.where(is_crease[:, None], normals, outward[corner])
        amounts = np.where(is_crease, offsets, wanted[corner])
        np.add.at(weights, corner, planes[:, :, None] * planes[:, None, :])
        np.add.at(pushes, corner, planes * amounts[:, None])
    return Mesh(body.vertices + np.linalg.solve(weights, pushes[..., None])[..., 0], body.faces)


def _unit_or_zero(vectors: Array) -> Array:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-30)
