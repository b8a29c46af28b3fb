"""The fluid as it comes to a part: the room's air, or a coolant at the inlet."""

from dataclasses import dataclass
from functools import cached_property

from finforge.fluid.air import air_at
from finforge.fluid.liquid import Liquid
from finforge.fluid.state import Fluid


@dataclass(frozen=True, kw_only=True)
class Supply:
    celsius: float
    altitude: float
    liquid: Liquid | None
    """None for air."""

    @cached_property
    def inlet(self) -> Fluid:
        return self.at(self.celsius)

    def at(self, celsius: float) -> Fluid:
        """A liquid is taken at the nearest temperature at which it is known. Past that, a rating warns."""
        if self.liquid:
            return self.liquid.at(self.liquid.nearest_known(celsius))
        return air_at(celsius, self.altitude)

    def bulk(self, heat: float | None, flow_m3_h: float | None) -> Fluid:
        """The properties that a forced flow takes: a liquid at its mean bulk temperature, and air at the inlet."""
        if not (self.liquid and heat and flow_m3_h):
            return self.inlet
        return self.at(self.celsius + heat / self.inlet.capacity_rate(flow_m3_h) / 2)
