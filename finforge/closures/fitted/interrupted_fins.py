"""Fins that are slit, dimpled or waved along the flow: plain fins, with fitted gains in friction and film."""

import math
from collections.abc import Iterator
from dataclasses import replace

from finforge.closures.error_bands import ErrorBand
from finforge.closures.fitted import forms
from finforge.closures.fitted.fits import band_at, fit_named, held_within, place_of, range_warnings
from finforge.closures.fitted.passages import shape_of_dimples, shape_of_slits, shape_of_waves
from finforge.closures.plate_fins import PlateFins
from finforge.fluid.state import Fluid
from finforge.problem.core import Core
from finforge.structures.fins import Straight
from finforge.support.notices import Notice
from finforge.support.units import MM


class InterruptedFins(PlateFins):
    fins: Straight

    def __init__(self, core: Core, fluid: Fluid, fins: Straight) -> None:
        super().__init__(core, fluid, fins)
        gap, shapes = self.mean_gap / MM, {}
        if fins.slits:
            shapes["slit-fins"] = shape_of_slits(fins, gap, core.channel.length)
        if fins.wave == "axial":
            shapes["wavy-fins"] = shape_of_waves(fins, gap)
        self._area_gain = 1.0
        if fins.dimples:
            shapes["dimpled-fins"] = shape_of_dimples(fins.dimples, gap)
            self._area_gain += fins.dimples.coverage * (2 * fins.dimples.depth / fins.dimples.diameter) ** 2
        self._ratios = {name: ratio for shape in shapes.values() for name, ratio in shape.items()}
        fits = [core.fit or fit_named(name) for name in shapes]
        self._features = [(fit, held_within(fit, self._ratios)) for fit in fits]
        runs = sum(fit.runs for fit, _ in self._features)
        self.source = (
            f"{self.source}; {'dimples' if fins.dimples else 'slits and waves'}: {runs} runs of finforge's solver"
        )

    def friction(self, velocity: float) -> float:
        gains = (
            forms.enhancement(forms.coefficients(fit.friction, shape), reynolds=self.reynolds(velocity))
            for fit, shape in self._features
        )
        return math.prod(gains) * super().friction(velocity)

    def film_gain(self, velocity: float) -> float:
        reynolds, prandtl = self.reynolds(velocity), self.fluid.prandtl
        gains = (
            forms.enhancement(forms.coefficients(fit.heat, shape), reynolds=reynolds, prandtl=prandtl)
            for fit, shape in self._features
        )
        return math.prod(gains) / self._area_gain  # slow fluid stands in a dimple, whose added area passes no more

    def conduction_gain(self) -> float:
        """A shallow dimple is half as deep on average, and both flanks have them."""
        dimples = self.fins.dimples
        if not dimples:
            return 1.0
        _, thickness = self.fins.walls_at(self.core.channel.height / 2, self.core.channel)
        return (1 - dimples.coverage * dimples.depth / thickness) / self._area_gain

    def band(self, velocity: float) -> ErrorBand:
        bands = [band_at(fit, self.place(velocity)) for fit, _ in self._features]
        resistance = max((band.resistance for band in bands), key=lambda ratios: ratios.uncertainty)
        pressure = max((band.pressure for band in bands), key=lambda ratios: ratios.uncertainty)
        return replace(bands[0], resistance=resistance, pressure=pressure)

    def place(self, velocity: float) -> dict[str, float]:
        return place_of(self._ratios, reynolds=self.reynolds(velocity), prandtl=self.fluid.prandtl)

    def shape_warnings(self, velocity: float) -> Iterator[Notice]:
        for fit, _ in self._features:
            yield from range_warnings(fit, self.place(velocity))
        if self.fins.slits and self.fins.wave:
            yield Notice("untested-shape", "slits and waves have been tested only apart; use `finforge simulate`")


def straight_fins(core: Core, fluid: Fluid, fins: Straight) -> PlateFins:
    """Plain ones keep the published correlations, which are as close."""
    is_interrupted = fins.slits or fins.dimples or fins.wave == "axial"
    return (InterruptedFins if is_interrupted else PlateFins)(core, fluid, fins)
