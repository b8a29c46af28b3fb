"""One run of the solver, as plain data: all that its result depends on."""

from dataclasses import dataclass

from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array, Channel
from finforge.solver.grid import ACROSS
from finforge.thermal.fans import FanCurve
from finforge.thermal.units import HOUR, MM


@dataclass(frozen=True, kw_only=True)
class Patch:
    """Heat that enters a piece of the mounting face evenly. In (u, z), as the channel measures them."""

    centre: tuple[float, float]
    size: tuple[float, float]
    is_round: bool
    power: float

    def spans(self, axis: int, extent: float) -> bool:
        """Whether it reaches from end to end of the face, across or along."""
        size = self.size[0] if axis == ACROSS else self.size[1]
        return size > 0.999 * extent and not self.is_round


@dataclass(frozen=True, kw_only=True)
class Thinning:
    """How a liquid's viscosity follows its temperature, under a known load."""

    power: float
    """W into the whole part."""
    rises: Array
    """K over the inlet."""
    viscosities: Array
    """Over that of the case's fluid."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Sightlines:
    """Rays from all over the part, each followed until the metal or the room absorbs it. Points are in (u, h, z)."""

    starts: Array
    ends: Array
    """NaN where it is the room."""
    area: float
    """mm²: the surface that each ray stands for in what is solved, times its emissivity."""


@dataclass(frozen=True, kw_only=True)
class Buoyancy:
    power: float
    """W into the whole part."""
    first_rise: float
    """K: a guess at the mounting face's, over the room."""
    room: float
    """K"""
    is_level: bool
    """Whether z is. If so, a plate's u points up, and a ring's starts at the bottom."""
    sightlines: Sightlines | None


@dataclass(frozen=True, kw_only=True)
class OpenAir:
    """Round a part that is in no duct."""

    speed: float
    """mm/s: the stream's, or about that of the rising air."""
    passage_time: float
    size: float
    """mm: the length by which the domain is measured."""
    buoyancy: Buoyancy | None = None
    """None in a stream."""
    all_round: bool = False
    """Whether the air is solved on every side of the whole heatsink. If not, it repeats across."""
    halved_across: bool = False
    halved_along: bool = False
    """Whether only the far half is solved, since the near one is its mirror image."""

    @property
    def is_level(self) -> bool:
        return self.buoyancy is not None and self.buoyancy.is_level


@dataclass(frozen=True, kw_only=True, eq=False)
class Case:
    channel: Channel
    """As wide as what is solved: one period, or the whole part."""
    share: float
    """Of the part, that is solved. It passes 1 where a sector is solved in its whole ring."""
    triangles: Array
    """The metal's surface in (u, h, z)."""
    has_edges: bool
    """Whether the metal ends at the sides, and does not run on into a next period."""
    conductivity: tuple[float, ...]
    """W/m/K across, up and along."""
    fluid: Fluid
    """Air at the inlet, or a liquid half way to the outlet."""
    flow: float
    """m³/h through the whole part: as given, or as a first guess if there is a `drive` or open air."""
    drive: FanCurve | None
    """The pressure that is left for the channel, at each flow through the whole part."""
    patches: tuple[Patch, ...]
    thinning: Thinning | None
    spacing: float
    """mm: the size of a cell at a wall, at normal quality."""
    pitch: float
    """Of the structure."""
    porosity: float
    open_air: OpenAir | None = None
    """None in a duct."""
    damped: bool = False
    """Whether the flow is damped more than usual, since it ran away once."""

    @property
    def loads(self) -> list[tuple[Patch, ...]]:
        """Each is solved on the same flow. The first has no patches: its mounting face is at one temperature."""
        return [(), self.patches] if self.patches else [()]

    def inflow(self, flow: float) -> float:
        """mm/s in the duct, at a flow in m³/h."""
        return flow * self.share / HOUR / MM**3 / self.channel.frontal_area

    @property
    def viscosity(self) -> float:
        """Kinematic, mm²/s."""
        return self.fluid.viscosity / self.fluid.density / MM**2

    @property
    def diffusivity(self) -> float:
        """Of heat, mm²/s."""
        return self.viscosity / self.fluid.prandtl

    @property
    def passage_time(self) -> float:
        """Seconds that the fluid takes from one end of the part to the other."""
        if self.open_air:
            return self.open_air.passage_time
        return self.porosity * self.channel.length / self.inflow(self.flow)
