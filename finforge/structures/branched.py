"""Fins that fork once, after the parametric fin of Lange et al. Round a small bore, that keeps the gaps even."""

import math
from typing import Any, Literal

import numpy as np

from finforge.geometry.channel import Array, Channel
from finforge.geometry.primitives import Pattern, prism
from finforge.structures.fins import Fins
from finforge.structures.flank import OVERRUN
from finforge.support.table import Size

_BRANCH_ANGLE = math.radians(40)  # from the trunk, so that a plate's branches need no support when it lies flat


class Branched(Fins):
    """Fins along the flow, each a trunk that forks into two branches."""

    kind: Literal["branched"] = "branched"
    trunk_height: Size
    """From the root to the fork."""
    branch_thickness: Size | None = None
    """By default, the trunk's."""

    also_called = ("forked", "y-fins", "branched-fins", "lange")
    example = {"count": 8, "thickness": 1.2, "trunk_height": 4, "branch_thickness": 0.7}

    @property
    def _branch(self) -> float:
        return self.branch_thickness or self.thickness

    def check(self, channel: Channel) -> None:
        if channel.is_round:
            raise self.refuse("kind", 'a disc takes no branched fins; use "straight" for radial ones, or "pins"')
        self.check_span(self.count, channel)
        if self.gap(channel) <= 0:
            keys = ("count", "thickness", "branch_thickness")
            fix = self.largest_that_fit(keys, lambda fins: fins.gap(channel) > 0)
            raise self.refuse("count", f"the fins overlap; {fix}")
        if self._has_room(channel):
            return
        if highest := self._largest_that_fits("trunk_height", lambda fins: fins._has_room(channel)):
            raise self.refuse("trunk_height", f"the branches have no room to part; use {highest:g} at most")
        raise self.refuse("count", "the branches cannot part so far in this height; raise it, or envelope.fin_height")

    def gap(self, channel: Channel) -> float:
        """Between the trunks at the root, or the branches at their knees."""
        pitch = channel.width / self.count
        at_knees = channel.clearance(pitch / 2, self._branch, self._knee_height(channel))
        return min(channel.clearance(pitch, self.thickness, 0), at_knees)

    def walls_at(self, h: float, channel: Channel) -> tuple[int, float]:
        return (self.count, self.thickness) if h < self.parting_height(channel) else (2 * self.count, self._branch)

    def parting_height(self, channel: Channel) -> float:
        """Half way from the fork to the knees."""
        return (self.trunk_height + self._knee_height(channel)) / 2

    def pattern(self, channel: Channel) -> Pattern:
        pitch = channel.width / self.count
        side, up = self._outline(channel).T
        near, far = (channel.stand(pitch / 2, side, up, z) for z in (-1, channel.length + 1))
        return Pattern(pitch, None, (prism(near, far),), repeat=0.0)

    def built(self, channel: Channel) -> dict[str, Any]:
        pitch, knee = channel.width / self.count, self._knee_height(channel)
        return {"pitch_mm": pitch, "gap_mm": self.gap(channel), "knee_height_mm": knee}

    def _has_room(self, channel: Channel) -> bool:
        """For the bend at each knee."""
        return self._knee_height(channel) + self._branch / 2 <= channel.height

    def _knee_height(self, channel: Channel) -> float:
        """Where a branch is a quarter of a pitch from its trunk, and turns to run straight to the tips."""
        offset = channel.width / self.count / 4
        if not channel.curvature:
            return self.trunk_height + offset / math.tan(_BRANCH_ANGLE)
        at_fork = channel.axis_depth + self.trunk_height  # the radius at the knee follows by the law of sines
        at_knee = at_fork * math.sin(_BRANCH_ANGLE) / math.sin(_BRANCH_ANGLE - offset * channel.curvature)
        return at_knee - channel.axis_depth

    def _outline(self, channel: Channel) -> Array:
        """(n, 2) in (side, up)."""
        import shapely

        quarter = channel.width / self.count / 4
        knee, tip = channel.to_section(quarter, np.array([self._knee_height(channel), channel.height + OVERRUN]))
        fork, mirrored = (0, self.trunk_height), np.array([-1, 1])
        middle_line = shapely.LineString([tip * mirrored, knee * mirrored, fork, knee, tip])
        branches = middle_line.buffer(self._branch / 2, cap_style="flat", join_style="mitre")
        foot = float(channel.level(self.thickness / 2, 0)) - min(OVERRUN, channel.base / 2)
        trunk = shapely.box(-self.thickness / 2, foot, self.thickness / 2, self.trunk_height)
        return shapely.get_coordinates((branches | trunk).simplify(1e-6).exterior)[:-1]
