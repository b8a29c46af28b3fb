"""Closures of natural convection: one for each way in which still air can rise past a heatsink.

Q = ΔT (h_inner A_effective + η h_outer A_outside), with Nu(Ra) from the source that each class names.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np

from finforge.closures.closure import Transfer
from finforge.closures.conduction import fin_efficiency
from finforge.closures.correlations import free_convection
from finforge.closures.error_bands import IN_STILL_AIR, LEVEL_IN_STILL_AIR
from finforge.fluid.state import Fluid
from finforge.geometry.placement import as_vector
from finforge.part.blueprint import Shape
from finforge.problem.core import Core
from finforge.problem.forcing import Buoyancy
from finforge.structures.annular import Annular
from finforge.structures.cellular import Cellular
from finforge.structures.fins import Straight
from finforge.structures.lattices import StrutLattice
from finforge.structures.pins import PinBank
from finforge.support.notices import Notice, any_untested
from finforge.support.units import MM

_ROUND_A_LEVEL_RING = Notice(
    "approximation",
    "the fins lie across the rising air, and the model is for upright ones: the real part will run hotter",
)
_MOSTLY, _LEAST_WEIGHT = 0.65, 1e-3  # of a blend
_LIKE_UPRIGHT = 0.4  # fitted: the share of a disc's radial fins that cool on a wall as upright ones do
_AS_SHELVES = 0.82  # fitted: of its outline's heat, for a flat part whose fins lie across the rising air
_AS_PLATES = "the structure is rated as upright plates with the same hydraulic diameter"


@dataclass(frozen=True, kw_only=True)
class _LevelFit:
    outline: float
    lengthening: float
    in_the_gaps: float


# By least squares, each to 13 draft simulations of fins, pins and discs.
_FINS_UP = _LevelFit(outline=0.86, lengthening=0.80, in_the_gaps=0.47)
_FINS_DOWN = _LevelFit(outline=0.63, lengthening=0.74, in_the_gaps=0.32)


class NaturalClosure(ABC):
    """`air` is at the film's temperature, and `rise` is the fin root's over the room."""

    model: str
    source: str
    warnings: tuple[Notice, ...] = ()
    band = IN_STILL_AIR

    def __init__(self, core: Core, buoyancy: Buoyancy) -> None:
        self.core = core
        self.buoyancy = buoyancy
        self.height = buoyancy.height(core.channel)

    @abstractmethod
    def convection(self, air: Fluid, rise: float) -> Transfer: ...

    @property
    def is_tested(self) -> bool:
        return not any_untested(self.warnings)

    def outer_h(self, air: Fluid, rise: float) -> float:
        """On a plain block of the part's outline."""
        ra = air.rayleigh(rise, self.height)
        if self.core.channel.curvature and self.buoyancy.is_level:
            nusselt = free_convection.level_cylinder_nusselt(ra, air.prandtl)
        else:
            nusselt = free_convection.upright_plate_nusselt(ra, air.prandtl)
        return nusselt * air.conductivity / self.height


UprightModel = Callable[[Core, Buoyancy, Any], NaturalClosure]


class UprightChannels(NaturalClosure):
    model = "vertical channels in still air"
    source = "Bar-Cohen and Rohsenow 1984"

    def __init__(self, core: Core, buoyancy: Buoyancy, gap: float, warnings: tuple[Notice, ...] = ()) -> None:
        super().__init__(core, buoyancy)
        self.gap = gap
        self.warnings = warnings

    def inner_h(self, air: Fluid, rise: float) -> float:
        elenbaas = air.rayleigh(rise, self.gap) * self.gap / self.height
        return free_convection.upright_channel_nusselt(elenbaas) * air.conductivity / self.gap

    def convection(self, air: Fluid, rise: float) -> Transfer:
        core, inner, outer = self.core, self.inner_h(air, rise), self.outer_h(air, rise)
        efficiency = fin_efficiency(core, inner)
        inside = inner * core.effective_area(efficiency)
        outside = efficiency * outer * (core.exposed_area - core.wetted_area)
        as_a_block = efficiency * outer * core.hull_area  # however tight the structure, it cools this well
        return Transfer(conductance=max(inside + outside, as_a_block), h=inner, fin_efficiency=efficiency)


