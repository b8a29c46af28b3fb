"""A structure's closure in other surroundings than a close duct. Velocities are still the whole flow over `flow_area`.

With clearance, the channel and the way round it run from one total pressure to one static pressure (after Butterbaugh
and Kang 1995), and then mix at constant momentum (Borda–Carnot):

    v² (1 + K_entry + friction) = v_b² (1 + K_entry,b + 4 f L / D_b),    Q = A v + A_b v_b

Under a fan the air turns a corner, as in the model of Duan and Muzychka (2006). Its mean
time among the fins is that of the same flow along them, and that time sets the growth of laminar boundary layers. So
straight fins keep the h and the friction of that flow. In any other structure they follow the local speed, and the
paths differ so much in length that their times are taken to be spread exponentially: ε = NTU / (1 + NTU).
Only the ideas are those papers', which are cited from memory.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

from fluids.numerics import brenth

from finforge.closures.closure import Closure, Transfer, transfer_at
from finforge.closures.correlations import ducts
from finforge.closures.error_bands import ErrorBand
from finforge.fluid.state import Fluid
from finforge.problem.surroundings import Clearance, FanOnTop
from finforge.structures.cellular import Cellular
from finforge.support.notices import Notice
from finforge.support.units import MM

_CREEP = 1e-9  # of the whole flow: in place of rest, where friction factors are infinite
_SLOT = 0.1  # the aspect of the way round, which is long and narrow
_POHLHAUSEN = 0.664  # a laminar plate's mean Nu, over Re^½ Pr^⅓


@dataclass(frozen=True, kw_only=True)
class _Turn:
    edge_loss: float
    """In dynamic pressures at the edges."""
    h_factor: float


_BLOWN_DOWN = _Turn(edge_loss=1.0, h_factor=1.0)
_DRAWN_UP = _Turn(edge_loss=0.6, h_factor=0.78)  # fitted: the air takes a short cut from the edges, past the middle


def flat_plate_h(fluid: Fluid, velocity: float, length: float) -> float:
    nusselt = _POHLHAUSEN * math.sqrt(fluid.reynolds(velocity, length)) * float(fluid.prandtl ** (1 / 3))
    return nusselt * fluid.conductivity / length


class Surrounded(Closure):
    def __init__(self, inner: Closure, setting: str, source: str) -> None:
        super().__init__(inner.core, inner.fluid)
        self.inner, self.diameter, self.flow_area = inner, inner.diameter, inner.flow_area
        self.counts_grading, self.has_smooth_walls = inner.counts_grading, inner.has_smooth_walls
        self.model, self.source = f"{inner.model}, {setting}", f"{inner.source}; {source}"

    @abstractmethod
    def channel_speed(self, velocity: float) -> float: ...

    def friction(self, velocity: float) -> float:
        return self.inner.friction(self.channel_speed(velocity))

    def film_coefficient(self, velocity: float) -> float:
        return self.transfer(velocity).h

    def reynolds(self, velocity: float) -> float:
        return self.inner.reynolds(self.channel_speed(velocity))

    def band(self, velocity: float) -> ErrorBand | None:
        return self.inner.band(self.channel_speed(velocity))

    def warnings(self, velocity: float) -> Iterator[Notice]:
        return self.inner.warnings(self.channel_speed(velocity))


class Bypassed(Surrounded):
    def __init__(self, inner: Closure, clearance: Clearance) -> None:
        super().__init__(inner, "with clearance", "bypass: after Butterbaugh and Kang 1995")
        channel = inner.core.true_region.channel
        width, height = inner.core.blocked_width * MM, (channel.base + channel.top) * MM
        top, sides = clearance.top * MM, (clearance.sides + (channel.width - inner.core.blocked_width) / 2) * MM
        self._duct_area = (width + 2 * sides) * (height + top)
        self._bypass_area = self._duct_area - width * height
        perimeter = (2 * width + 2 * sides if top else 2 * sides) + (4 * height + 2 * top + 2 * sides if sides else 0)
        self._has_sides = sides > 0
        self._bypass_diameter = 4 * self._bypass_area / perimeter

    def channel_speed(self, velocity: float) -> float:
        entry_loss, _ = self.inner.end_losses

        def surplus(share: float) -> float:
            speed = share * velocity
            in_channel = speed**2 * (1 + entry_loss + self.inner.friction(speed))
            return self._head_beside(self._beside(velocity, speed)) - in_channel

        return velocity * float(brenth(surplus, _CREEP, 1 - _CREEP, rtol=1e-9))

    def pressure_drop(self, velocity: float) -> float:
        speed = self.channel_speed(velocity)
        beside, in_duct = self._beside(velocity, speed), velocity * self.flow_area / self._duct_area
        momentum = (self.flow_area * speed**2 + self._bypass_area * beside**2) / self._duct_area
        return self.fluid.density * ((self._head_beside(beside) - in_duct**2) / 2 - (momentum - in_duct**2))

    def transfer(self, velocity: float) -> Transfer:
        """The tips, the ends and the outside are plates in the bypass."""
        core, fluid, speed = self.core, self.fluid, self.channel_speed(velocity)
        self.inner.viscosity_ratio = self.viscosity_ratio
        inside = self.inner.transfer(speed)
        beside = self._beside(velocity, speed)
        tips = 0.0 if core.channel.shroud else core.metal_section * core.length / core.height
        if isinstance(core.structure, Cellular) and not core.channel.shroud:  # the bypass sweeps its outer cells
            tips = (core.channel.width * MM + 2 * core.height * self._has_sides) * core.length
        outside = flat_plate_h(fluid, beside, core.length) * (core.exposed_area - core.wetted_area + tips)
        capacity = self.capacity(velocity - speed)
        outside = -math.expm1(-outside / capacity) * capacity * inside.fin_efficiency
        return replace(inside, conductance=inside.conductance + outside)

    def _beside(self, velocity: float, speed: float) -> float:
        return (velocity - speed) * self.flow_area / self._bypass_area

    def _head_beside(self, speed: float) -> float:
        """Twice the total pressure before the bypass over the static pressure after it, over the density."""
        slenderness = self.core.length / self._bypass_diameter
        fanning = ducts.duct_friction(self.fluid.reynolds(speed, self._bypass_diameter), slenderness, aspect=_SLOT)
        return speed**2 * (1 + 4 * fanning * slenderness)


class Impinged(Surrounded):
    def __init__(self, inner: Closure, fan: FanOnTop) -> None:
        super().__init__(inner, "under a fan", "turning flow: after Duan and Muzychka 2006, fitted to simulations")
        core = inner.core
        self._turn = _DRAWN_UP if fan.draws_up else _BLOWN_DOWN
        self._at_the_edges = core.frontal_area / core.height / core.open_edges
        self._at_the_tips = core.height / core.length
        """The speeds there, over that of the same flow along the channel."""
        self._path = (core.reach_from_edges + core.height) / 2 / core.length
        """The mean one, over the length."""

    def channel_speed(self, velocity: float) -> float:
        return self._path * velocity

    def pressure_drop(self, velocity: float) -> float:
        speed = self.channel_speed(velocity)
        friction = self.inner.friction(velocity) if self.core.has_fins else self._path * self._to_all_edges(speed)
        at_the_edges = self._turn.edge_loss * (velocity * self._at_the_edges) ** 2
        at_the_tips = (velocity * self._at_the_tips * (1 - self.core.porosity)) ** 2
        return self.fluid.density * (friction * speed**2 + at_the_edges + at_the_tips) / 2

    def _to_all_edges(self, speed: float) -> float:
        """The flow shares itself between the ends and the sides as their lengths and the roots of their losses do."""
        ends, sides = self.core.channel.width, self.core.channel.length
        ease = ends / math.sqrt(self.inner.friction(speed)) + sides / math.sqrt(self.inner.friction_across(speed))
        return ((ends + sides) / ease) ** 2

    def transfer(self, velocity: float) -> Transfer:
        h = self.inner.film_coefficient(velocity if self.core.has_fins else self.channel_speed(velocity))
        h *= self._turn.h_factor
        if self.core.has_fins:
            return transfer_at(self.core, h, self.capacity(velocity))
        units = h * self.core.wetted_area / self.capacity(velocity)
        return replace(transfer_at(self.core, h * math.log1p(units) / units, self.capacity(velocity)), h=h)
