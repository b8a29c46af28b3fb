"""Water, alone or with a glycol. The properties are those of SecondaryCoolantProps."""

import math

from finforge.fluid.liquid import Liquid
from finforge.fluid.state import Fluid
from finforge.support.units import ZERO_CELSIUS

MOST_GLYCOL = 0.6
"""By mass: where the library's fits end."""
STANDARD_PRESSURE = 101_325.0  # Pa

_GLYCOL_MOLAR_MASSES = {"ethylene-glycol": 62.07, "propylene-glycol": 76.09}  # g/mol
_WATER_MOLAR_MASS = 18.015
_WATER_BOILS = 100 + ZERO_CELSIUS
_LATENT_HEAT_OVER_GAS_CONSTANT = 40_660 / 8.314  # K, for water as it boils


class Aqueous(Liquid):
    """`kind` is water, ethylene-glycol or propylene-glycol, `glycol` a fraction by mass, and `pressure` in Pa."""

    def __init__(self, kind: str, glycol: float = 0.0, pressure: float = STANDARD_PRESSURE) -> None:
        from scp import ethylene_glycol, propylene_glycol, water  # slow to import, and most designs are cooled by air

        if not 0 <= glycol <= MOST_GLYCOL:  # the library would clamp it
            raise ValueError(f"a glycol fraction of {glycol:g} is outside 0 to {MOST_GLYCOL:g}")
        if kind == "water":
            self.name = kind
            self._fits = water.Water()
            water_by_moles = 1.0
        else:
            self.name = f"{glycol * 100:.3g}% {kind.replace('-', ' ')}"
            mixture = ethylene_glycol.EthyleneGlycol if kind == "ethylene-glycol" else propylene_glycol.PropyleneGlycol
            self._fits = mixture(glycol)
            water_moles = (1 - glycol) / _WATER_MOLAR_MASS
            water_by_moles = water_moles / (water_moles + glycol / _GLYCOL_MOLAR_MASSES[kind])
        self.known_range = (self._fits.t_min, self._fits.t_max)
        self.freezing_point = self._fits.freeze_point(glycol)
        self.boiling_point = _boiling_point(water_by_moles, pressure)

    def _state(self, celsius: float) -> Fluid:
        return Fluid(
            name=self.name,
            temperature=celsius + ZERO_CELSIUS,
            density=self._fits.density(celsius),
            viscosity=self._fits.viscosity(celsius),
            conductivity=self._fits.conductivity(celsius),
            heat_capacity=self._fits.specific_heat(celsius),
            is_liquid=True,
        )


def _boiling_point(water_by_moles: float, pressure: float) -> float:
    """°C, by Raoult's law with only the water volatile, and Clausius–Clapeyron from water's own boiling point."""
    vapour_pressure = pressure / water_by_moles
    inverse = 1 / _WATER_BOILS - math.log(vapour_pressure / STANDARD_PRESSURE) / _LATENT_HEAT_OVER_GAS_CONSTANT
    return 1 / inverse - ZERO_CELSIUS
