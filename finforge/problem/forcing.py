"""What drives the fluid: a given flow, fans or pumps on a curve, a wind, or buoyancy."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from fluids.numerics import brenth

from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array, Channel
from finforge.geometry.directions import written
from finforge.geometry.placement import Vector
from finforge.geometry.region import Region
from finforge.support.errors import shown
from finforge.support.notices import Notice
from finforge.support.units import MM

_HALF_WAY, _UPRIGHT = math.cos(math.radians(45)), math.cos(math.radians(1))
_CREEP = 1e-12  # m³/h: in place of rest, where friction factors are infinite


@dataclass(frozen=True)
class FixedFlow:
    m3_h: float
    """Through this part."""


@dataclass(frozen=True, kw_only=True)
class FanCurve:
    """All the fans or pumps together, from no flow to no pressure, in m³/h and Pa. On a sector they serve the ring."""

    machine: str
    """What messages call it: fan or pump."""
    flows: Array
    pressures: Array
    density: float
    """Of the fluid in which they give these pressures."""
    measured: tuple[float, float]
    """The flows between which the curve was given."""
    stall: float
    """The flow up to which pressure rises somewhere with flow; 0 if it never does."""

    def in_fluid(self, fluid: Fluid) -> "FanCurve":
        """By the fan laws, pressure goes as density."""
        return replace(self, pressures=self.pressures * (fluid.density / self.density), density=fluid.density)

    def pressure_at(self, flow: float) -> float:
        return float(np.interp(flow, self.flows, self.pressures))

    def flow_against(self, pressure_drop: Callable[[float], float]) -> float:
        """Through a system with this loss. Where a dip makes several balances, the highest flow, which is stable."""
        flows, pressures = self.flows.tolist(), self.pressures.tolist()
        start = len(flows) - 2
        while start > 0 and pressure_drop(flows[start] + _CREEP) >= pressures[start]:
            start -= 1
        low, high = flows[start], flows[start + 1]
        slope = (pressures[start + 1] - pressures[start]) / max(high - low, _CREEP)

        def surplus(flow: float) -> float:
            return pressures[start] + slope * (flow - low) - pressure_drop(flow)

        return float(brenth(surplus, low + _CREEP, high + 2 * _CREEP, xtol=1e-20, rtol=1e-9))

    def warnings(self, flow: float) -> Iterator[Notice]:
        dip = f"the {self.machine} curve has a stall dip under {self.stall:.3g} m³/h"
        if flow < self.stall:
            yield Notice("fan-stall", f"{dip}; the operating point is inside it, where the {self.machine} may surge")
        elif self.stall:
            yield Notice("stable-past-stall", f"{dip}; the operating point is the stable one, at the highest flow")
        if not self.measured[0] <= flow <= self.measured[1] * (1 + 1e-6):
            yield Notice(
                "off-the-curve",
                f"the {self.machine} runs at {flow:.3g} m³/h, off the end of its curve, which was extended",
            )


@dataclass(frozen=True)
class Wind:
    """A uniform free stream along z."""

    velocity: float
    """m/s"""


@dataclass(frozen=True, kw_only=True)
class Buoyancy:
    """Still air, which the part's own heat sets moving. The part also radiates to the room."""

    emissivity: float
    up: Vector
    """A unit vector in the channel's space."""
    floor: float | None = None
    """mm under a level ring."""

    @property
    def is_level(self) -> bool:
        """Whether z is nearer to horizontal than to vertical."""
        return abs(self.up[2]) < _HALF_WAY

    def rising_axis(self, channel: Channel) -> int:
        """Of (u, h, z): that along which the air mostly rises. Past a level ring, it goes round."""
        if channel.curvature:
            return 0 if self.is_level else 2
        return int(np.abs(self.up).argmax())

    def height(self, channel: Channel) -> float:
        """The metres that the air passes as it rises: the length in the Rayleigh number."""
        across = 2 / channel.curvature if channel.curvature else channel.width
        from_edge_to_middle = math.sqrt(channel.width * channel.length) / 2
        return (across, from_edge_to_middle, channel.length)[self.rising_axis(channel)] * MM

    def orientation(self, region: Region) -> Notice:
        in_space = region.placement.turned_to_space(self.up).round(2)  # `up` is itself rounded, in the part's axes
        up = f"{shown(written(in_space))} points up".replace('"', "")
        if np.abs(self.up).max() < _UPRIGHT and (not region.channel.curvature or self.up[2]):
            return Notice("orientation", f"the part is tilted: {up}")
        if region.channel.curvature and self.is_level:
            bottom = math.degrees(math.atan2(0.0 - self.up[1], -self.up[0])) % 360
            return Notice("orientation", f"the axis lies level, with {bottom:g} degrees at the bottom")
        if region.channel.curvature:
            return Notice("orientation", f"the axis is upright: {up}")
        if self.rising_axis(region.channel) != 1:
            return Notice("orientation", f"the base stands upright, as on a wall, and {up}; cooling.up turns it")
        stance = "on a floor, with its fins up" if self.up[1] > 0 else "under a ceiling, with its fins down"
        return Notice("orientation", f"the base lies level, as {stance}: {up}")


Forcing = FixedFlow | FanCurve | Wind | Buoyancy
