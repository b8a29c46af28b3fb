"""Passes with no structure in them: plain ducts, straight or wound into a helix.

A straight one is the rectangle with its hydraulic diameter and height, from `correlations/ducts.py`. A helix takes the
larger of that and a coil's, from `correlations/coils.py`.
"""

from collections.abc import Iterator

from finforge.closures.closure import Closure
from finforge.closures.correlations import coils, ducts
from finforge.closures.error_bands import PLAIN_PASSES, ErrorBand
from finforge.fluid.state import Fluid
from finforge.problem.core import Core
from finforge.support.notices import Notice


class PlainDucts(Closure):
    model = "developing flow in plain ducts, laminar to turbulent"
    source = "laminar: Shah 1978 and Stephan 1959; turbulent: Gnielinski 1976; smooth walls"

    def __init__(self, core: Core, fluid: Fluid, *, aspect: float, coil_diameter: float | None = None) -> None:
        """`coil_diameter` is that of a helix's centre line, in metres."""
        super().__init__(core, fluid)
        self.aspect = aspect
        self.slenderness = core.length / self.diameter
        self.curvature = self.diameter / coil_diameter if coil_diameter else 0.0
        if coil_diameter:
            self.model = "coiled ducts, laminar to turbulent"
            self.source = "drag: Mishra and Gupta 1979; heat: Schmidt 1967 and Gnielinski 1986; smooth walls"

    def friction(self, velocity: float) -> float:
        reynolds = self.reynolds(velocity)
        fanning = ducts.duct_friction(reynolds, self.slenderness, self.aspect)
        if self.curvature:
            as_in_a_tube = reynolds / ducts.jones_ratio(self.aspect)
            laminar = min(reynolds, coils.critical_reynolds(self.curvature))
            fanning = max(
                fanning,
                16 / as_in_a_tube * coils.laminar_friction_ratio(laminar, self.curvature),
                ducts.blasius_friction(as_in_a_tube) * coils.turbulent_friction_ratio(reynolds, self.curvature),
            )
        hot_wall = ducts.hot_wall_friction(self.viscosity_ratio, self._turbulent_fraction(velocity))
        return 4 * fanning * self.slenderness * hot_wall

    def film_coefficient(self, velocity: float) -> float:
        reynolds, prandtl = self.reynolds(velocity), self.fluid.prandtl
        nusselt = ducts.duct_nusselt(reynolds, prandtl, self.slenderness, self.aspect)
        if self.curvature:
            developed = ducts.rectangle_nusselt(self.aspect)
            nusselt = max(nusselt, coils.coil_nusselt(reynolds, prandtl, self.curvature, developed))
        hot_wall = ducts.hot_wall_nusselt(self.viscosity_ratio, self._turbulent_fraction(velocity))
        return hot_wall * nusselt * self.fluid.conductivity / self.diameter

    def band(self, velocity: float) -> ErrorBand:
        return PLAIN_PASSES

    def warnings(self, velocity: float) -> Iterator[Notice]:
        yield from ducts.REYNOLDS.warnings(self.reynolds(velocity))
        yield from ducts.PRANDTL.warnings(self.fluid.prandtl)
        yield from coils.CURVATURE.warnings(self.curvature)
        if not self.curvature and 0 < self._turbulent_fraction(velocity) < 1:  # a coil passes through it smoothly
            yield ducts.TRANSITIONAL

    def _turbulent_fraction(self, velocity: float) -> float:
        return ducts.turbulent_fraction(self.reynolds(velocity), self.aspect)
