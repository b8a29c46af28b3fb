"""Chambers whose powder can leave only through narrow passages.

A ball as wide as the limit is rolled in from outside, on a grid of voxels. Open air that it cannot reach is a chamber.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from finforge.design.process import Limits
from finforge.geometry.channel import Array, unit
from finforge.mesh.samples import Samples, sample
from finforge.orientation.narrows import Narrows
from finforge.orientation.probe import Probe
from finforge.orientation.repeats import Repeats
from finforge.printability.finding import Finding, place

_MOST_VOXELS = 16e6
_VOXELS_ACROSS_BALL = 5
_SKIN_DEPTH = 0.3  # voxels: the marked skin stands about this far proud of the surface
_SKIN_SPACING = 0.7  # voxels between the samples that mark it
_TO_THE_WALL = 0.8  # voxels from where the ball stops to the surface
_LEAST_MM3 = 5.0
_ROOM_BESIDE = 5.0  # mm
_LEAST_SAMPLES = 3  # in an exit
_OBLIQUE = unit(np.array([0.53, 0.62, 0.58]))  # along no likely face or edge


@dataclass(frozen=True)
class _Grid:
    low: Array
    pitch: float
    radius: float
    """Of the ball, in voxels."""

    @property
    def border(self) -> int:
        return int(self.radius) + 2

    def voxels(self, points: Array) -> Array:
        return ((points - self.low) / self.pitch).astype(int) + self.border

    def marking(self, points: Array) -> Array:
        """The voxels that hold these points, of a grid that holds them all."""
        voxels = self.voxels(points)
        marked = np.zeros(voxels.max(axis=0) + self.border + 1, bool)
        marked[voxels[:, 0], voxels[:, 1], voxels[:, 2]] = True
        return marked

    def point(self, voxel: Array) -> Array:
        return self.low + (voxel - self.border + 0.5) * self.pitch


@dataclass(frozen=True)
class _Chamber:
    volume: float
    widest_exit: Array
    """Indices of passages, as are `exits`."""
    exits: Array


@dataclass(frozen=True)
class _Passages:
    """The narrow air of the whole part."""

    samples: Samples
    across: Array


def narrow_exits(probe: Probe, narrows: Narrows, limits: Limits) -> Iterator[Finding]:
    if not len(narrows.samples):
        return
    passages = _Passages(probe.spread(narrows.samples), probe.spread_values(narrows.across))
    extent = np.ptp(probe.mesh.vertices, axis=0)
    pitch = max(limits.powder_exit / _VOXELS_ACROSS_BALL, float(np.prod(extent + 2) / _MOST_VOXELS) ** (1 / 3))
    radius = max(limits.powder_exit / 2 / pitch - _SKIN_DEPTH, 1.0)
    skin = probe.spread_points(sample(probe.period, _SKIN_SPACING * pitch).points)
    if probe.repeats and not _may_have_chambers(probe, probe.repeats, skin, passages, pitch, radius):
        return
    grid = _Grid(skin.min(axis=0), pitch, radius)
    chambers = _chambers(probe, grid, ~_grown(grid.marking(skin), radius), passages)
    if not chambers:
        return
    widest = max(chambers, key=lambda chamber: chamber.volume).widest_exit
    width, volume = float(np.median(passages.across[widest])), sum(chamber.volume for chamber in chambers)
    yield Finding(
        kind="narrow_exit",
        message=(
            f"about {volume:.0f} mm³ of powder can leave only through passages {width:.2f} mm wide; "
            f"it needs {limits.powder_exit:g}"
        ),
        size=width,
        unit="mm",
        location_mm=place(passages.samples[widest].middle()),
        places=len(chambers),
        faces=np.unique(passages.samples.faces[np.concatenate([chamber.exits for chamber in chambers])]),
    )


def _may_have_chambers(
    probe: Probe, ring: Repeats, skin: Array, passages: _Passages, pitch: float, radius: float
) -> bool:
    """Whether one period has any, when the ring is walled off some periods to each side. Walls can only add some."""
    inner_radius = float(np.hypot(skin[:, 0], skin[:, 1]).min())
    beside = math.ceil(_ROOM_BESIDE / max(inner_radius * abs(ring.step), pitch))
    if 2 * beside + 1 > ring.copies / 2:
        return True
    skin = skin.reshape(ring.copies, -1, 3)[np.arange(-beside, beside + 1)].reshape(-1, 3)
    grid = _Grid(skin.min(axis=0), pitch, radius)
    free = ~_grown(grid.marking(skin), radius)
    x, y = (grid.low[axis] + (np.arange(free.shape[axis]) - grid.border + 0.5) * pitch for axis in (0, 1))
    turn = np.abs(np.angle((x[:, None] + 1j * y) * np.exp(-1j * (ring.start + ring.step / 2))))
    free[turn > (beside + 0.5) * abs(ring.step), 1:-1] = False  # the end layers keep the outside in one piece
    in_period = np.broadcast_to((turn < abs(ring.step) / 2 + pitch / inner_radius)[..., None], free.shape)
    return bool(_chambers(probe, grid, free, passages, only_in=in_period))


def _chambers(
    probe: Probe, grid: _Grid, free: Array, passages: _Passages, only_in: Array | None = None
) -> list[_Chamber]:
    """`free` marks where the ball's centre may be."""
    from scipy import ndimage  # slow to load, and a part with no narrow air never needs it

    room, _ = ndimage.label(free)
    outside = room[0, 0, 0]
    openings = grid.voxels(passages.samples.points + passages.samples.normals * passages.across[:, None] / 2)

    chambers = []
    margin = grid.border + 1
    for number, box in enumerate(ndimage.find_objects(room), 1):
        most_volume = math.prod(side.stop - side.start + 2 * grid.radius for side in box) * grid.pitch**3
        if number == outside or most_volume < _LEAST_MM3:
            continue
        box = tuple(slice(max(side.start - margin, 0), side.stop + margin) for side in box)
        core, corner = room[box] == number, np.array([side.start for side in box])
        if only_in is not None and not only_in[box][core].any():
            continue
        if _in_metal(probe, grid.point(corner + _central_voxel(core))):
            continue
        chamber = _chamber(grid, core, openings - corner, passages)
        if chamber:
            chambers.append(chamber)
    return chambers


