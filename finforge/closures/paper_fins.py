"""Straight fins, by the model of the sizing paper.

Nu = (Nu_developed⁻³ + Nu_boundary_layer⁻³)^(−⅓), as in Teertstra, Yovanovich and Culham 2000.
"""

import math
from collections.abc import Iterator

from finforge.closures.closure import Closure, Transfer, h_to_inlet
from finforge.closures.conduction import fin_efficiency
from finforge.closures.correlations import ducts
from finforge.closures.plate_fins import SLITS_AND_WAVES
from finforge.fluid.state import Fluid
from finforge.problem.core import Core
from finforge.structures.fins import Straight
from finforge.support.notices import Notice
from finforge.support.units import MM


class PaperFins(Closure):
    """The paper takes a ring's channels as rectangles as wide as at the root, and its shroud gives off no heat."""

    model = "developing laminar flow between plate fins, as wide as at the root"
    source = "Sarap et al. 2025 (Case Stud. Therm. Eng. 66, 105805), after Teertstra et al. 2000"

    def __init__(self, core: Core, fluid: Fluid, fins: Straight) -> None:
        super().__init__(core, fluid)
        self.fins = fins
        pitch = core.channel.width * MM / fins.count
        spread = pitch * core.channel.curvature * core.channel.height / 2  # of the gap, from the root to mid height
        self.gap = max(core.porosity * pitch - spread, fins.gap(core.channel) * MM)
        self.widening = 1 + 2 * spread / self.gap
        self.flow_area = fins.count * self.gap * core.height
        self.diameter = 2 * self.gap * core.height / (self.gap + core.height)
        self.aspect = min(self.gap / core.height, core.height / self.gap)
        self.heated_area = core.base_area + core.fin_area

    @property
    def end_losses(self) -> tuple[float, float]:
        open_fraction = self.flow_area / self.core.frontal_area
        return ducts.contraction_loss(open_fraction), (1 - open_fraction**2) ** 2

    def friction(self, velocity: float) -> float:
        reynolds, slenderness = self.reynolds(velocity), self.core.length / self.diameter
        laminar = ducts.developing_friction(reynolds, slenderness, ducts.rectangle_friction(self.aspect))
        return 4 * slenderness * max(laminar, ducts.blasius_friction(reynolds))

    def film_coefficient(self, velocity: float) -> float:
        fluid = self.fluid
        # The paper blends two limits, both referred to the inlet: thin boundary layers, and air as hot as the wall.
        thin = ducts.teertstra_nusselt(self._channel_reynolds(velocity), fluid.prandtl) * fluid.conductivity / self.gap
        spent = self.capacity(velocity) / self.heated_area
        log_effectiveness = -math.log1p((spent / thin) ** 3) / 3
        transfer_units = -math.log(-math.expm1(log_effectiveness))
        developed = ducts.rectangle_nusselt(self.aspect) * fluid.conductivity / self.diameter
        return max(transfer_units * spent, developed)

    def transfer(self, velocity: float) -> Transfer:
        core, h = self.core, self.film_coefficient(velocity)
        to_inlet = h_to_inlet(h, self.heated_area, self.capacity(velocity))
        efficiency = fin_efficiency(core, to_inlet, with_shroud=False)
        conductance = to_inlet * (core.base_area + efficiency * core.fin_area)
        return Transfer(conductance=conductance, h=h, fin_efficiency=efficiency)

    def warnings(self, velocity: float) -> Iterator[Notice]:
        yield from ducts.TEERTSTRA_REYNOLDS.warnings(self._channel_reynolds(velocity))
        if self.reynolds(velocity) > ducts.LAMINAR_UP_TO:
            yield Notice(
                "outside-model-range",
                f"Re is {self.reynolds(velocity):.0f}, and the model is laminar: turbulence would cool better",
            )
        if self.fluid.is_liquid:
            yield Notice(
                "untested-fluid", "the paper's model is for air; leave out cooling.model for one that holds in liquids"
            )
        if self.widening > 2:
            yield Notice(
                "unmodelled-detail",
                f"the channels widen {self.widening:.1f} times to the tip, and the model takes them as at the root",
            )
        if self.fins.slits or self.fins.wave:
            yield SLITS_AND_WAVES

    def _channel_reynolds(self, velocity: float) -> float:
        return self.fluid.reynolds(velocity, self.gap) * self.gap / self.core.length
