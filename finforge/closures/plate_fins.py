"""Straight and branched fins. On a ring, or with a taper, the gap between two is a wedge.

Every layer of the wedge loses the same pressure, so its speed goes as a power of its gap. Up the fin, k t T″ = 2 h T is
solved exactly in each layer (Incropera and DeWitt, section 3.6). `correlations/ducts.py` gives f and Nu, with their
sources.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from finforge.closures.closure import Closure, Transfer, h_to_inlet
from finforge.closures.correlations import ducts
from finforge.closures.error_bands import BRANCHED_FINS, STRAIGHT_FINS, STRAIGHT_FINS_IN_LIQUIDS, ErrorBand
from finforge.fluid.state import Fluid
from finforge.problem.core import Core
from finforge.structures.branched import Branched
from finforge.structures.fins import Fins, Straight
from finforge.support.notices import Notice
from finforge.support.units import MM

_LAYERS_IN_A_WEDGE = 6
_DEVELOPED_MOMENTUM = 0.2  # what a parabola between plates carries over an even profile
_MOMENTUM_PER_LOSS = 0.3  # and thin boundary layers, for each dynamic pressure that they have cost
_WIDEST_WEDGE = 5  # the gap at one end over that at the other, as far as the model was compared with a solution
SLITS_AND_WAVES = Notice(
    "untested-shape", "slits, waves and dimples count only by their area and volume; their drag and mixing are left out"
)


@dataclass(frozen=True, kw_only=True)
class _Layer:
    """A slice of the height, in metres."""

    height: float
    walls: int
    gap: float
    thickness: float

    @property
    def flanks(self) -> float:
        return 2 * self.walls * self.height

    @property
    def section(self) -> float:
        return self.walls * self.gap * self.height


class PlateFins(Closure):
    """Each layer is rated as a rectangular duct with its own gap and fraction of the flow. The fins join the layers."""

    model = "developing flow between plate fins, laminar to turbulent"
    source = "laminar: Shah 1978 and Stephan 1959; turbulent: Gnielinski 1976; smooth walls"
    counts_grading = True

    def __init__(self, core: Core, fluid: Fluid, fins: Fins) -> None:
        super().__init__(core, fluid)
        self.fins = fins
        self.layers = [self._layer_between(low, high) for low, high in pairwise(self._bounds())]
        self._flanks = sum(layer.flanks for layer in self.layers)
        self._section = sum(layer.section for layer in self.layers)
        self.mean_gap = 2 * self._section / self._flanks
        self.speed_up = self.flow_area / core.min_flow_area  # slits open the mean section, and bosses shut channels
        self.duct_diameter, self.aspect = self._rectangle(self.mean_gap)
        self.slenderness = core.length / self.duct_diameter

    def friction(self, velocity: float) -> float:
        mean_fraction = self.speed_up / self._wedge_gain(self._sharing_power(velocity))
        hot_wall = ducts.hot_wall_friction(self.viscosity_ratio, self._turbulent_fraction(velocity))
        return hot_wall * self._duct_loss(velocity * mean_fraction) * mean_fraction**2

    def pressure_drop(self, velocity: float) -> float:
        """Laminar flow leaves with a peaked profile, which gives back some pressure as it evens out."""
        friction = self.friction(velocity)
        peak = min(_MOMENTUM_PER_LOSS * friction, _DEVELOPED_MOMENTUM)
        momentum = 1 + peak * (1 - self._turbulent_fraction(velocity))
        open_fraction = self.flow_area / self.core.frontal_area
        ends = ducts.contraction_loss(open_fraction) + ducts.expansion_loss(open_fraction, momentum)
        return (ends + friction) * self.fluid.density * velocity**2 / 2

    def film_coefficient(self, velocity: float) -> float:
        return self.transfer(velocity).h

    def transfer(self, velocity: float) -> Transfer:
        core = self.core
        flanks = core.fin_area - self._open_tips()
        walls = core.base_area + flanks + core.shroud_area
        power = self._sharing_power(velocity)
        gain = self._wedge_gain(power)
        hot_wall = ducts.hot_wall_nusselt(self.viscosity_ratio, self._turbulent_fraction(velocity))
        hot_wall *= self.film_gain(velocity)
        to_inlet, mean_h, mean_to_inlet = [], 0.0, 0.0
        for layer in self.layers:
            widening = layer.gap / self.mean_gap
            speed_fraction = widening**power / gain
            h = hot_wall * self._duct_h(velocity * self.speed_up * speed_fraction, layer.gap)
            to_inlet.append(h_to_inlet(h, walls, self.capacity(velocity) * speed_fraction * widening))
            mean_h += h * layer.flanks / self._flanks
            mean_to_inlet += to_inlet[-1] * layer.flanks / self._flanks

        through_fins = mean_to_inlet * core.shroud_area * self._shroud_efficiency(mean_to_inlet)
        for layer, h in zip(reversed(self.layers), reversed(to_inlet), strict=True):
            area = flanks * layer.flanks / self._flanks
            metal = core.conductivity * layer.thickness * area / (2 * layer.height**2) * self.conduction_gain()
            through_fins = _fin_conductance(metal=metal, convection=h * area, tip=through_fins)
        return Transfer(
            conductance=mean_to_inlet * core.base_area + through_fins,
            h=mean_h,
            fin_efficiency=through_fins / (mean_to_inlet * (flanks + core.shroud_area)),
        )

    def film_gain(self, velocity: float) -> float:
        """Over plain fins."""
        return 1.0

    def conduction_gain(self) -> float:
        """The same, from root to tip."""
        return 1.0

    def band(self, velocity: float) -> ErrorBand:
        return STRAIGHT_FINS_IN_LIQUIDS if self.fluid.is_liquid else STRAIGHT_FINS

    def warnings(self, velocity: float) -> Iterator[Notice]:
        reynolds = self._duct_reynolds(velocity)
        yield from ducts.REYNOLDS.warnings(reynolds)
        yield from ducts.PRANDTL.warnings(self.fluid.prandtl)
        turbulent = self._turbulent_fraction(velocity)
        if turbulent < 1 and (turbulent or reynolds > ducts.LAMINAR_UP_TO):
            yield ducts.TRANSITIONAL
        narrow, wide = sorted((self._layer_between(0, 0).gap, self._tips.gap))
        if wide > _WIDEST_WEDGE * narrow:
            yield Notice(
                "outside-model-range",
                f"the gap is {wide / narrow:.1f} times as wide at one end, and the model holds to {_WIDEST_WEDGE}",
            )
        yield from self.shape_warnings(velocity)

    def shape_warnings(self, velocity: float) -> Iterator[Notice]:
        if isinstance(self.fins, Straight) and (self.fins.slits or self.fins.wave or self.fins.dimples):
            yield SLITS_AND_WAVES

    def _bounds(self) -> list[float]:
        """Of the layers, in mm."""
        channel = self.core.channel
        is_wedge = channel.curvature or self.fins.walls_at(0, channel) != self.fins.walls_at(channel.height, channel)
        return _divided(0, channel.height, _LAYERS_IN_A_WEDGE if is_wedge else 1)

    def _layer_between(self, low: float, high: float) -> _Layer:
        channel, h = self.core.channel, (low + high) / 2
        walls, thickness = self.fins.walls_at(h, channel)
        pitch = channel.width / walls * (1 + channel.curvature * (h - channel.height / 2))
        return _Layer(height=(high - low) * MM, walls=walls, gap=(pitch - thickness) * MM, thickness=thickness * MM)

    @cached_property
    def _tips(self) -> _Layer:
        return self._layer_between(self.core.channel.height, self.core.channel.height)

    @cached_property
    def _duct_height(self) -> float:
        return self.core.height

    def _rectangle(self, gap: float) -> tuple[float, float]:
        """The hydraulic diameter and the aspect of a duct of this gap."""
        height = self._duct_height
        return 2 * gap * height / (gap + height), min(gap / height, height / gap)

    def _duct_reynolds(self, velocity: float) -> float:
        return self.fluid.reynolds(velocity * self.speed_up, self.duct_diameter)

    def _turbulent_fraction(self, velocity: float) -> float:
        return ducts.turbulent_fraction(self._duct_reynolds(velocity), self.aspect)

    def _duct_loss(self, speed: float) -> float:
        """In dynamic pressures, at this speed through a rectangle of the mean gap."""
        reynolds = self.fluid.reynolds(speed, self.duct_diameter)
        return 4 * self.slenderness * ducts.duct_friction(reynolds, self.slenderness, self.aspect)

    def _duct_h(self, speed: float, gap: float) -> float:
        fluid = self.fluid
        diameter, aspect = self._rectangle(gap)
        nusselt = ducts.duct_nusselt(
            fluid.reynolds(speed, diameter), fluid.prandtl, self.core.length / diameter, aspect
        )
        return nusselt * fluid.conductivity / diameter

    def _sharing_power(self, velocity: float) -> float:
        """A layer's speed goes as this power of its gap, since all layers lose the same pressure.

        It is 2 in a long slot, and 0 in a duct so short that inertia keeps the speed even.
        """
        if len(self.layers) == 1:
            return 0.0
        loss = self._duct_loss(velocity * self.speed_up)
        developed = 4 * self.slenderness * ducts.rectangle_friction(self.aspect) / self._duct_reynolds(velocity)
        # How the whole loss, with the speeding up, grows with length / (Re × diameter): as its root, then in step.
        growth = loss / (1 + loss) * (1 + (developed / loss) ** 2) / 2
        diameter_by_gap = self._duct_height / (self.mean_gap + self._duct_height)  # d ln D / d ln gap
        return 2 * growth / (2 - growth) * diameter_by_gap

    def _wedge_gain(self, power: float) -> float:
        """The wedge's flow over that of a rectangle of its mean gap, at the same pressure."""
        return sum(layer.section * (layer.gap / self.mean_gap) ** power for layer in self.layers) / self._section

    def _open_tips(self) -> float:
        """Their area, which a close duct covers."""
        if self.core.channel.shroud:
            return 0.0
        tips = self._tips.walls * self._tips.thickness
        return tips / (self._flanks + tips) * self.core.fin_area

    def _shroud_efficiency(self, h: float) -> float:
        """Between two fins it is a fin itself, fed from both sides."""
        shroud = self.core.channel.shroud * MM
        if not shroud:
            return 0.0
        reach = math.sqrt(h / (self.core.conductivity * shroud)) * self._tips.gap / 2
        return math.tanh(reach) / reach


