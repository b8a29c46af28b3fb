"""A structure's closure when the air arrives with swirl, at an angle α to the axis. Nothing here is fitted.

Fins and slender pins are a cascade of blades at an angle β. The momentum along blades that bear no force in their own
direction (the incidence loss of Dixon and Hall, Fluid Mechanics and Thermodynamics of Turbomachinery) gives

    Δp = Δp₀ − ρ w² tan α tan β

for an axial speed w before them. So straight fins lose the swirl's whole energy, and no static pressure.

Any other structure is a porous medium whose drag opposes the velocity, and takes K dynamic pressures over its length
L. The swirl then decays as tan α(z) = ε tan α exp(−K z / 2 L) at a porosity ε. Until it has, the structure meets the
speed v / cos α(z), which raises its drag and its film coefficient.
"""

import math
from collections.abc import Iterator

import numpy as np

from finforge.closures.closure import Closure, Transfer, transfer_at
from finforge.closures.error_bands import ErrorBand
from finforge.problem.core import Core
from finforge.structures.pins import PinBank
from finforge.structures.topology import Topology
from finforge.support.notices import Notice

_STATIONS = (np.arange(64) + 0.5) / 64  # fractions of the length
_STEEPEST_BLADE, _LEAST_SLENDERNESS = 45, 2  # degrees, and a pin's chord over its width


class Swirled(Closure):
    def __init__(self, inner: Closure, swirl: float) -> None:
        """`swirl` is tan α."""
        super().__init__(inner.core, inner.fluid)
        self.inner, self.diameter, self.flow_area = inner, inner.diameter, inner.flow_area
        self.counts_grading, self.has_smooth_walls = inner.counts_grading, inner.has_smooth_walls
        self.model, self.source = inner.model, f"{inner.source}; swirl: by a balance of momentum"
        self._swirl, self._blade_angle = swirl, _blade_angle(inner.core)

    @property
    def end_losses(self) -> tuple[float, float]:
        return self.inner.end_losses

    def friction(self, velocity: float) -> float:
        if self._blade_angle is None:
            speed_up = self._speed_up(velocity)
            return speed_up * self.inner.friction(speed_up * velocity)
        friction = self.inner.friction(velocity)
        turning = 2 * self.core.porosity**2 * self._swirl * math.tan(self._blade_angle)
        return max(friction - turning, 0.0)

    def pressure_drop(self, velocity: float) -> float:
        added = self.friction(velocity) - self.inner.friction(velocity)
        return self.inner.pressure_drop(velocity) + added * self.fluid.density * velocity**2 / 2

    def film_coefficient(self, velocity: float) -> float:
        return self.transfer(velocity).h

    def transfer(self, velocity: float) -> Transfer:
        if self._blade_angle is not None:
            return self.inner.transfer(velocity)
        h = self.inner.film_coefficient(self._speed_up(velocity) * velocity)
        return transfer_at(self.core, h, self.capacity(velocity))

    def band(self, velocity: float) -> ErrorBand | None:
        return self.inner.band(velocity)

    def warnings(self, velocity: float) -> Iterator[Notice]:
        yield from self.inner.warnings(velocity)
        message = "swirl counts by its momentum alone; `finforge simulate` has its separation at the leading edges too"
        yield Notice("approximation", message)

    def _speed_up(self, velocity: float) -> float:
        """The mean of 1 / cos α along the structure."""
        tangents = self.core.porosity * self._swirl * np.exp(-self.inner.friction_across(velocity) * _STATIONS / 2)
        return float(np.hypot(1, tangents).mean())


def _blade_angle(core: Core) -> float | None:
    """Radians. None for a structure that lets the air through at any angle."""
    structure = core.structure
    if core.has_fins or isinstance(structure, Topology):
        return 0.0
    if isinstance(structure, PinBank) and structure.slenderness >= _LEAST_SLENDERNESS:
        angle = (structure.angle + 90) % 180 - 90  # a blade turns the air alike with either edge first
        if abs(angle) <= _STEEPEST_BLADE:
            return math.radians(angle)
    return None
