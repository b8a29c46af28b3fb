"""Dry air, by the 1976 standard atmosphere."""

from functools import lru_cache

from finforge.fluid.state import Fluid
from finforge.support.units import ZERO_CELSIUS

_GAS_CONSTANT = 287.05  # J/kg/K
_HEAT_CAPACITY = 1006.0  # J/kg/K


def pressure_at(altitude: float) -> float:
    """Pa, at an altitude in metres."""
    from fluids.atmosphere import ATMOSPHERE_1976  # slow to import, and a design that is only built never asks

    return float(ATMOSPHERE_1976(altitude).P)


@lru_cache(maxsize=64)
def air_at(celsius: float, altitude: float) -> Fluid:
    """At the standard atmosphere's pressure, with its laws for viscosity and conductivity."""
    from fluids.atmosphere import ATMOSPHERE_1976

    kelvin = celsius + ZERO_CELSIUS
    return Fluid(
        name="air",
        temperature=kelvin,
        density=pressure_at(altitude) / (_GAS_CONSTANT * kelvin),
        viscosity=ATMOSPHERE_1976.viscosity(kelvin),
        conductivity=ATMOSPHERE_1976.thermal_conductivity(kelvin),
        heat_capacity=_HEAT_CAPACITY,
        is_liquid=False,
    )
