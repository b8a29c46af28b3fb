"""What a simulation found in each cell, as means in time."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import distance_transform_edt

from finforge.geometry.channel import Array, Channel
from finforge.solver.grid import ACROSS, AXES

RELATIVE = "share of the mounting face's rise"


@dataclass(frozen=True, kw_only=True, eq=False)
class Fields:
    """Arrays are (u, h, z), from the mounting face to the outside of the shroud, and from the inlet to the outlet.

    Each is NaN where it has no meaning: the fluid's in the metal, and the metal's in the fluid.
    """

    channel: Channel
    """As wide as what was solved. The part repeats that across."""
    faces: tuple[Array, ...]
    """Where the cells meet along each axis."""
    velocity: Array
    """(3, u, h, z) in m/s: across, up and along."""
    pressure: Array
    """Pa over the outlet's."""
    fluid_temperature: Array
    metal_temperature: Array
    temperature_unit: str = RELATIVE
    """°C if the heat is known."""
    rising: int | None = None
    """In still air, the axis along which it rises. On a ring, u starts at the bottom."""

    @property
    def centres(self) -> tuple[Array, ...]:
        return tuple((faces[:-1] + faces[1:]) / 2 for faces in self.faces)

    @property
    def speed(self) -> Array:
        return np.linalg.norm(self.velocity, axis=0)

    @property
    def hottest_metal(self) -> float:
        return float(np.nanmax(self.metal_temperature))

    def in_celsius(self, inlet: float, rise: float) -> "Fields":
        """`rise` is the heated face's, in K."""
        return replace(
            self,
            fluid_temperature=inlet + rise * self.fluid_temperature,
            metal_temperature=inlet + rise * self.metal_temperature,
            temperature_unit="°C",
        )

    def metal_at(self, local: Array) -> Array:
        """The temperature of the nearest metal at points (n, 3) in (u, h, z), anywhere across the part."""
        nearest = distance_transform_edt(np.isnan(self.metal_temperature), return_distances=False, return_indices=True)
        places = local.T.copy()
        places[ACROSS] %= self.channel.width * (1 + 1e-6)
        cells = tuple(np.searchsorted(self.faces[axis][1:-1], places[axis]) for axis in AXES)
        return self.metal_temperature[tuple(index[cells] for index in nearest)]
