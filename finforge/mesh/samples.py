"""Points spread over a mesh, and the patches that they form."""

from dataclasses import dataclass

import numpy as np

from finforge.geometry.channel import Array
from finforge.geometry.triangles import Mesh, components

_NO_AREA_MM2 = 1e-10
_EDGE_CLEARANCE = 0.02  # of a face's size: a ray from its very edge could start inside the next face
# 1/g and 1/g² for the plastic number g. Steps of this size leave no bare spots on a large face, as random points would.
_EVEN_STEP = np.array([0.7548776662, 0.5698402910])
_FINEST_VOXEL = 0.25
_NEIGHBOURS = np.indices((3, 3, 3)).reshape(3, -1).T - 1


@dataclass(frozen=True)
class Samples:
    """Each point has its face, that face's normal, and the area that it stands for."""

    points: Array
    normals: Array
    areas: Array
    faces: Array
    originals: Array
    """A number that the copies of one sample round a ring share."""
    spacing: float

    def __getitem__(self, chosen: Array) -> "Samples":
        return Samples(
            points=self.points[chosen],
            normals=self.normals[chosen],
            areas=self.areas[chosen],
            faces=self.faces[chosen],
            originals=self.originals[chosen],
            spacing=self.spacing,
        )

    def __len__(self) -> int:
        return len(self.points)

    def patch_numbers(self) -> Array:
        """For each sample, its patch. Samples lie together if their voxels touch."""
        if not len(self):
            return np.zeros(0, int)
        voxel = np.floor(self.points / max(1.5 * self.spacing, _FINEST_VOXEL)).astype(np.int64)
        voxel -= voxel.min(axis=0) - 1
        columns, rows, _ = voxel.max(axis=0) + 2
        strides = np.array([1, columns, columns * rows])
        occupied, voxel_of_sample = np.unique(voxel @ strides, return_inverse=True)
        steps = _NEIGHBOURS @ strides
        wanted = steps[steps > 0, None] + occupied
        found = np.searchsorted(occupied, wanted).clip(max=len(occupied) - 1)
        touching = occupied[found] == wanted
        return components(len(occupied), np.nonzero(touching)[1], found[touching])[voxel_of_sample]

    def patches(self) -> list[Array]:
        """The indices of the samples of each patch."""
        return members(self.patch_numbers())

    def middle(self) -> Array:
        """The sample nearest the centre of them all."""
        return self.points[np.linalg.norm(self.points - self.points.mean(axis=0), axis=1).argmin()]


def members(numbers: Array) -> list[Array]:
    """For each number that occurs, from the lowest, the indices at which it does."""
    if not len(numbers):
        return []
    order = np.argsort(numbers, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)


def sample(mesh: Mesh, spacing: float, least_per_face: float = 0.0) -> Samples:
    """Points about `spacing` apart. A face that is due a fraction of one gets it by chance."""
    areas, random = mesh.areas, np.random.default_rng(0)
    due = np.where(areas > _NO_AREA_MM2, np.maximum(areas / spacing**2, least_per_face), 0)
    counts = np.floor(due + random.random(len(areas))).astype(int)
    faces = np.repeat(np.arange(len(areas)), counts)
    rank_on_face = np.arange(len(faces)) - np.repeat(np.cumsum(counts) - counts, counts)
    fractions = (random.random((len(areas), 2))[faces] + rank_on_face[:, None] * _EVEN_STEP) % 1
    beyond = fractions.sum(axis=1) > 1
    fractions[beyond] = 1 - fractions[beyond]
    fractions = _EDGE_CLEARANCE + (1 - 3 * _EDGE_CLEARANCE) * fractions
    first, second, third = (mesh.vertices.take(corner, axis=0) for corner in mesh.faces[faces].T)
    return Samples(
        points=first + fractions[:, :1] * (second - first) + fractions[:, 1:] * (third - first),
        normals=mesh.area_vectors[faces] / areas[faces, None],
        areas=areas[faces] / np.where(due >= 1, counts, due)[faces],
        faces=faces,
        originals=np.arange(len(faces)),
        spacing=spacing,
    )
