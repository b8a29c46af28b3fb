"""The result of a simulation."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from finforge.result.rating import Rating
from finforge.simulation.fields import Fields
from finforge.simulation.paraview import write_vts
from finforge.support.errors import DesignError


@dataclass(frozen=True, kw_only=True)
class Simulation(Rating):
    """A rating, with what docs/how-to/simulation.md adds to it."""

    quality: str
    energy_imbalance: float
    cells: int
    steady: bool
    wall_leakage: float | None = None
    """The fraction of the flow that passes through walls in the grid, where a whole part is solved between walls."""
    cell_friction_factor: float | None = None
    cell_nusselt: float | None = None
    """Of developed flow, where a periodic cell stood for the length."""
    fields: Fields | None = field(default=None, repr=False, compare=False)

    untested_uncertainty = 0.5  # with no turbulence model, a plain duct at Re 10,000 comes out 31% low in Nu

    def export_fields(self, path: str | os.PathLike[str]) -> Path:
        """Write the velocity, pressure and temperature in each cell, as a .vts file for ParaView."""
        if not self.fields:
            raise DesignError(
                "there are no fields to write, since only a straight channel was solved in the part's place"
            )
        write_vts(Path(path), self.fields)
        return Path(path)
