"""A model for each way in which still air can rise past a heatsink."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from scipy.constants import g

from finforge.design.cooling import Natural
from finforge.fluid.state import Fluid
from finforge.geometry.channel import Channel
from finforge.structures.annular import Annular
from finforge.structures.base import Structure
from finforge.structures.fins import Straight
from finforge.structures.lattices import StrutLattice
from finforge.structures.pins import PinBank
from finforge.structures.topology import Topology
from finforge.support.notices import Notice
from finforge.thermal.core import Core
from finforge.thermal.correlations import free_convection
from finforge.thermal.units import MM

_ROUND_A_LEVEL_RING = Notice(
    "approximation", "the fins lie across the rising air, and the model is for upright ones: it flatters them"
)
_AS_PLATES = "the structure is rated as upright plates with the same hydraulic diameter"


@dataclass(frozen=True, kw_only=True)
class Convection:
    conductance: float
    """W/K from the fin root to the room."""
    h: float
    fin_efficiency: float


class StillAir(ABC):
    """`air` is at the film's temperature, and `rise` is the fin root's over the room."""

    model: str
    source: str
    warnings: tuple[Notice, ...] = ()

    def __init__(self, core: Core, cooling: Natural) -> None:
        self.core = core
        self.cooling = cooling
        self.climb = _climb(core, cooling)
        self.hull_area = _hull_area(core)

    @abstractmethod
    def convection(self, air: Fluid, rise: float) -> Convection: ...

    def outer_film(self, air: Fluid, rise: float) -> float:
        """On a plain block of the part's outline."""
        ra = rayleigh(air, rise, self.climb)
        if self.core.channel.curvature and axis_is_level(self.core.channel, self.cooling):
            nusselt = free_convection.level_cylinder_nusselt(ra, air.prandtl)
        else:
            nusselt = free_convection.upright_plate_nusselt(ra, air.prandtl)
        return nusselt * air.conductivity / self.climb


class UprightChannels(StillAir):
    model = "vertical channels in still air"
    source = "Bar-Cohen and Rohsenow 1984"

    def __init__(self, core: Core, cooling: Natural, gap: float, warnings: tuple[Notice, ...] = ()) -> None:
        super().__init__(core, cooling)
        self.gap = gap
        self.warnings = warnings

    def inner_film(self, air: Fluid, rise: float) -> float:
        elenbaas = rayleigh(air, rise, self.gap) * self.gap / self.climb
        return free_convection.upright_channel_nusselt(elenbaas) * air.conductivity / self.gap

    def convection(self, air: Fluid, rise: float) -> Convection:
        core, inner, outer = self.core, self.inner_film(air, rise), self.outer_film(air, rise)
        efficiency = core.fin_efficiency(inner)
        inside = inner * core.effective_area(efficiency)
        outside = efficiency * outer * (core.exposed_area - core.wetted_area)
        as_a_block = efficiency * outer * self.hull_area  # however tight the structure, it cools this well
        return Convection(conductance=max(inside + outside, as_a_block), h=inner, fin_efficiency=efficiency)


class FinnedTube(UprightChannels):
    model = "finned tube in still air"
    source = "VDI Heat Atlas, F2"

    def inner_film(self, air: Fluid, rise: float) -> float:
        """The fit grows without end as the fins part, so the upright channels bound it."""
        tube = 2 * self.core.channel.axis_depth * MM
        nusselt = free_convection.finned_tube_nusselt(rayleigh(air, rise, tube), self.gap / tube)
        return min(nusselt * air.conductivity / tube, super().inner_film(air, rise))


class OuterSkin(StillAir):
    model = "the outer skin alone in still air"
    source = "Churchill and Chu 1975"
    warnings = (
        Notice(
            "shut-in", "only the outside cools: air rises through a shrouded channel only if cooling.axis is vertical"
        ),
    )

    def convection(self, air: Fluid, rise: float) -> Convection:
        h = self.outer_film(air, rise)
        efficiency = self.core.fin_efficiency(h)
        return Convection(conductance=efficiency * h * self.hull_area, h=h, fin_efficiency=efficiency)


