"""A cooling problem, posed once. The rating, the solver and the OpenFOAM writer each take one."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from finforge.fittings.flow_path import FlowPath
from finforge.fittings.mounting import Mounting
from finforge.fittings.top_flange import TopFlange
from finforge.fluid.supply import Supply
from finforge.geometry.mounting_face import Footprint, MountingFace
from finforge.problem.core import Core
from finforge.problem.forcing import Buoyancy, FanCurve, Forcing, Wind
from finforge.problem.surroundings import Surroundings
from finforge.solids.passage import Passage
from finforge.support.notices import Notice
from finforge.support.units import HOUR

_COMPRESSIBLE = 100  # m/s


@dataclass(frozen=True, kw_only=True)
class HeatLoad:
    """Heat that enters the mounting face: a source's, a stator's, or the power that still air is given."""

    power: float
    """W, into this part."""
    footprint: Footprint | None = None
    """Where it enters, as a uniform flux. With none, the whole face is at one temperature."""
    contact: Footprint | None = None
    """Where a stator touches a part with built ports. Only their rating reads it."""
    key: str = field(compare=False)
    """The design key that a refusal names."""


@dataclass(frozen=True, kw_only=True)
class Problem:
    name: str
    core: Core
    mounting: Mounting | None
    """The holes, clamp, flange and ports, if there are any."""
    mounting_face: MountingFace
    copies: float
    """How many such parts make the whole heatsink."""
    supply: Supply
    forcing: Forcing
    loads: tuple[HeatLoad, ...]
    surroundings: Surroundings | None = None
    swirl: float = 0.0
    """The tangent of the angle at which a forced flow arrives, at mid height. It is positive toward −u."""
    casing_h: float = 0.0
    """W/m²/K from the outside of the shroud to a room that is as warm as the inlet."""

    @property
    def power(self) -> float | None:
        """W into this part, if that is known."""
        return sum(load.power for load in self.loads) or None

    @property
    def is_nonlinear(self) -> bool:
        """Whether the resistance changes with the heat: by buoyancy, or by a liquid's viscosity."""
        return isinstance(self.forcing, Buoyancy) or self.supply.liquid is not None

    @cached_property
    def flow_path(self) -> FlowPath | None:
        """From port to port, where finforge builds them."""
        return self.mounting.manifold.flow_path() if self.mounting and self.mounting.manifold else None

    @property
    def top_flange(self) -> TopFlange | None:
        return self.mounting.top_flange if self.mounting else None

    @property
    def passage(self) -> Passage | None:
        """Between the ports of the user's own solid."""
        return self.core.whole.passage if self.core.whole else None

    def flow_warnings(self, flow: float) -> Iterator[Notice]:
        """What every model of a forced flow assumes, at this many m³/h through the part."""
        if isinstance(self.forcing, FanCurve):
            yield from self.forcing.warnings(flow * self.copies)
        is_ducted = not (isinstance(self.forcing, Wind) or self.surroundings or self.passage)
        if is_ducted and not self.core.channel.shroud:
            yield Notice(
                "open-tips", "the tips are open, so a duct is taken to fit close over them; if not, add [duct]"
            )
        narrowest = self.core.frontal_area if self.surroundings or self.passage else self.core.min_flow_area
        if not self.supply.liquid and flow / HOUR > _COMPRESSIBLE * narrowest:
            yield Notice("compressible", f"the air passes {_COMPRESSIBLE} m/s, and is still taken to be incompressible")
