"""What drives the fluid: a given flow, fans or pumps on a curve, a wind, or buoyancy."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array, Channel
from finforge.support.notices import Notice
from finforge.support.units import MM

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

        return float(brentq(surplus, low + _CREEP, high + 2 * _CREEP, xtol=1e-20, rtol=1e-9))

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
    is_level: bool
    """Whether z is horizontal. If so, a plate's u points up, and a ring's starts at the bottom."""

    def height(self, channel: Channel) -> float:
        """The metres through which the air rises: the length in the Rayleigh number."""
        if not self.is_level:
            return channel.length * MM
        return (2 / channel.curvature if channel.curvature else channel.width) * MM

    def orientation(self, channel: Channel) -> Notice:
        if not channel.curvature:
            stance = f"the base stands upright, as on a wall, and {'x' if self.is_level else 'z'} points up"
            return Notice("orientation", f"{stance}; a base that lies level, with its fins up or down, is not modelled")
        if self.is_level:
            return Notice("orientation", "the axis lies level, with 0 degrees at the bottom")
        return Notice("orientation", "the axis is upright: z points up")


Forcing = FixedFlow | FanCurve | Wind | Buoyancy
