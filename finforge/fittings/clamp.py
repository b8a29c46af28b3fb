"""A ring split along its length, with a lug on each side of the split and bolts through both."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from pydantic import Field, StrictBool

from finforge.fittings.bores import Axis, bore
from finforge.fittings.members import Members
from finforge.fittings.screws import SCREWS, Screw, Thread
from finforge.fittings.site import Site
from finforge.geometry.channel import Array
from finforge.geometry.primitives import Fitting, Loft, Solid, Trimmed, prism
from finforge.geometry.tiling import Span
from finforge.support.table import Count, Number, Size, Table

_HEAD_GAP = 0.5  # mm between a bolt's head and the fins or the next head
_TAPPED = 1.5  # a tapped lug's thickness, in diameters of the bolt
_WIDEST = 0.85  # half the width of the lugs, over the radius of the bore


class Clamp(Table):
    """Splits a ring, so that bolts can close it on a motor."""

    heading = "clamp"
    bolt: Thread = "M4"
    """Its thread, as M4."""
    bolts: Count = 2
    """How many there are."""
    gap: Size = 1.5
    """The width of the split."""
    thickness: Size | None = None
    """Of each lug."""
    angle: Annotated[Number, Field(ge=-360, le=360)] = 0
    """Degrees at which the split lies."""
    tapped: StrictBool = False
    """Whether one lug is left for a thread, in place of nuts."""


@dataclass(frozen=True)
class PlacedClamp:
    clamp: Clamp
    site: Site
    flange_reach: Span = (0.0, 0.0)
    """How far a flange stands out, along the axis and from it. The split runs through it."""
    on_flange: bool = False
    """Whether the ring is printed standing on that flange, so that the lugs start in the air."""

    @property
    def screw(self) -> Screw:
        return SCREWS[self.clamp.bolt]

    @property
    def u(self) -> float:
        return self.site.across(self.clamp.angle)

    @property
    def thickness(self) -> float:
        return self.clamp.thickness or self.screw.diameter * (_TAPPED if self.clamp.tapped else 1)

    @property
    def half_width(self) -> float:
        return self.clamp.gap / 2 + self.thickness

    @property
    def bolt_height(self) -> float:
        """The bolts stand clear of the fins, so that a tool reaches them and no fin gives way to it."""
        return self.site.channel.top + _HEAD_GAP + self.screw.head / 2

    @property
    def ear(self) -> float:
        """How far the lugs stand out from the heatsink."""
        return _HEAD_GAP + self.screw.head

    @property
    def flat(self) -> Span:
        """The stretch of z over which the lugs have their whole height."""
        chamfer = self.ear * self.site.slope if self.on_flange else 0.0
        length = self.site.channel.length
        return (chamfer, length) if self.site.rising > 0 else (0.0, length - chamfer)

    @property
    def stations(self) -> Array:
        """The z of each bolt: in the middle of its fraction of the lugs."""
        start, stop = self.flat
        return start + (np.arange(self.clamp.bolts) + 0.5) * (stop - start) / self.clamp.bolts

    def check(self) -> None:
        clamp, channel = self.clamp, self.site.channel
        bore_radius = channel.axis_depth - channel.base
        if self.half_width > _WIDEST * bore_radius:
            key = "thickness" if clamp.thickness else "bolt"
            raise clamp.refuse(
                "gap" if clamp.gap / 2 > self.thickness else key,
                f"the lugs and the gap are {2 * self.half_width:.3g} mm wide, too much for a bore of "
                f"{2 * bore_radius:g}; use a smaller bolt, thickness or gap",
            )
        each = self.screw.head + _HEAD_GAP
        most = int((self.flat[1] - self.flat[0]) // each)
        if most < 1:
            raise clamp.refuse("bolt", f"it needs {each:g} mm of the lugs' length; use a smaller one, or a longer ring")
        if clamp.bolts > most:
            raise clamp.refuse("bolts", f"each {clamp.bolt} needs {each:g} mm of the lugs' length; use at most {most}")

    def fitting(self, members: Members) -> Fitting:
        site, channel = self.site, self.site.channel
        half = site.half_span(self.half_width + 1.1 * site.min_gap)
        return Fitting(
            key="clamp",
            cleared=tuple(members.removed((self.u - half, self.u + half), (-1, channel.length + 1), ramp=False)),
            added=(self._lugs(),),
            cut=(self._split(), *self._bolt_holes()),
        )

    def built(self) -> dict[str, Any]:
        return {"lug_mm": self.thickness, "bolt_radius_mm": self.site.channel.axis_depth + self.bolt_height}

    def key_at(self, point: Array) -> str | None:
        sideways, up = self.site.directions(self.u)
        side = abs(point @ sideways)
        if point @ up < 0 or side > self.half_width + self.site.min_gap:
            return None
        if side <= self.clamp.gap / 2 + self.site.channel.tolerance:
            return "clamp.gap"
        return "clamp.thickness"

    def _lugs(self) -> Solid:
        """One block, which the split divides."""
        channel = self.site.channel
        foot = float(channel.level(self.half_width, -channel.base))
        tip = channel.top + self.ear
        start, stop = self.flat
        outline = [(foot, 0.0), (tip, start), (tip, stop), (foot, channel.length)]
        if start > 0:
            outline.insert(1, (channel.top, 0.0))
        if stop < channel.length:
            outline.insert(3, (channel.top, channel.length))
        block = self._slab(outline, self.half_width)
        return Trimmed(block, within=self.site.above_mid_base(tip + self.half_width + 1))

    def _split(self) -> Loft:
        channel = self.site.channel
        beyond, outward = self.flange_reach
        near, far = -beyond - 1, channel.length + beyond + 1
        low, high = -channel.axis_depth, max(channel.top + self.ear, outward - channel.axis_depth) + 1
        return self._slab([(low, near), (high, near), (high, far), (low, far)], self.clamp.gap / 2)

    def _slab(self, outline: list[tuple[float, float]], half: float) -> Loft:
        """An outline in (up, z), carried to each side of the split."""
        up, z = np.array(outline).T
        channel = self.site.channel
        return prism(channel.stand(self.u, -half, up, z), channel.stand(self.u, half, up, z))

    def _bolt_holes(self) -> list[Solid]:
        sideways, _ = self.site.directions(self.u)
        reach, passing = self.half_width + 1, self.screw.clearance / 2
        holes: list[Solid] = []
        for z in self.stations:
            axis = Axis(self.site.channel.stand(self.u, 0, self.bolt_height, z), sideways)
            if self.clamp.tapped:
                holes.append(bore(axis, (-reach, -self.clamp.gap / 4), passing, self.site))
                holes.append(bore(axis, (self.clamp.gap / 4, reach), self.screw.tapping / 2, self.site))
            else:
                holes.append(bore(axis, (-reach, reach), passing, self.site))
        return holes
