"""How a part divides into a few distinct tiles, and which shapes reach into one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from finforge.geometry.channel import Array, Channel, square_to, unit
from finforge.geometry.primitives import Band, Beams, Cap, Implicit, Loft, Pattern, Primitive, Rod, Sampled
from finforge.geometry.truss import Truss, unfold

Span = tuple[float, float]
WIDEST_TURN = math.radians(95)
"""Of one tile round the axis."""
_WIDEST_WINDOW = 1.5 * WIDEST_TURN
_NARROWEST_TILE = 0.01  # of a whole one; a narrower remnant joins its neighbour
_BOX_CORNERS = np.array(list(product((-1, 1), repeat=3)))


@dataclass(frozen=True)
class Row:
    """Tiles along one local axis (0 for u, 2 for z). Each step is a span's index and how far its copy is moved."""

    axis: int
    spans: tuple[Span, ...]
    steps: tuple[tuple[int, float], ...]
    closed: bool

    def offset(self, shift: float) -> tuple[float, float]:
        return (shift, 0.0) if self.axis == 0 else (0.0, shift)


def plan_rows(channel: Channel, pattern: Pattern, phase: float) -> tuple[Row, Row]:
    """The rows across and along. Seams lie `phase` of a tile past the start of each period."""
    parts = max(1, math.ceil(pattern.pitch * channel.curvature / WIDEST_TURN))
    across = _row(axis=0, size=channel.width, period=pattern.pitch, phase=phase, parts=parts, closed=channel.closed)
    if pattern.stride is None:
        return across, _row(axis=2, size=channel.length, period=channel.length, phase=0.0)
    return across, _row(axis=2, size=channel.length, period=pattern.stride, phase=phase)


def _row(*, axis: int, size: float, period: float, phase: float, parts: int = 1, closed: bool = False) -> Row:
    """Each period is cut into `parts` tiles."""
    tile = period / parts
    cuts = [(index + phase) * tile for index in range(math.ceil(size / tile) + 2)]
    if closed:
        cuts = cuts[: round(size / tile) + 1]
    else:
        cuts = [0.0, *(cut for cut in cuts if 0 < cut < size - _NARROWEST_TILE * tile), size]
    spans: dict[Span, int] = {}
    exact: list[Span] = []
    steps = []
    for start, stop in pairwise(cuts):
        shift = math.floor(start / period + 1e-9) * period
        key = (round((start - shift) / tile, 8), round((stop - shift) / tile, 8))
        if key not in spans:
            spans[key] = len(exact)
            exact.append((start - shift, stop - shift))
        steps.append((spans[key], shift))
    return Row(axis, tuple(exact), tuple(steps), closed)


@dataclass(frozen=True)
class Window:
    """The stretch of u and of z in which a back end needs the pattern."""

    across: Span
    along: Span


def windows(channel: Channel, across: Row, along: Row) -> Iterator[tuple[Window, list[int]]]:
    """Windows narrow enough not to wrap round the axis, each with the spans across that it serves."""
    reach = (min(span[0] for span in along.spans), max(span[1] for span in along.spans))
    whole = (min(span[0] for span in across.spans), max(span[1] for span in across.spans))
    if (whole[1] - whole[0]) * channel.curvature <= _WIDEST_WINDOW:
        yield Window(whole, reach), list(range(len(across.spans)))
    else:
        for index, span in enumerate(across.spans):
            yield Window(span, reach), [index]


Placed = Loft | Rod | Cap | Band | Truss | Implicit | Sampled


def shapes_in(window: Window, primitives: tuple[Primitive, ...], pattern: Pattern, channel: Channel) -> list[Placed]:
    """Every copy of the primitives that reaches into the window."""
    shapes: list[Placed] = []
    for primitive in primitives:
        if isinstance(primitive, Implicit | Sampled):
            shapes.append(primitive)
        elif isinstance(primitive, Beams):
            shapes.append(unfold(primitive, pattern, channel, window.across, window.along))
        else:
            if isinstance(primitive, Band):
                moves_across, along = [0.0], _span(primitive.outline[:, 1])
            else:
                across, along = extent(primitive, channel, near=pattern.pitch / 2)
                moves_across = shifts(across, window.across, pattern.pitch)
            moves_along = shifts(along, window.along, pattern.stride) if pattern.stride else [0.0]
            shapes += [primitive.shifted(channel, du, dz) for du, dz in product(moves_across, moves_along)]
    return shapes


def shifts(reach: Span, window: Span, period: float) -> list[float]:
    """The moves, in whole periods, that bring a span into a window."""
    first, last = math.ceil((window[0] - reach[1]) / period), math.floor((window[1] - reach[0]) / period)
    return [index * period for index in range(first, last + 1)]


def extent(shape: Loft | Rod | Cap, channel: Channel, near: float) -> tuple[Span, Span]:
    """A shape's bounds in u, within half a turn of `near`, and in z."""
    if isinstance(shape, Loft):
        points = shape.skins[0].points.reshape(-1, 3)
    elif isinstance(shape, Cap):
        first, second = square_to(unit(shape.ends[1] - shape.ends[0])) * shape.radius * math.sin(shape.half_angle)
        round_the_rim = [first + second, first - second, second - first, -first - second]
        points = (shape.ends[:, None] + round_the_rim).reshape(-1, 3)
    else:
        points = (shape.ends[:, None] + max(shape.radii) * _BOX_CORNERS).reshape(-1, 3)
    centre = channel.locate(points.mean(axis=0), near)[0]
    return _span(channel.locate(points, centre)[:, 0]), _span(points[:, 2])


def _span(values: Array) -> Span:
    return float(values.min()), float(values.max())
