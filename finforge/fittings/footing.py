"""What holds a flange and its heatsink together while they are printed: side walls, vanes and arches."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from finforge.fittings.members import Members
from finforge.fittings.site import Site
from finforge.geometry.channel import Array
from finforge.geometry.primitives import Joined, Solid, Trimmed, box, prism
from finforge.geometry.tiling import Span

BITE = 1e-8
"""How far a flange reaches into the heatsink, in mm: under CAD's tolerance, and over the mesh's rounding."""
LIP = 0.1
"""How far a duct's edge stands off a skin's, in mm, since no kernel joins a spline to the arc that it follows."""
_CROWN = 0.2  # mm of metal over an arch
_SAFE_FRACTION = 0.8  # of the longest ledge or bridge


class Rib(NamedTuple):
    """An upright wall along the flow."""

    u: float
    half: float
    """Half its true thickness."""


@dataclass(frozen=True, kw_only=True)
class Footing:
    """Distances `out` run along the axis, from the channel's end towards the fan."""

    site: Site
    members: Members
    outward: int
    side_wall: float
    lugs: Rib | None

    def side_walls(self) -> list[Solid]:
        """They close the sides of a plate or a sector, and the duct stands on them."""
        channel = self.site.channel
        heights = (-channel.base / 2, channel.height + channel.shroud / 2)
        return [box(span, heights, (0, channel.length)) for span in self._side_spans()]

    def cleared(self) -> list[Solid]:
        """Pins give way to the side walls; fins run into them."""
        if self.members.lengthwise:
            return []
        gap, along = self.site.min_gap, (0, self.site.channel.length)
        spans = [(start - gap, stop + gap) for start, stop in self._side_spans()]
        return [solid for span in spans for solid in self.members.removed(span, along)]

    def vanes(self, depth: float, reach: float) -> list[Solid]:
        """For a heatsink that stands on its flange: gussets on which the fins and a ring's base start.

        They run past a duct that is `depth` long and within `reach` of the axis, and must be trimmed to it.
        """
        site, channel = self.site, self.site.channel
        if self.members.distinct and not self.members.lengthwise and not channel.closed:  # pins start from the base
            return []
        # The sloping edge starts where the fins have nothing beside them: at a ring's bore, or else at their tips.
        span = (depth + 1) / site.slope
        if channel.closed:
            start, far = -channel.base + LIP, channel.top + span + reach
            pier = site.bridge * site.slope / 2  # the base bridges from vane to vane, so they start upright
            deep = pier + depth + 1
            outline = [(start, -BITE), (start, pier), (start + span, deep), (far, deep), (far, -BITE)]
        else:
            start, far = channel.height, -min(channel.base + span, 0.9 * channel.axis_depth)
            outline = [(start, -BITE), (far, (start - far) * site.slope), (far, -BITE)]
        up, out = np.array(outline).T
        z = self._z(out)
        ribs = self._ring_vanes() if channel.closed else self._plate_vanes()
        return [prism(channel.stand(u, -half, up, z), channel.stand(u, half, up, z)) for u, half in ribs]

    def arches(self, heights: Span, notches: list[Solid], heads: list[Solid]) -> list[Solid]:
        """For a flange that stands on open fins: pointed arches between their tips, where a bridge would be too long.

        A fin that one of the `notches` has cut short holds nothing, and the room of the screws' `heads` stays clear.
        """
        site, channel = self.site, self.site.channel
        if channel.shroud or not self.members.lengthwise:
            return []
        piers = [fin.middle for fin in self.members.whole_at_tip(float(self._z(0.0)), notches)]
        if self.lugs:
            reach = site.half_span(self.lugs.half - LIP, channel.height)
            piers += [(self.lugs.u - reach) % channel.width, (self.lugs.u + reach) % channel.width]
        piers.sort()
        if channel.closed:
            piers += [u + channel.width for u in piers[:1]]
        else:
            piers = [self.side_wall / 2, *piers, channel.width - self.side_wall / 2]
        stretch = float(channel.scale_factor(channel.height))
        webs = [
            self._arch(left, right, heights)
            for left, right in pairwise(piers)
            if (right - left) * stretch > site.bridge and (right - left) * channel.curvature < math.pi / 2
        ]
        if not webs:
            return []
        band = box((0, channel.width), heights, (0, channel.length))
        return [Trimmed(Joined(tuple(webs)), within=band, without=tuple(heads))]

    def _arch(self, left: float, right: float, heights: Span) -> Solid:
        channel, middle = self.site.channel, (left + right) / 2
        sideways, _ = self.site.directions(middle)
        half = float((channel.place(right, heights[1], 0) - channel.place(middle, heights[1], 0)) @ sideways)
        rise = _CROWN + half * self.site.slope
        side = np.array([-half, -half, 0, half, half])
        z = self._z(np.array([1, -rise, -_CROWN, -rise, 1]))
        low = float(channel.level(half, heights[0])) - LIP
        return prism(channel.stand(middle, side, low, z), channel.stand(middle, side, heights[1] + LIP, z))

    def _z(self, out: Array | float) -> Array:
        return self.site.channel.length + np.asarray(out) if self.outward > 0 else -np.asarray(out)

    def _side_spans(self) -> list[Span]:
        width = self.site.channel.width
        if self.site.channel.closed:
            return []
        left = self.members.wall_to(self.side_wall, outward=1)
        right = self.members.wall_to(width - self.side_wall, outward=-1)
        return [(0.0, left), (right, width)]

    def _plate_vanes(self) -> list[Rib]:
        """One that would nearly meet a side wall reaches into it."""
        width, stretch = self.site.channel.width, float(self.site.channel.scale_factor(0))
        nearest = self.side_wall + (LIP + self.site.min_gap) / stretch
        ribs = []
        for u, half in self._under_fins():
            left, right = u - half / stretch, u + half / stretch
            if left < nearest:
                left = 0.0
            if right > width - nearest:
                right = width
            ribs.append(Rib((left + right) / 2, (right - left) / 2 * stretch))
        return ribs

    def _ring_vanes(self) -> list[Rib]:
        """Under the fins and the lugs, and wherever else the base must span too far."""
        site, channel = self.site, self.site.channel
        ribs = self._under_fins()
        if self.lugs:
            lugs = self.lugs
            ribs = [
                rib
                for rib in ribs
                if site.apart(rib.u, lugs.u) > site.half_span(lugs.half + rib.half + site.min_gap, -channel.base)
            ]
            ribs = sorted([*ribs, Rib(lugs.u % channel.width, lugs.half)])
        between = []
        for rib, following in pairwise([*ribs, Rib(ribs[0].u + channel.width, ribs[0].half)]):
            start, stop = rib.u + site.half_span(rib.half), following.u - site.half_span(following.half)
            spans = math.ceil((stop - start) / self._longest_span)
            between += [Rib(start + (stop - start) * index / spans, site.min_wall / 2) for index in range(1, spans)]
        return ribs + between

    def _under_fins(self) -> list[Rib]:
        """A vane for each fin, which may overhang it by a ledge. Under any other structure they stand evenly."""
        site, channel = self.site, self.site.channel
        thinnest = site.min_wall / 2
        if not self.members.lengthwise:
            count = math.ceil(channel.width / self._longest_span)
            return [Rib((index + 0.5) * channel.width / count, thinnest) for index in range(count)]
        ribs = []
        for fin in self.members.all():
            half = (fin.across[1] - fin.across[0]) / 2 * float(channel.scale_factor(0))
            ribs.append(Rib(fin.middle, max(half - _SAFE_FRACTION * site.ledge, thinnest)))
        return ribs

    @property
    def _longest_span(self) -> float:
        """In u. Halving it must still leave a gap that prints."""
        site = self.site
        longest = max(_SAFE_FRACTION * site.bridge, 2 * (site.min_gap + site.min_wall))
        return longest / float(site.channel.scale_factor(0))
