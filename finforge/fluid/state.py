"""A fluid at one temperature."""

from dataclasses import dataclass

from finforge.support.units import GRAVITY, HOUR


@dataclass(frozen=True)
class Fluid:
    """In SI units."""

    name: str
    temperature: float
    """K"""
    density: float
    viscosity: float
    """Dynamic, Pa·s."""
    conductivity: float
    heat_capacity: float
    is_liquid: bool

    @property
    def prandtl(self) -> float:
        return self.viscosity * self.heat_capacity / self.conductivity

    @property
    def kinematic_viscosity(self) -> float:
        return self.viscosity / self.density

    @property
    def diffusivity(self) -> float:
        """Of heat."""
        return self.kinematic_viscosity / self.prandtl

    def reynolds(self, velocity: float, length: float) -> float:
        return self.density * velocity * length / self.viscosity

    def rayleigh(self, rise: float, length: float) -> float:
        """Of an ideal gas, beside a wall that is `rise` K warmer."""
        grashof = GRAVITY * rise / self.temperature * (self.density / self.viscosity) ** 2 * length**3
        return grashof * self.prandtl

    def capacity_rate(self, flow_m3_h: float) -> float:
        """The heat capacity rate of a flow, W/K."""
        return self.density * self.heat_capacity * flow_m3_h / HOUR
