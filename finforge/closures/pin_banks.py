"""Pins of any section, as banks of tubes.

Δp = ξ × constrictions × ρ v_max² / 2 (Gaddis and Gnielinski 1985), and Nu follows from the frictional part of that loss
by the generalised Lévêque equation (Martin 2002).
"""

import math
from collections.abc import Iterator

from finforge.closures.closure import Closure
from finforge.closures.correlations import tube_banks
from finforge.closures.error_bands import PINS_UNDER_A_FAN, ErrorBand
from finforge.fluid.state import Fluid
from finforge.problem.core import Core
from finforge.structures.pins import PinBank
from finforge.support.notices import Notice
from finforge.support.units import MM

_LEAST_BLOCKAGE, _MOST_BLOCKAGE = 0.02, 0.98  # keep the pitch finite and over 1; its range warns long before
_BETWEEN_PLATES = 96  # Darcy's f × Re


class TubeBank(Closure):
    """Any section counts as the round pin that blocks a row as much as it does."""

    model = "bank of pins in cross-flow"
    source = "drag: Gaddis and Gnielinski 1985, and the walls' friction; heat: Martin 2002 (Lévêque's equation)"

    def __init__(self, core: Core, fluid: Fluid, pins: PinBank) -> None:
        super().__init__(core, fluid)
        self.pins = pins
        pitch = core.channel.width * MM / pins.count
        blockage = 1 - core.throat_area / core.frontal_area
        self.pin_width = pitch * min(max(blockage, _LEAST_BLOCKAGE), _MOST_BLOCKAGE)
        self.bank = tube_banks.Bank(
            across=pitch / self.pin_width,
            along=pins.row_pitch(core.channel) * MM / self.pin_width,
            rows=pins.rows,
            staggered=pins.staggered and pins.rows > 1,
        )
        self.speed_up = core.crowding * core.porosity * self.bank.across / self.bank.narrowest_gap

    @property
    def end_losses(self) -> tuple[float, float]:
        return 0.0, 0.0  # the loss of each row includes them

    def friction(self, velocity: float) -> float:
        """A bank of tubes has no base, no shroud and no airfoil's long flanks. Those rub as laminar plates do."""
        core, pins = self.core, self.pins
        loss = tube_banks.gaddis_gnielinski_loss(self.bank, self._pin_reynolds(velocity))
        tubes = pins.count * pins.rows * math.pi * self.pin_width * core.channel.height * MM
        other_walls = max(1 - tubes / core.wetted_area, 0)
        rubbing = _BETWEEN_PLATES / self.reynolds(velocity) * core.length / self.diameter
        return loss * self.bank.constrictions * self.speed_up**2 + other_walls * rubbing

    def film_coefficient(self, velocity: float) -> float:
        core, bank, reynolds = self.core, self.bank, self._pin_reynolds(velocity)
        between_rows = 4 * core.flow_area * core.length / core.fin_area / min(bank.along, 1)
        within_a_row = self.pin_width * (4 * bank.across / math.pi - 1)
        run = self.pin_width * (bank.diagonal if bank.staggered else bank.along)
        nusselt = tube_banks.martin_nusselt(
            bank,
            reynolds=reynolds,
            prandtl=self.fluid.prandtl,
            passage_over_run=min(between_rows, within_a_row) / run,
        )
        return nusselt * self.fluid.conductivity / self.pin_width

    def warnings(self, velocity: float) -> Iterator[Notice]:
        yield from tube_banks.REYNOLDS.warnings(self._pin_reynolds(velocity))
        yield from tube_banks.PRANDTL.warnings(self.fluid.prandtl)
        yield from self.bank.warnings()
        if self.pins.slenderness != 1:
            yield Notice(
                "approximation",
                "these pins are rated as round ones of equal blockage, so at a high flow the real part runs hotter",
            )

    def _pin_reynolds(self, velocity: float) -> float:
        return self.fluid.reynolds(velocity * self.speed_up, self.pin_width)


class PinsUnderAFan(TubeBank):
    """The air crosses the rows at every angle, so the wakes that the fitted closures follow do not line up."""

    def band(self, velocity: float) -> ErrorBand:
        return PINS_UNDER_A_FAN