class FinnedTube(UprightChannels):
    model = "finned tube in still air"
    source = "VDI Heat Atlas, F2"

    def inner_h(self, air: Fluid, rise: float) -> float:
        """The fit grows without end as the fins part, so the upright channels bound it."""
        tube = 2 * self.core.channel.axis_depth * MM
        nusselt = free_convection.finned_tube_nusselt(air.rayleigh(rise, tube), self.gap / tube)
        return min(nusselt * air.conductivity / tube, super().inner_h(air, rise))


class OuterSkin(NaturalClosure):
    model = "the outer skin alone in still air"
    source = "Churchill and Chu 1975"
    warnings = (
        Notice("shut-in", "only the outside cools: air rises through a shrouded channel only if that stands upright"),
    )

    def convection(self, air: Fluid, rise: float) -> Transfer:
        h = self.outer_h(air, rise)
        efficiency = fin_efficiency(self.core, h)
        return Transfer(conductance=efficiency * h * self.core.hull_area, h=h, fin_efficiency=efficiency)


class LevelFins(OuterSkin):
    """Fins that lie one above another, like shelves. Air hardly moves between them, so they cool as a block."""

    model = "the outline alone in still air"
    warnings = (
        Notice(
            "fins-across-rising-air",
            "the fins lie across the rising air, which no model here covers, so only the part's outline is taken "
            "to cool; change cooling.up, or use `finforge simulate`",
        ),
    )

    def outer_h(self, air: Fluid, rise: float) -> float:
        return super().outer_h(air, rise) * (1.0 if self.core.channel.curvature else _AS_SHELVES)


class LevelBase(UprightChannels):
    """Air passes between the edges and the middle, and is lifted only over the fins' height H.

    With ℓ for that reach, the gaps have a part of the h of upright channels whose length goes as H + ℓ² / H. The
    outline adds a part of an upright block's heat.
    """

    model = "a level base in still air"
    source = "Bar-Cohen and Rohsenow 1984, fitted to simulations"
    band = LEVEL_IN_STILL_AIR

    def __init__(self, core: Core, buoyancy: Buoyancy, gap: float, warnings: tuple[Notice, ...]) -> None:
        super().__init__(core, buoyancy, gap, warnings)
        self._fit = _FINS_UP if buoyancy.up[1] > 0 else _FINS_DOWN
        self._channel_length = self._fit.lengthening * (core.height + core.reach_from_edges**2 / core.height)

    def convection(self, air: Fluid, rise: float) -> Transfer:
        core, elenbaas = self.core, air.rayleigh(rise, self.gap) * self.gap / self._channel_length
        inner = self._fit.in_the_gaps * free_convection.upright_channel_nusselt(elenbaas) * air.conductivity / self.gap
        efficiency = fin_efficiency(core, inner)
        outside = efficiency * self._fit.outline * self.outer_h(air, rise) * core.hull_area
        return Transfer(
            conductance=inner * core.effective_area(efficiency) + outside, h=inner, fin_efficiency=efficiency
        )


class Tilted(NaturalClosure):
    """The mean of a flat part's closures for its three axes, each weighted by the squared cosine of its tilt."""

    band = LEVEL_IN_STILL_AIR

    def __init__(self, core: Core, buoyancy: Buoyancy, shares: Sequence[tuple[float, NaturalClosure]]) -> None:
        super().__init__(core, buoyancy)
        self._shares = shares
        _, main = max(shares, key=lambda share: (share[1].is_tested, share[0]))
        self.model, self.source = main.model, main.source
        across = sum(weight for weight, closure in shares if not closure.is_tested)
        rough = (
            [warning for _, closure in shares for warning in closure.warnings] if across > _MOSTLY else main.warnings
        )
        self.warnings = (*rough, Notice("approximation", "the air rises aslant the fins, so two models are blended"))

    def convection(self, air: Fluid, rise: float) -> Transfer:
        weights = [weight for weight, _ in self._shares]
        each = [astuple(closure.convection(air, rise)) for _, closure in self._shares]
        conductance, h, efficiency = np.average(each, axis=0, weights=weights).tolist()
        return Transfer(conductance=conductance, h=h, fin_efficiency=efficiency)


