"""The side of a fin or pin, from inside the base, round its root fillet, to just past its tip."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from finforge.geometry.channel import Array, Channel
from finforge.structures.base import Structure

# A fillet leaves its arc just short of the base and runs in on the tangent, since no kernel cuts tangent faces well.
_FILLET_END = math.radians(80)
OVERRUN = 0.05  # mm into the base, and past the tip


@dataclass(frozen=True)
class Flank:
    half: Array
    """Distance from the middle of the fin."""
    h: Array
    creases: tuple[int, ...]

    def outline(self) -> tuple[Array, Array, tuple[int, ...]]:
        """Both flanks as one closed section: side, height and the corners."""
        last = 2 * len(self.h) - 1
        corners = sorted({*self.creases, *(last - index for index in self.creases)})
        return np.r_[self.half, -self.half[::-1]], np.r_[self.h, self.h[::-1]], tuple(corners)


def flank(channel: Channel, half: Callable[[Array], Array], fillet: float, pieces: int = 1) -> Flank:
    """`half` gives the half thickness at a height. A curved flank needs more `pieces` than one."""
    buried, past = min(channel.base / 2, OVERRUN), min(OVERRUN, channel.height / 200)
    if not fillet:
        h = np.linspace(-past, channel.height + past, pieces + 1)
        return Flank(half(h), h, (0, pieces))

    start = fillet
    for _ in range(30):  # the height at which the arc touches the flank depends on the flank's slope there
        lean = -math.atan(float(half(np.array(start + 1e-4)) - half(np.array(start))) / 1e-4)
        lean = min(lean, _FILLET_END - 0.1)
        start = (start + fillet * (1 - math.sin(lean))) / 2
    centre = float(half(np.array(start))) + fillet * math.cos(lean)
    arc = np.linspace(_FILLET_END, lean, 1 + max(10, math.ceil(math.sqrt(fillet / channel.tolerance))))
    halves, h = centre - fillet * np.cos(arc), fillet * (1 - np.sin(arc))
    sunk = min(buried / 2, channel.tolerance / 2)
    toe = halves[0] + (h[0] + sunk) * math.tan(_FILLET_END)
    above = np.linspace(h[-1], channel.height + past, pieces + 1)[1:]
    creases = (0, 1, 2, 1 + len(arc), 1 + len(arc) + pieces)
    return Flank(np.r_[toe, toe, halves, half(above)], np.r_[-buried, -sunk, h, above], creases)


def rise(channel: Channel, side: Array, h: Array) -> Array:
    """How far up an upright fin its points stand, so that its foot follows the base and its two ends are flat."""
    side, h = np.broadcast_arrays(side, h)
    up = channel.level(side, h)
    foot, head = h == h.min(), h == h.max()
    up[foot], up[head] = up[foot].min() - min(channel.base / 4, channel.tolerance), h.max()
    return up


def check_fillet(structure: Structure, fillet: float, channel: Channel) -> None:
    if fillet >= channel.height / 2:
        raise structure.refuse("fillet", f"keep it under half the fin height, {channel.height / 2:g}")
