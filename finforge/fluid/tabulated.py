"""A fluid given as a table of its properties."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from finforge.fluid.liquid import Liquid
from finforge.fluid.state import Fluid
from finforge.support.units import ZERO_CELSIUS


class Tabulated(Liquid):
    """Each property has one value, or one for each of the rising `temperatures`. All are SI, but those are °C."""

    def __init__(
        self,
        name: str,
        *,
        temperatures: Sequence[float],
        density: Sequence[float],
        viscosity: Sequence[float],
        conductivity: Sequence[float],
        heat_capacity: Sequence[float],
        freezing_point: float = -math.inf,
        boiling_point: float = math.inf,
    ) -> None:
        self.name = name
        self.freezing_point = freezing_point
        self.boiling_point = boiling_point
        if temperatures:
            self.known_range = (temperatures[0], temperatures[-1])
        self._temperatures = temperatures
        self._density = density
        self._log_viscosity = [math.log(value) for value in viscosity]  # it falls nearly exponentially
        self._conductivity = conductivity
        self._heat_capacity = heat_capacity

    def _state(self, celsius: float) -> Fluid:
        return Fluid(
            name=self.name,
            temperature=celsius + ZERO_CELSIUS,
            density=self._interpolated(self._density, celsius),
            viscosity=math.exp(self._interpolated(self._log_viscosity, celsius)),
            conductivity=self._interpolated(self._conductivity, celsius),
            heat_capacity=self._interpolated(self._heat_capacity, celsius),
            is_liquid=True,
        )

    def _interpolated(self, values: Sequence[float], celsius: float) -> float:
        if len(values) == 1:
            return values[0]
        above = min(bisect_right(self._temperatures, celsius), len(values) - 1)
        colder, warmer = self._temperatures[above - 1], self._temperatures[above]
        fraction = (celsius - colder) / (warmer - colder)
        return (1 - fraction) * values[above - 1] + fraction * values[above]
