"""A flange's keys: its plate, its opening and its holes.

Its plan is about the centre of its opening: x across, and y up at an end or along on top.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from finforge.fittings.screws import SCREWS, Thread
from finforge.fittings.transition import Circle, Outline, Polygon
from finforge.geometry.channel import Array
from finforge.support.table import LARGEST_SIZE, AnyCase, Number, Size, Table

_RIM = 1.5  # mm of plate round the opening, where it is narrowest
_CHAMFER = 0.6  # of a hole's distance from the edges; it leaves as much metal towards the corner
_USUAL_BOLT = "M4"
_USUAL_HUB = 0.5  # of the opening; assumed
SQUARE = np.array([[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]])
Coordinate = Annotated[Number, Field(ge=-LARGEST_SIZE, le=LARGEST_SIZE)]
Points = tuple[tuple[Coordinate, Coordinate], ...]


@dataclass(frozen=True)
class FanFrame:
    pitch: float
    """Between its holes, along a side."""
    bolt: str
    hub: float
    """Its diameter."""


# By the side of the frame. The pitches are those of NopSCADlib's table of fans; 92 and 140 are the usual case fans'.
# The hubs are assumed: they differ from maker to maker.
FANS = {
    25: FanFrame(20, "M2.5", 14),
    30: FanFrame(24, "M3", 17),
    40: FanFrame(32, "M3", 22),
    50: FanFrame(40, "M4", 25),
    60: FanFrame(50, "M4", 29),
    70: FanFrame(61.5, "M4", 32),
    80: FanFrame(71.5, "M4", 35),
    92: FanFrame(82.5, "M4", 38),
    120: FanFrame(105, "M4", 44),
    140: FanFrame(124.5, "M4", 48),
}


class Flange(Table):
    """A plate for a fan or a duct at one end or on top, and the transition from it to the channel."""

    heading = "flange"
    fan: Size | None = None
    """The side of a standard fan's frame, as 40 or 60."""
    outline: Annotated[Points, Field(min_length=3)] | None = None
    """mm: a plate of your own, as points about the centre of the opening."""
    diameter: Size | None = None
    """Of a round plate."""
    bolts: Points | None = None
    """mm: the holes, as points about the centre of the opening."""
    bolt: Thread | None = None
    """The holes' thread, as M4."""
    hole: Size | None = None
    """The holes' plain diameter, in place of `bolt`."""
    opening: Size | None = None
    """Its diameter. By default, as large as the holes allow."""
    hub: Size | None = None
    """The diameter of the hub of a fan on top."""
    thickness: Size | None = None
    """Of the plate."""
    transition: Size | None = None
    """Its length from the opening to the channel. By default, the shortest that needs no support."""
    end: Annotated[Literal["inlet", "outlet", "top"], AnyCase] = "outlet"
    """Where the fan stands."""

    alternatives = (("fan", "outline", "diameter"),)

    def check_keys(self) -> None:
        if self.fan and self.fan not in FANS:
            sizes = ", ".join(map(str, FANS))
            raise self.refuse("fan", f"not a standard frame; use one of {sizes}, or give outline and bolts")
        if self.bolt:
            self.forbid("hole", because="bolt is given too; keep bolt for holes to tap, or hole for plain ones")
        if not len(self.bolt_places):
            self.forbid("bolt", "hole", because="there are no holes; give bolts, a list of [x, y]")
        plate = self.plate
        if isinstance(plate, Polygon) and not plate.is_star:
            raise self.refuse(
                "outline", "it must go once round [0, 0], the centre of the opening, with every side facing that"
            )
        if self.opening_radius <= 0:
            raise self.refuse(self.size_key, "it leaves no room for an opening round [0, 0]; enlarge it")
        if self.end != "top":
            self.forbid("hub", because='it is for a fan on top; remove it, or set end = "top"')
        if self.hub_radius >= self.opening_radius and self.hub:
            raise self.refuse("hub", f"it shuts the opening; keep it under {2 * self.opening_radius:.4g}")

    @property
    def size_key(self) -> str:
        return next(key for key in self.alternatives[0] if getattr(self, key))

    @property
    def plate(self) -> Outline:
        if self.diameter:
            return Circle(self.diameter / 2)
        if self.outline:
            points = np.array(self.outline, float)
            points = points[(points != np.roll(points, 1, axis=0)).any(axis=1)]  # a closing point repeats the first
            return Polygon(points) if Polygon(points).is_star else Polygon(points[::-1])
        half = (self.fan or 0) / 2
        short = half - _CHAMFER * (half - self._frame.pitch / 2)
        upper = np.array([[half, short], [short, half], [-short, half], [-half, short]])
        return Polygon(np.r_[upper, -upper])

    @property
    def inner_reach(self) -> float:
        """The radius of the largest circle about the centre that the plate holds."""
        plate = self.plate
        if isinstance(plate, Circle):
            return plate.radius
        sides = np.roll(plate.points, -1, axis=0) - plate.points
        fractions = (-(plate.points * sides).sum(axis=1) / (sides**2).sum(axis=1)).clip(0, 1)
        return float(np.linalg.norm(plate.points + fractions[:, None] * sides, axis=1).min())

    @property
    def opening_radius(self) -> float:
        """Unless it is given, as large as the plate's edge and its holes allow."""
        if self.opening:
            return self.opening / 2
        to_holes = np.linalg.norm(self.bolt_places, axis=1).min(initial=np.inf) - self.screw / 2
        return float(min(self.inner_reach, to_holes)) - _RIM

    @property
    def hub_radius(self) -> float:
        """Unless it is given, that of the standard fan, or else a fraction of the opening's."""
        if self.hub:
            return self.hub / 2
        is_standard = self.fan and not self.opening and self._frame.hub / 2 < self.opening_radius
        return self._frame.hub / 2 if is_standard else _USUAL_HUB * self.opening_radius

    @property
    def bolt_places(self) -> Array:
        """(n, 2)."""
        if self.bolts is None and self.fan:
            return SQUARE * self._frame.pitch / 2
        return np.array(self.bolts or (), float).reshape(-1, 2)

    @property
    def screw(self) -> float:
        """The diameter of what goes into its holes."""
        return self.hole or SCREWS[self._thread].diameter

    @property
    def printed(self) -> float:
        """The diameter of its holes as they are built."""
        return self.hole or SCREWS[self._thread].tapping

    @property
    def plate_thickness(self) -> float:
        return self.thickness or SCREWS[self._thread].diameter

    @property
    def _thread(self) -> str:
        return self.bolt or (self._frame.bolt if self.fan else _USUAL_BOLT)

    @property
    def _frame(self) -> FanFrame:
        return FANS[int(self.fan or 0)]