def _chamber(grid: _Grid, core: Array, openings: Array, passages: _Passages) -> _Chamber | None:
    """`core` marks where the trapped ball's centre may be, and `openings` are the passages' voxels in the same box."""
    from scipy import ndimage

    distance = ndimage.distance_transform_edt(~core)
    beside = np.flatnonzero(((openings >= 0) & (openings < core.shape)).all(axis=1))
    beside = beside[distance[tuple(openings[beside].T)] <= grid.border + 1]
    exits = [beside[patch] for patch in passages.samples[beside].patches() if len(patch) >= _LEAST_SAMPLES]
    volume = float((distance <= grid.radius + _TO_THE_WALL).sum()) * grid.pitch**3
    if not exits or volume < _LEAST_MM3:
        return None
    widest = max(exits, key=lambda patch: float(np.median(passages.across[patch])))
    half_width = (ndimage.distance_transform_edt(core).max() + grid.radius) * grid.pitch
    if half_width <= np.median(passages.across[widest]):  # a channel that is hardly wider than its opening is no trap
        return None
    return _Chamber(volume, widest, np.concatenate(exits))


def _central_voxel(core: Array) -> Array:
    voxels = np.argwhere(core)
    return voxels[np.linalg.norm(voxels - voxels.mean(axis=0), axis=1).argmin()]


def _in_metal(probe: Probe, point: Array) -> bool:
    _, hit = probe.cast(point, _OBLIQUE)
    return bool(hit >= 0 and probe.normals[hit] @ _OBLIQUE > 0)


def _grown(marked: Array, radius: float) -> Array:
    """Dilation by a ball. The marks keep clear of the border, so shifting the flat array is safe, and fast."""
    flat, grown = marked.ravel(), marked.ravel().copy()
    offsets = np.indices((2 * int(radius) + 1,) * 3).reshape(3, -1).T - int(radius)
    for shift in offsets[np.linalg.norm(offsets, axis=1) <= radius] @ marked.strides:
        if shift > 0:
            grown[shift:] |= flat[:-shift]
            grown[:-shift] |= flat[shift:]
    return grown.reshape(marked.shape)