def natural_closure(core: Core, buoyancy: Buoyancy, upright: UprightModel) -> NaturalClosure:
    """Any way up. `upright` is the family's own, for a ring, or for a base that stands as on a wall."""
    if core.channel.curvature:
        return _along_an_axis(core, buoyancy, upright)
    weights = np.square(buoyancy.up)
    if core.has_radial_fins:
        weights[[0, 2]] = weights[[0, 2]].sum() * np.array([1 - _LIKE_UPRIGHT, _LIKE_UPRIGHT])
    axes = np.copysign(np.eye(3), buoyancy.up)
    shares = [
        (float(weight), _along_an_axis(core, replace(buoyancy, up=as_vector(axis)), upright))
        for weight, axis in zip(weights, axes, strict=True)
        if weight > _LEAST_WEIGHT
    ]
    return Tilted(core, buoyancy, shares) if len(shares) > 1 else shares[0][1]


def _along_an_axis(core: Core, buoyancy: Buoyancy, upright: UprightModel) -> NaturalClosure:
    if is_shut_in(core, buoyancy):
        return OuterSkin(core, buoyancy)
    if buoyancy.rising_axis(core.channel) != 1:
        return upright(core, buoyancy, core.shape)
    along_the_fins = (1.0, 0.0, 0.0) if isinstance(core.structure, Annular | Cellular) else (0.0, 0.0, 1.0)
    channels = upright(core, replace(buoyancy, up=along_the_fins), core.shape)
    assert isinstance(channels, UprightChannels)
    return LevelBase(core, buoyancy, channels.gap, channels.warnings)


def is_shut_in(core: Core, buoyancy: Buoyancy) -> bool:
    """Behind a shroud, air can rise only from the inlet to the outlet."""
    if not core.channel.shroud:
        return False
    return buoyancy.is_level or not core.min_flow_area


def between_fins(core: Core, buoyancy: Buoyancy, fins: Straight) -> NaturalClosure:
    gap = core.porosity * core.channel.width * MM / fins.count
    if not buoyancy.is_level:
        return UprightChannels(core, buoyancy, gap)
    if core.channel.curvature:
        return UprightChannels(core, buoyancy, min(gap, core.hydraulic_diameter / 2), (_ROUND_A_LEVEL_RING,))
    return LevelFins(core, buoyancy)


def between_rings(core: Core, buoyancy: Buoyancy, rings: Annular) -> NaturalClosure:
    gap = core.porosity * core.length / rings.count
    if not buoyancy.is_level:
        return LevelFins(core, buoyancy)
    if core.channel.curvature:
        return FinnedTube(core, buoyancy, gap)
    return UprightChannels(core, buoyancy, gap)


def through_pores(core: Core, buoyancy: Buoyancy, structure: Shape) -> NaturalClosure:
    """Tested on pins and on struts."""
    if isinstance(structure, PinBank | StrutLattice):
        notice = Notice("approximation", _AS_PLATES)
    else:
        notice = Notice("untested-shape", f"{_AS_PLATES}, which is untested for its kind; use `finforge simulate`")
    return UprightChannels(core, buoyancy, core.hydraulic_diameter / 2, (notice,))


def between_optimised_fins(core: Core, buoyancy: Buoyancy, fins: Shape) -> NaturalClosure:
    if buoyancy.is_level and not core.channel.curvature:
        return LevelFins(core, buoyancy)
    return through_pores(core, buoyancy, fins)
