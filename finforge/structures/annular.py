"""Fins that run across the flow: rings on a cylinder."""

import math
from typing import Annotated, Any, Literal

import numpy as np

from finforge.geometry.channel import Array, Channel
from finforge.geometry.primitives import Band, Pattern
from finforge.structures.base import Drawn, graded
from finforge.structures.flank import check_fillet, flank
from finforge.support.table import AnyCase, Count, Size, SizeOrZero

_FEWEST_PIECES, _MOST_PIECES = 24, 2000  # of a hyperbolic flank
_BRANCH_TOP = 0.98  # of the fin height


class Annular(Drawn):
    """Rings across the axis for still air: rectangular, hyperbolic or branched."""

    kind: Literal["annular"] = "annular"
    count: Count
    """Rings along the length."""
    thickness: Size
    """At the root."""
    profile: Annotated[Literal["rectangular", "hyperbolic", "branched"], AnyCase] = "rectangular"
    """Of each ring, from its root to its tip."""
    tip_thickness: Size | None = None
    """It tapers the rings."""
    fillet: SizeOrZero = 0
    """The radius at the root."""
    branch_length: Size | None = None
    """Of a branched profile."""
    branch_thickness: Size | None = None
    """Of a branched profile."""

    also_called = ("rings", "discs", "annular-fins", "circumferential")
    example = {"count": 6, "thickness": 1.5}
    wall_key = "thickness"
    gap_key = "count"

    def check_keys(self) -> None:
        if self.profile == "hyperbolic":
            self.require("tip_thickness", because="a hyperbolic fin runs from thickness to tip_thickness")
        if self.profile == "branched":
            self.require("branch_length", "branch_thickness", because="a branched fin needs it")
        else:
            self.forbid("branch_length", "branch_thickness", because='it needs profile = "branched"')

    def check(self, channel: Channel) -> None:
        if channel.is_round:
            raise self.refuse(
                "kind", 'rings on a disc would shut the air in; use "straight" for radial fins, or "pins"'
            )
        check_fillet(self, self.fillet, channel)
        bands = self._bands(channel, 0)
        if len(bands) > 1 and bands[1].outline[:, 0].min() <= 0:
            raise self.refuse("branch_length", "the branches would start below the fin root; shorten them")
        gap = self.gap(channel)
        if gap <= 0:
            room = channel.length / self.count
            keys = ("count", "thickness", "tip_thickness", "fillet", "branch_length")
            fix = self.largest_that_fit(keys, lambda fins: fins.gap(channel) > 0)
            raise self.refuse("count", f"the fins overlap: each needs {room - gap:.3g} mm and has {room:.3g} mm; {fix}")

    def gap(self, channel: Channel) -> float:
        widest = max(band.outline[:, 1].max() for band in self._bands(channel, 0))
        return channel.length / self.count - 2 * float(widest)

    def pattern(self, channel: Channel) -> Pattern:
        stride = channel.length / self.count
        return Pattern(channel.width, stride, self._bands(channel, stride / 2))

    def built(self, channel: Channel) -> dict[str, Any]:
        return {"pitch_mm": channel.length / self.count, "gap_mm": self.gap(channel)}

    def _bands(self, channel: Channel, middle: float) -> tuple[Band, ...]:
        size = graded(self.thickness, self.tip_thickness)
        curved = self.profile == "hyperbolic"

        def half(h: Array) -> Array:
            fraction = h / channel.height
            if curved:  # 1/thickness is linear; the floor holds where the flank runs on past the root and the tip
                return 0.5 / np.maximum(
                    (1 - fraction) / size.root + fraction / size.tip, 0.8 / max(size.root, size.tip)
                )
            return np.maximum(size.at(fraction) / 2, min(size.root, size.tip) / 4)

        pieces = 1
        if curved:
            ratio = max(size.root / size.tip, size.tip / size.root)
            pieces = min(_MOST_PIECES, max(_FEWEST_PIECES, math.ceil(ratio * math.sqrt(size.root / channel.tolerance))))
        side, h, corners = flank(channel, half, self.fillet, pieces).outline()
        if not curved:  # its foot goes under the facets of the base
            h = np.where(h == h.min(), h.min() - min(channel.tolerance, channel.base / 4), h)
        bands = [Band(np.column_stack([h, middle + side]), corners)]
        if self.branch_length and self.branch_thickness:
            bands += [self._branch(channel, float(half(np.array(channel.height))), middle, way) for way in (1, -1)]
        return tuple(bands)

    def _branch(self, channel: Channel, half: float, middle: float, way: int) -> Band:
        """A branch leaves the flank at 45° and ends just under the fin tip."""
        assert self.branch_length and self.branch_thickness
        outward, across = np.array([1, way]) / math.sqrt(2), np.array([1, -way]) * self.branch_thickness / math.sqrt(8)
        end = np.array(
            [_BRANCH_TOP * channel.height - across[0], middle + way * (half + self.branch_length / math.sqrt(2))]
        )
        start = end - outward * (self.branch_length + half * math.sqrt(2))
        return Band(np.array([start - across, end - across, end + across, start + across]), (0, 1, 2, 3))
