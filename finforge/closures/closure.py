"""What the closure of a forced flow offers. With ε-NTU for a wall at one temperature (Kays and London 1984),

Δp = (K_entry + K_exit + friction) ρ v² / 2,    Q / ΔT = ṁ c_p (1 − exp(−h A / ṁ c_p)) × surface efficiency
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from finforge.closures.conduction import fin_efficiency
from finforge.closures.correlations import ducts
from finforge.closures.error_bands import ErrorBand
from finforge.fluid.state import Fluid
from finforge.problem.core import Core
from finforge.support.notices import Notice


@dataclass(frozen=True, kw_only=True)
class Transfer:
    conductance: float
    """W/K from the fin root to the inlet, or to the room."""
    h: float
    """From the wall to the fluid beside it."""
    fin_efficiency: float


class Closure(ABC):
    """Velocities are means over `flow_area`, in m/s."""

    model: str
    source: str
    counts_grading = False
    """Whether it follows a thickness that changes from root to tip."""
    aspect = 1.0
    """Of a duct: its short side over its long one. It sets where rough walls end laminar flow."""
    has_smooth_walls = True
    """Every family's own closure has, as the solver does. `printed_walls.py` adds the roughness to both."""

    def __init__(self, core: Core, fluid: Fluid) -> None:
        self.core = core
        self.fluid = fluid
        self.diameter = core.hydraulic_diameter
        self.flow_area = core.flow_area
        self.viscosity_ratio = 1.0
        """A liquid's viscosity over that at the hot wall, once the heat is known. A model may ignore it."""

    @property
    def end_losses(self) -> tuple[float, float]:
        """Into the channel and out of it, in dynamic pressures."""
        open_fraction = self.flow_area / self.core.frontal_area
        return ducts.contraction_loss(open_fraction), ducts.expansion_loss(open_fraction)

    @abstractmethod
    def friction(self, velocity: float) -> float:
        """The loss inside the channel, in dynamic pressures."""

    @abstractmethod
    def film_coefficient(self, velocity: float) -> float:
        """The coefficient from the wall to the fluid beside it, W/m²/K."""

    def friction_across(self, velocity: float) -> float:
        """Of a flow that goes as far across the channel, where the structure lets it."""
        return self.friction(velocity)

    def band(self, velocity: float) -> ErrorBand | None:
        """How far off it may be. None if it has not been tested in such a fluid."""
        return None

    def warnings(self, velocity: float) -> Iterator[Notice]:
        """Where the case is outside what the source covers."""
        yield from ()

    def channel_speed(self, velocity: float) -> float:
        """What the structure meets, if not all the flow runs along it."""
        return velocity

    def reynolds(self, velocity: float) -> float:
        return self.fluid.reynolds(velocity, self.diameter)

    def pressure_drop(self, velocity: float) -> float:
        return (sum(self.end_losses) + self.friction(velocity)) * self.fluid.density * velocity**2 / 2

    def capacity(self, velocity: float) -> float:
        """Of the flow, W/K."""
        return self.fluid.density * self.fluid.heat_capacity * velocity * self.flow_area

    def transfer(self, velocity: float) -> Transfer:
        return transfer_at(self.core, self.film_coefficient(velocity), self.capacity(velocity))


def transfer_at(core: Core, h: float, capacity: float) -> Transfer:
    """Each layer of fluid warms along the flow, and the metal conducts from layer to layer."""
    to_inlet = h_to_inlet(h, core.wetted_area, capacity)
    efficiency = fin_efficiency(core, to_inlet)
    return Transfer(conductance=to_inlet * core.effective_area(efficiency), h=h, fin_efficiency=efficiency)


def h_to_inlet(h: float, area: float, capacity: float) -> float:
    """The coefficient from a wall at one temperature to the inlet, as the fluid warms along it (ε-NTU)."""
    effectiveness = -math.expm1(-h * area / capacity)
    return effectiveness * capacity / area
