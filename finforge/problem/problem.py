"""A cooling problem, posed once. The rating, the solver and the OpenFOAM writer each take one."""

from dataclasses import dataclass, field

from finforge.fittings.manifold import PortLayout
from finforge.fittings.mounting import Mounting
from finforge.fluid.supply import Supply
from finforge.geometry.mounting_face import Footprint, MountingFace
from finforge.problem.core import Core
from finforge.problem.forcing import Buoyancy, Forcing


@dataclass(frozen=True, kw_only=True)
class HeatLoad:
    """Heat that enters the mounting face: a source's, a stator's, or the power that still air is given."""

    power: float
    """W, into this part."""
    footprint: Footprint | None = None
    """Where it enters, as a uniform flux. With none, the whole face is at one temperature."""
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

    @property
    def power(self) -> float | None:
        """W into this part, if that is known."""
        return sum(load.power for load in self.loads) or None

    @property
    def is_nonlinear(self) -> bool:
        """Whether the resistance changes with the heat: by buoyancy, or by a liquid's viscosity."""
        return isinstance(self.forcing, Buoyancy) or self.supply.liquid is not None

    @property
    def ports(self) -> PortLayout | None:
        return self.mounting.manifold.layout() if self.mounting and self.mounting.manifold else None