class LevelFins(OuterSkin):
    """Fins that lie one above another, like shelves. Air hardly moves between them, so they cool as a block."""

    model = "the outline alone in still air"
    warnings = (
        Notice(
            "fins-across-rising-air",
            "the fins lie across the rising air, which no model here covers, so only the part's outline is taken "
            "to cool; turn cooling.axis, or use `finforge simulate`",
        ),
    )


def is_shut_in(core: Core, cooling: Natural) -> bool:
    """Behind a shroud, air can rise only from the inlet to the outlet."""
    if not core.channel.shroud:
        return False
    return axis_is_level(core.channel, cooling) or not core.min_flow_area


def between_fins(core: Core, cooling: Natural, fins: Straight) -> StillAir:
    gap = core.porosity * core.channel.width * MM / fins.count
    if not axis_is_level(core.channel, cooling):
        return UprightChannels(core, cooling, gap)
    if core.channel.curvature:
        return UprightChannels(core, cooling, min(gap, core.hydraulic_diameter / 2), (_ROUND_A_LEVEL_RING,))
    return LevelFins(core, cooling)


def between_rings(core: Core, cooling: Natural, rings: Annular) -> StillAir:
    gap = core.porosity * core.length / rings.count
    if not axis_is_level(core.channel, cooling):
        return LevelFins(core, cooling)
    if core.channel.curvature:
        return FinnedTube(core, cooling, gap)
    return UprightChannels(core, cooling, gap)


def through_pores(core: Core, cooling: Natural, structure: Structure) -> StillAir:
    """Tested on pins and on struts."""
    if isinstance(structure, PinBank | StrutLattice):
        notice = Notice("approximation", _AS_PLATES)
    else:
        notice = Notice("untested-shape", f"{_AS_PLATES}, which is untested for its kind; use `finforge simulate`")
    return UprightChannels(core, cooling, core.hydraulic_diameter / 2, (notice,))


def between_grown_fins(core: Core, cooling: Natural, fins: Topology) -> StillAir:
    if axis_is_level(core.channel, cooling) and not core.channel.curvature:
        return LevelFins(core, cooling)
    return through_pores(core, cooling, fins)


def which_way_is_up(core: Core, cooling: Natural) -> Notice:
    is_level = axis_is_level(core.channel, cooling)
    if core.channel.curvature:
        stance = "the axis lies level, with 0 degrees at the bottom" if is_level else "the axis is upright: z points up"
        return Notice("orientation", stance)
    message = f"the base stands upright, as on a wall, and {'x' if is_level else 'z'} points up"
    return Notice("orientation", f"{message}; a base that lies level, with its fins up or down, is not modelled")


def rayleigh(air: Fluid, rise: float, length: float) -> float:
    grashof = g * rise / air.temperature * (air.density / air.viscosity) ** 2 * length**3
    return grashof * air.prandtl


def axis_is_level(channel: Channel, cooling: Natural) -> bool:
    if cooling.axis:
        return cooling.axis == "horizontal"
    return bool(channel.curvature)


def _climb(core: Core, cooling: Natural) -> float:
    """The height through which air rises."""
    channel = core.channel
    if not axis_is_level(core.channel, cooling):
        return core.length
    if channel.curvature:
        return 2 / channel.curvature * MM
    return channel.width * MM


def _hull_area(core: Core) -> float:
    """Of a plain block of the part's outline, but for the mounting face."""
    channel = core.channel
    area = channel.width * float(channel.scale_factor(channel.top)) * channel.length
    area += 2 * channel.volume_between(-channel.base, channel.top) / channel.length
    if not channel.curvature:
        area += 2 * (channel.base + channel.top) * channel.length
    return min(area * MM**2, core.exposed_area)
