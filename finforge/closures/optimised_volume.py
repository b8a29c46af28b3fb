"""Fins optimised in three dimensions, from the optimiser's own solves of them in a duct."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.interpolate import make_interp_spline

from finforge.closures.closure import Closure, Transfer, h_to_inlet
from finforge.fluid.state import Fluid
from finforge.part.optimised import VolumeShape
from finforge.problem.core import Core
from finforge.support.notices import Notice
from finforge.topology.standard_air import AIR_CAPACITY, AIR_CONDUCTIVITY, AIR_DENSITY, AIR_VISCOSITY

_AIR_PRANDTL = AIR_VISCOSITY * AIR_CAPACITY / (AIR_DENSITY * AIR_CONDUCTIVITY)
_MOST_EFFECTIVE = 0.999  # past this the solves cannot tell the film coefficient
_LEAST_FRICTION = 0.05  # dynamic pressures


class VolumeFins(Closure):
    """The loss and the Nusselt number follow the Reynolds number, and the metal is a resistance in series."""

    model = "laminar flow and conjugate heat, from the optimiser's coarse grid"
    source = "finforge's finite-volume solver (docs/topology.md)"

    def __init__(self, core: Core, fluid: Fluid, shape: VolumeShape) -> None:
        super().__init__(core, fluid)
        trials = shape.volume.trials
        velocities = np.array([trial.approach for trial in trials]) / core.porosity
        real = shape.count * np.array([trial.conductance for trial in trials])
        ideal = shape.count * np.array([trial.ideal_conductance for trial in trials])
        capacities = AIR_CAPACITY * velocities * self.flow_area
        coefficients = -np.log1p(-np.minimum(ideal / capacities, _MOST_EFFECTIVE)) * capacities / core.wetted_area
        losses = np.array([trial.pressure_drop for trial in trials]) / (AIR_DENSITY * velocities**2 / 2)

        self._known = AIR_DENSITY * velocities * self.diameter / AIR_VISCOSITY
        self._loss = make_interp_spline(np.log(self._known), np.log(losses), k=1)
        self._nusselt = make_interp_spline(
            np.log(self._known), np.log(coefficients * self.diameter / AIR_CONDUCTIVITY), k=1
        )
        self._metal = (1 / real - 1 / ideal).clip(min=0) * core.channel.conductivity / core.conductivity

    def friction(self, velocity: float) -> float:
        """Slower than the solves, the flow creeps."""
        reynolds = self.reynolds(velocity)
        solved = max(reynolds, self._known[0])
        loss = math.exp(self._loss(math.log(solved))) * solved / reynolds
        return max(loss - sum(self.end_losses), _LEAST_FRICTION)

    def film_coefficient(self, velocity: float) -> float:
        in_air = math.exp(self._nusselt(math.log(self.reynolds(velocity))))
        return in_air * (self.fluid.prandtl / _AIR_PRANDTL) ** (1 / 3) * self.fluid.conductivity / self.diameter

    def transfer(self, velocity: float) -> Transfer:
        h, area = self.film_coefficient(velocity), self.core.wetted_area
        ideal = h_to_inlet(h, area, self.capacity(velocity)) * area
        efficiency = 1 / (1 + ideal * float(np.interp(self.reynolds(velocity), self._known, self._metal)))
        return Transfer(conductance=efficiency * ideal, h=h, fin_efficiency=efficiency)

    def warnings(self, velocity: float) -> Iterator[Notice]:
        yield Notice(
            "approximation",
            "this coarse model shaped the fins, which may run hotter; judge them by `finforge simulate`",
        )
        reynolds, (least, most) = self.reynolds(velocity), self._known[[0, -1]]
        if not least <= reynolds <= most:
            yield Notice(
                "outside-model-range",
                f"Re is {reynolds:.0f}, and the fins were solved only from {least:.0f} to {most:.0f}",
            )
