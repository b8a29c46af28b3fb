"""Still air that rises along a lattice or a sheet, as through a chimney. Its closure gives the loss and h.

    ρ g (ΔT / T) L η (1 − ε / NTU) = (1 + K_entry + friction) ρ v² / 2

balances the warm air's buoyancy against the loss (Elenbaas 1942). The outline adds the heat of an upright block, of
whose two ends a fraction counts. That is fitted to scripts/closure_runs/still-fit.tsv.
"""

import math
from dataclasses import replace

from fluids.numerics import brenth

from finforge.closures.closure import Transfer
from finforge.closures.fitted.fits import is_borrowed
from finforge.closures.fitted.obstacles import Obstacles
from finforge.closures.natural import NaturalClosure, UprightChannels, through_pores
from finforge.fluid.state import Fluid
from finforge.part.blueprint import Shape
from finforge.problem.core import Core
from finforge.problem.forcing import Buoyancy
from finforge.support.units import GRAVITY

_OF_THE_ENDS = 0.4
_CREEP = 1e-12  # of the speed that no friction would allow: in place of rest


class Chimney(UprightChannels):
    model = "a chimney in still air, with the structure's fitted closure"
    source = "finforge's solver; computed, and not measured"

    def __init__(self, core: Core, buoyancy: Buoyancy) -> None:
        super().__init__(core, buoyancy, core.hydraulic_diameter / 2)

    def convection(self, air: Fluid, rise: float) -> Transfer:
        core, closure = self.core, Obstacles(self.core, air, self.core.shape)
        head = 2 * GRAVITY * rise / air.temperature * core.length  # m²/s², were all the air as hot as the root
        entry_loss, _ = closure.end_losses

        def surplus(velocity: float) -> float:
            transfer = closure.transfer(velocity)
            units = transfer.h * core.wetted_area / closure.capacity(velocity)
            warmth = transfer.fin_efficiency * (1 + math.expm1(-units) / units)
            return head * warmth - velocity**2 * (1 + entry_loss + closure.friction(velocity))

        fastest = math.sqrt(head)
        inside = closure.transfer(float(brenth(surplus, _CREEP * fastest, fastest, xtol=1e-30, rtol=1e-9)))
        outline = max(core.hull_area - (1 - _OF_THE_ENDS) * 2 * core.frontal_area, 0.0)
        outside = inside.fin_efficiency * self.outer_h(air, rise) * outline
        return replace(inside, conductance=inside.conductance + outside)


def through_cells(core: Core, buoyancy: Buoyancy, cells: Shape) -> NaturalClosure:
    if buoyancy.is_level or is_borrowed(core.structure) or not core.min_flow_area:
        return through_pores(core, buoyancy, cells)
    return Chimney(core, buoyancy)