class BranchedFins(PlateFins):
    model = "developing flow between the trunks and the branches of forked fins"
    fins: Branched

    def band(self, velocity: float) -> ErrorBand:
        return BRANCHED_FINS

    @cached_property
    def _duct_height(self) -> float:
        """The forks add floors and ceilings, so it is that of rectangles with the true perimeter."""
        core, tips = self.core, self._tips
        ceiling = 0.0 if core.channel.shroud else tips.walls * (tips.gap - tips.thickness)
        level_walls = core.wetted_area / core.length + ceiling - self._flanks
        return 2 * self._section / max(level_walls, 2 * self._section / core.height)

    def _bounds(self) -> list[float]:
        height, parting = self.core.channel.height, self.fins.parting_height(self.core.channel)
        return _divided(0, parting, _LAYERS_IN_A_WEDGE) + _divided(parting, height, _LAYERS_IN_A_WEDGE)[1:]


def _divided(low: float, high: float, pieces: int) -> list[float]:
    return [low + (high - low) * index / pieces for index in range(pieces + 1)]


def _fin_conductance(*, metal: float, convection: float, tip: float) -> float:
    """Into a length of fin, from the conductances along its metal, off its flanks and beyond its tip."""
    endless = math.sqrt(metal * convection)
    slope = math.tanh(math.sqrt(convection / metal))
    return endless * (endless * slope + tip) / (endless + tip * slope)
