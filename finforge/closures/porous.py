"""Lattices and periodic surfaces, as porous media.

Δp = f (L / D_h) ρ v² / 2, where f = a / Re + b is the Darcy–Forchheimer form. Each class names the sources of f and Nu.
"""

import math
from collections.abc import Iterator

from finforge.closures.closure import Closure
from finforge.closures.correlations import ducts, foams, sheets
from finforge.fluid.state import Fluid
from finforge.problem.core import Core
from finforge.structures.cellular import Cellular
from finforge.structures.tpms import TPMS
from finforge.support.notices import Notice
from finforge.support.units import MM

_CELLS_TO_DEVELOP = 5
_NEARLY_CUBIC = 1.25  # the longest side of a cell over its shortest
_FEWEST_CELLS_TESTED, _MOST_STRETCH_TESTED = 2.5, 1.45  # among the measured sectors
_JET_CONTRACTION = 0.61  # behind a sharp-edged hole


def _cell_warnings(core: Core, cells: Cellular) -> Iterator[Notice]:
    cells_along = core.channel.length / cells.cell[2]
    if cells_along < _CELLS_TO_DEVELOP:
        yield Notice(
            "outside-model-range" if cells_along < _FEWEST_CELLS_TESTED else "approximation",
            f"the core is {cells_along:.2g} cells long, "
            f"and the correlations are for flow developed over {_CELLS_TO_DEVELOP} or more",
        )
    stretch = max(cells.cell) / min(cells.cell)
    if stretch > _NEARLY_CUBIC:
        code = "outside-model-range" if stretch > _MOST_STRETCH_TESTED else "approximation"
        yield Notice(code, "the cell is stretched, and the correlations are for cubic cells")


class Foam(Closure):
    model = "open-cell foam of struts in cross-flow"
    source = "drag: Inayat et al. 2016; heat: Churchill and Bernstein 1977"

    def __init__(self, core: Core, fluid: Fluid, shape: object) -> None:
        super().__init__(core, fluid)
        self.shape = shape

    def friction(self, velocity: float) -> float:
        return foams.inayat_friction(self.reynolds(velocity), self.core.porosity) * self.core.length / self.diameter

    def film_coefficient(self, velocity: float) -> float:
        fluid, strut = self.fluid, self._strut
        return foams.cylinder_nusselt(fluid.reynolds(velocity, strut), fluid.prandtl) * fluid.conductivity / strut

    def warnings(self, velocity: float) -> Iterator[Notice]:
        yield from foams.POROSITY.warnings(self.core.porosity)
        peclet = self.fluid.reynolds(velocity, self._strut) * self.fluid.prandtl
        if peclet < foams.LEAST_PECLET:
            yield Notice(
                "outside-model-range",
                f"Re × Pr on a strut is {peclet:.2g}, and the model starts at {foams.LEAST_PECLET:g}",
            )
        if isinstance(self.shape, Cellular):
            yield from _cell_warnings(self.core, self.shape)

    @property
    def _strut(self) -> float:
        """The diameter of a cylinder with the same area for its volume."""
        return 4 * self.core.metal_section * self.core.length / self.core.fin_area


class Sheets(Closure):
    """For another film coefficient, override `film_coefficient`, `heat_source` and `heat_warnings` together."""

    model = "sheet TPMS, on smooth walls"

    def __init__(self, core: Core, fluid: Fluid, cells: Cellular) -> None:
        super().__init__(core, fluid)
        self.cells = cells
        self.surface = cells.kind if cells.kind in sheets.FITS else "gyroid"
        self.source = f"drag: {self.drag_source()}; heat: {self.heat_source()}"

    def friction(self, velocity: float) -> float:
        return self.darcy_friction(self.reynolds(velocity)) * self.core.length / self.diameter

    def darcy_friction(self, reynolds: float) -> float:
        return sheets.smooth_friction(self.surface, reynolds)

    def drag_source(self) -> str:
        return f"{sheets.FITS[self.surface].source}'s CFD for the {self.surface}"

    def film_coefficient(self, velocity: float) -> float:
        fluid, reynolds = self.fluid, self.reynolds(velocity)
        if fluid.is_liquid:
            nusselt = sheets.water_nusselt(self.surface, reynolds, fluid.prandtl)
        else:
            cell = math.prod(self.cells.cell) ** (1 / 3) * MM
            nusselt = self.air_nusselt(reynolds, self.diameter / cell)
        creeping = ducts.rectangle_nusselt(aspect=1)
        return max(nusselt, creeping) * fluid.conductivity / self.diameter

    def air_nusselt(self, reynolds: float, diameter_over_cell: float) -> float:
        return sheets.smooth_air_nusselt(self.surface, reynolds, self.fluid.prandtl, diameter_over_cell)

    def heat_source(self) -> str:
        if self.fluid.is_liquid:
            return "its smooth-wall CFD fit for water"
        return "the larger of its fit for air and its fit for water scaled by Pr^⅓"

    def heat_warnings(self, velocity: float) -> Iterator[Notice]:
        if self.fluid.is_liquid:
            yield from sheets.WATER_REYNOLDS.warnings(self.reynolds(velocity))
            yield from sheets.WATER_PRANDTL.warnings(self.fluid.prandtl)
        else:
            yield from sheets.AIR_REYNOLDS.warnings(self.reynolds(velocity))

    def warnings(self, velocity: float) -> Iterator[Notice]:
        if self.cells.kind != self.surface:
            yield Notice(
                "untested-shape" if isinstance(self.cells, TPMS) else "approximation",
                f"there is no published fit for {self.cells.kind} here, so the gyroid's is used: a rough guide only",
            )
        yield from self.heat_warnings(velocity)
        yield from sheets.POROSITY.warnings(self.core.porosity)
        yield from _cell_warnings(self.core, self.cells)


class PrintedSheets(Sheets):
    """The fits as the printed specimens bore them out, whatever `process.roughness` is."""

    model = "printed sheet TPMS"
    has_smooth_walls = False

    def darcy_friction(self, reynolds: float) -> float:
        return sheets.printed_friction(self.surface, reynolds)

    def drag_source(self) -> str:
        drag = sheets.FITS[self.surface].drag
        least, most = drag.printed_span
        return (
            f"{super().drag_source()}, with the inertial part × {drag.printed:g} "
            f"as the mean of its printed specimens, which span {least:g} to {most:g}"
        )

    def air_nusselt(self, reynolds: float, diameter_over_cell: float) -> float:
        return sheets.printed_air_nusselt(self.surface, reynolds, self.fluid.prandtl, diameter_over_cell)

    def heat_source(self) -> str:
        if self.surface == "gyroid" and not self.fluid.is_liquid:
            return "measured in air by Reynolds et al. 2023, or past Re 2,500 the project's fit for air"
        return super().heat_source()


class PiercedPlates(Sheets):
    model = "pierced plates, as a gyroid sheet or, if that loses more, a sharp orifice in each cell"

    def friction(self, velocity: float) -> float:
        jet_speed_up = self.core.crowding * self.core.flow_area / (_JET_CONTRACTION * self.core.throat_area)
        cells_along = self.core.channel.length / self.cells.cell[2]
        return max(super().friction(velocity), cells_along * (jet_speed_up - 1) ** 2)


class PrintedPiercedPlates(PiercedPlates, PrintedSheets):
    model = "pierced plates, as a printed gyroid sheet or, if that loses more, a sharp orifice in each cell"
