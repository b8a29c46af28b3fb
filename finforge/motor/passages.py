"""Film and friction in a stator's own coolant passages: round ducts, or a thin annular gap. All is SI."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from fluids.friction import friction_factor
from ht.conv_internal import laminar_entry_Baehr_Stephan, turbulent_Gnielinski

from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array
from finforge.support.notices import Notice

# Between these Reynolds numbers the two regimes are blended linearly, as Gnielinski does in the VDI Heat Atlas.
_LAMINAR = 2300.0
_TURBULENT = 1e4
_END_LOSSES = 1.5  # dynamic pressures: a sharp entry, and the exit into a chamber
_ENTRY_FRICTION = 13.76  # Darcy's f × Re × √(x / D / Re) near the inlet of any duct
_THIN_ANNULUS = 0.7  # the least ratio of radii at which a gap still acts as flat plates


@dataclass(frozen=True)
class StatorPassage(ABC):
    fluid: Fluid
    flow: float
    """m³/s, through all of it."""
    length: float

    @property
    @abstractmethod
    def diameter(self) -> float:
        """Hydraulic."""

    @property
    @abstractmethod
    def flow_area(self) -> float: ...

    @property
    @abstractmethod
    def laminar_friction(self) -> float:
        """Darcy's f × Re in developed flow."""

    @abstractmethod
    def laminar_nusselt(self, reynolds: float, distance: float) -> float:
        """The mean from the inlet to `distance`, as velocity and temperature both develop."""

    @property
    def reynolds(self) -> float:
        return self.fluid.reynolds(self.flow / self.flow_area, self.diameter)

    @property
    def capacity(self) -> float:
        """W/K"""
        return self.flow * self.fluid.density * self.fluid.heat_capacity

    def films(self, distances: Array) -> Array:
        """W/m²/K in each interval between rising `distances` from the inlet."""
        summed = [distance * self._mean_nusselt(distance) if distance > 0 else 0.0 for distance in distances.tolist()]
        return np.diff(summed) / np.diff(distances) * self.fluid.conductivity / self.diameter

    def pressure_drop(self) -> float:
        reynolds, slenderness = min(self.reynolds, _LAMINAR), self.length / self.diameter
        friction = math.hypot(_ENTRY_FRICTION * math.sqrt(reynolds / slenderness), self.laminar_friction) / reynolds
        if turbulence := self._turbulence():
            friction += turbulence * (friction_factor(Re=max(self.reynolds, _TURBULENT)) - friction)
        return (_END_LOSSES + friction * slenderness) * self.fluid.density * (self.flow / self.flow_area) ** 2 / 2

    def warnings(self) -> Iterator[Notice]:
        if _LAMINAR < self.reynolds < _TURBULENT:
            yield Notice(
                "transitional-flow",
                f"the stator's coolant is in transition, at Re {self.reynolds:.0f}, where its h is least certain",
            )
        if not 0.5 <= self.fluid.prandtl <= 2000:
            yield Notice(
                "outside-model-range",
                f"the stator's coolant has Pr {self.fluid.prandtl:.3g}, outside its model's range of 0.5 to 2000",
            )

    def _turbulence(self) -> float:
        """From 0 in laminar flow to 1 in turbulent."""
        return min(max((self.reynolds - _LAMINAR) / (_TURBULENT - _LAMINAR), 0.0), 1.0)

    def _mean_nusselt(self, distance: float) -> float:
        nusselt = self.laminar_nusselt(min(self.reynolds, _LAMINAR), distance)
        if turbulence := self._turbulence():
            reynolds = max(self.reynolds, _TURBULENT)
            developed = turbulent_Gnielinski(Re=reynolds, Pr=self.fluid.prandtl, fd=friction_factor(Re=reynolds))
            nusselt += turbulence * (developed * (1 + (self.diameter / distance) ** (2 / 3)) - nusselt)
        return nusselt


@dataclass(frozen=True)
class RoundDucts(StatorPassage):
    count: int
    bore: float

    @property
    def diameter(self) -> float:
        return self.bore

    @property
    def flow_area(self) -> float:
        return self.count * math.pi * self.bore**2 / 4

    @property
    def laminar_friction(self) -> float:
        return 64.0

    def laminar_nusselt(self, reynolds: float, distance: float) -> float:
        return float(laminar_entry_Baehr_Stephan(Re=reynolds, Pr=self.fluid.prandtl, L=distance, Di=self.bore))


@dataclass(frozen=True)
class Annulus(StatorPassage):
    inner: float
    outer: float

    @property
    def diameter(self) -> float:
        return 2 * (self.outer - self.inner)

    @property
    def flow_area(self) -> float:
        return math.pi * (self.outer**2 - self.inner**2)

    @property
    def laminar_friction(self) -> float:
        return 96.0

    def laminar_nusselt(self, reynolds: float, distance: float) -> float:
        """The VDI Heat Atlas's annulus with one wall heated, in the limit of a thin gap."""
        prandtl = self.fluid.prandtl
        graetz = reynolds * prandtl * self.diameter / distance
        developed = 4.86
        thermal_entry = 1.841 * graetz ** (1 / 3)
        both_entries = (2 / (1 + 22 * prandtl)) ** (1 / 6) * math.sqrt(graetz)
        return (developed**3 + thermal_entry**3 + both_entries**3) ** (1 / 3)

    def warnings(self) -> Iterator[Notice]:
        yield from super().warnings()
        if self.inner < _THIN_ANNULUS * self.outer:
            yield Notice(
                "unmodelled-detail", "the coolant gap is wide for its radius, and is still taken to be a thin one"
            )
