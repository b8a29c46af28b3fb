"""A staggered (MAC) grid in the channel's own (u, h, z), Cartesian or cylindrical, with cells of any size.

Pressure and temperature stand at cell centres. Component c of the velocity stands on each cell's low face along axis c
(Harlow and Welch 1965, Phys. Fluids 8, 2182).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from finforge.geometry.channel import Array

ACROSS, UP, ALONG = AXES = range(3)
GHOSTS = 2
"""Layers round a field that the stencils reach into."""
INNER = (slice(GHOSTS, -GHOSTS),) * 3
PER_WIDTH, LOWER, HIGHER, LOW_FACE, HIGH_FACE = range(5)
"""A stencil's terms: 1 / width; the Laplacian's weights of the two neighbours; and the two faces' relative areas."""


def on_axis(values: Array, axis: int) -> Array:
    """A row of values, shaped to broadcast along one axis of a field."""
    return values.reshape([-1 if other == axis else 1 for other in AXES])


@dataclass(frozen=True, eq=False)
class Grid:
    faces: tuple[Array, Array, Array]
    """Where the cells meet along each axis, both ends included."""
    curvature: float = 0.0
    """Radians of turn for each millimetre of u."""
    middle: float = 0.0
    """The height at which u is a true length."""
    is_periodic: bool = True
    """In u."""
    repeats_along: bool = False
    """Whether it is periodic in z too."""
    nearest_wall: float = 0.0
    """The least fraction of a step at which a wall is put from a node."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(faces) - 1 for faces in self.faces)

    @property
    def cells(self) -> int:
        return int(np.prod(self.shape))

    @property
    def padded(self) -> tuple[int, ...]:
        return tuple(count + 2 * GHOSTS for count in self.shape)

    def period(self, axis: int) -> float:
        """Infinite along an axis that is not periodic."""
        return float(np.ptp(self.faces[axis])) if self.repeats(axis) else np.inf

    def repeats(self, axis: int) -> bool:
        return (self.is_periodic, False, self.repeats_along)[axis]

    @cached_property
    def centres(self) -> tuple[Array, ...]:
        return tuple((faces[:-1] + faces[1:]) / 2 for faces in self.faces)

    @cached_property
    def widths(self) -> tuple[Array, ...]:
        return tuple(np.diff(faces) for faces in self.faces)

    def scale_factor(self, h: Array) -> Array:
        """The scale factor (metric) of u: true millimetres for each millimetre of u."""
        return 1 + self.curvature * (h - self.middle)

    def cells_between(self, axis: int, start: float, stop: float) -> int:
        return int(np.count_nonzero((self.centres[axis] > start) & (self.centres[axis] < stop)))

    def nodes(self, component: int | None = None) -> tuple[Array, ...]:
        """Where a component of the velocity stands along each axis; with none, where the temperature does."""
        return tuple(self.faces[axis][:-1] if axis == component else self.centres[axis] for axis in AXES)

    def spacings(self, axis: int, component: int | None = None) -> Array:
        """(cells + 1,): from each node back to the one before, and from the last onward. A wall counts as a node."""
        widths = self.widths[axis]
        before, after = (widths[-1], widths[0]) if self.repeats(axis) else (0.0, 0.0)
        if axis == component:
            return np.r_[before or widths[0], widths]
        return (np.r_[before, widths] + np.r_[widths, after]) / 2

    def true_spacings(self, axis: int) -> Array:
        """`spacings` of the cell centres as true lengths, shaped to broadcast."""
        spacings = on_axis(self.spacings(axis), axis)
        if axis == ACROSS:
            return spacings * on_axis(self.scale_factor(self.centres[UP]), UP)
        return spacings

    def areas(self, axis: int) -> Array:
        """Of the faces square to an axis, shaped to broadcast."""
        across, up, along = (on_axis(self.widths[other], other) for other in AXES)
        if axis == ACROSS:
            return up * along
        if axis == UP:
            return across * along * on_axis(self.scale_factor(self.faces[UP]), UP)
        return across * up * on_axis(self.scale_factor(self.centres[UP]), UP)

    @cached_property
    def section(self) -> Array:
        """(u, h): the area of each cell, square to the flow."""
        return self.areas(ALONG)[..., 0]

    def section_mean(self, layer: Array) -> float:
        return float((layer * self.section).sum() / self.section.sum())

    def numbers(self) -> Array:
        """With ghosts: each node's index in a flat field. A periodic ghost has that of the node that it stands for."""
        numbers = np.arange(np.prod(self.padded), dtype=np.int32).reshape(self.padded)
        self.wrap(numbers)
        return numbers

    def zeros(self, *leading: int) -> Array:
        """A field with its ghosts."""
        return np.zeros((*leading, *self.padded), np.float32)

    def wrap(self, field: Array) -> None:
        """Fill a field's ghosts along each periodic axis."""
        if self.repeats_along:
            for ghost in range(GHOSTS):  # a layer at a time, since numpy is slow over short rows
                field[..., ghost] = field[..., ghost - 2 * GHOSTS]
                field[..., ghost - GHOSTS] = field[..., ghost + GHOSTS]
        if self.is_periodic:
            field[..., :GHOSTS, :, :] = field[..., -2 * GHOSTS : -GHOSTS, :, :]
            field[..., -GHOSTS:, :, :] = field[..., GHOSTS : 2 * GHOSTS, :, :]

    def stencil(self, component: int | None = None) -> Array:
        """(axis, term, node), for the kernels. Nodes count with their ghosts; terms across are for a unit scale."""
        terms = np.zeros((3, 5, max(self.padded)), np.float32)
        for axis in AXES:
            spacings = self.spacings(axis, component)
            widths = self.spacings(axis)[:-1] if axis == component else self.widths[axis]
            low = high = np.ones(len(widths))
            if axis == UP:
                h = self.nodes(component)[UP]
                bounds = np.r_[h[0], self.centres[UP]] if component == UP else self.faces[UP]
                low, high = (
                    self.scale_factor(bounds[:-1]) / self.scale_factor(h),
                    self.scale_factor(bounds[1:]) / self.scale_factor(h),
                )
            lower, higher = low / (widths * spacings[:-1]), high / (widths * spacings[1:])
            terms[axis, :, GHOSTS : GHOSTS + len(widths)] = 1 / widths, lower, higher, low, high
        return terms

    def inverse_scale(self, component: int | None = None) -> Array:
        """1 / scale_factor at each layer of nodes, with the ghosts."""
        return np.pad(1 / self.scale_factor(self.nodes(component)[UP]), GHOSTS, "edge").astype(np.float32)

    def resampled(self, values: Array, source: "Grid", component: int | None = None) -> Array:
        """A field without ghosts, carried over from another grid by linear interpolation."""
        for axis, old, new in zip(AXES, source.nodes(component), self.nodes(component), strict=True):
            position = np.interp(new, old, np.arange(len(old)))
            low = position.astype(int)
            fraction = on_axis((position - low).astype(np.float32), axis)
            values = (1 - fraction) * values.take(low, axis) + fraction * values.take(low + 1, axis, mode="clip")
        return values
