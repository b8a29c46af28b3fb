"""Pins, lattices and periodic surfaces, by the fitted forms."""

import math
from collections.abc import Iterator
from dataclasses import replace

from finforge.closures.closure import Closure
from finforge.closures.error_bands import ErrorBand
from finforge.closures.fitted import forms
from finforge.closures.fitted.fits import (
    band_at,
    family_name,
    fit_named,
    held_within,
    is_borrowed,
    place_of,
    range_warnings,
)
from finforge.closures.fitted.passages import Passages, passages_of
from finforge.closures.surrounded import flat_plate_h
from finforge.fluid.state import Fluid
from finforge.problem.core import Core
from finforge.structures.pins import Airfoil
from finforge.structures.tpms import PeriodicSurface
from finforge.support.notices import Notice

_FIT_YOUR_OWN = "set cooling.own_closure = true to fit its own"
_ONE_MEASURED_AIRFOIL = Notice(
    "wide-uncertainty",
    "the ± is against simulations; the one measured part with airfoils, whose shape is only partly known, had 0.6 "
    "times this closure's resistance",
)


class Obstacles(Closure):
    def __init__(self, core: Core, fluid: Fluid, shape: object) -> None:
        super().__init__(core, fluid)
        name = family_name(core.structure)
        self.fit, self.passages = core.fit or fit_named(name), passages_of(core)
        self.model = "a closure fitted to this structure" if core.fit else f"the fitted closure of {name}"
        self.source = f"{self.fit.runs} runs of finforge's solver, on smooth walls; computed, and not measured"
        self._along = self._as_fitted(self.passages)
        given, held = self.passages.shape, self._along.shape
        closer_rows = math.exp(min(held.get("wake", 0.0) - given.get("wake", 0.0), 0.0))
        self._beyond_the_pins = 1 - closer_rows * self._along.size / self.passages.size
        """The fraction of the base and the shroud that sparse pins leave as a flat plate."""
        self._friction = forms.coefficients(self.fit.friction, self._along.shape)
        self._heat = forms.coefficients(self.fit.heat, self._along.shape)

    def friction(self, velocity: float) -> float:
        return self._loss(self._friction, self._along, velocity)

    def friction_across(self, velocity: float) -> float:
        passages = self._as_fitted(passages_of(self.core, is_across=True))
        return self._loss(forms.coefficients(self.fit.friction, passages.shape), passages, velocity)

    def film_coefficient(self, velocity: float) -> float:
        fluid, size = self.fluid, self._along.size
        reynolds = fluid.reynolds(velocity * self.passages.speed_up, size)
        nusselt = forms.nusselt(
            self._heat, reynolds=reynolds, prandtl=fluid.prandtl, slenderness=self.core.length / size
        )
        among_obstacles, core = nusselt * fluid.conductivity / size, self.core
        bare = self._beyond_the_pins * (core.wetted_area - core.fin_area) / core.wetted_area
        return (1 - bare) * among_obstacles + bare * min(flat_plate_h(fluid, velocity, core.length), among_obstacles)

    def band(self, velocity: float) -> ErrorBand:
        return band_at(self.fit, self.place(velocity))

    def warnings(self, velocity: float) -> Iterator[Notice]:
        yield from range_warnings(self.fit, self.place(velocity))
        if isinstance(self.core.structure, Airfoil):
            yield _ONE_MEASURED_AIRFOIL
        if self.core.fit or not is_borrowed(self.core.structure):
            return
        if isinstance(self.core.structure, PeriodicSurface):
            yield Notice("untested-shape", f"your surface has the mean closure of the built-in ones; {_FIT_YOUR_OWN}")
        else:
            yield Notice("borrowed-closure", f"your cell has the mean closure of the built-in ones; {_FIT_YOUR_OWN}")

    def place(self, velocity: float) -> dict[str, float]:
        reynolds, passages = self.reynolds(velocity), self.passages
        return place_of(passages.shape, reynolds=reynolds, prandtl=self.fluid.prandtl, count=passages.count)

    def _as_fitted(self, passages: Passages) -> Passages:
        """Pins that stand further apart than any run's act alone: each keeps the h and the drag of the sparsest."""
        shape = held_within(self.fit, passages.shape)
        closer = math.exp(min(passages.shape.get("tightness", 0.0) - shape.get("tightness", 0.0), 0.0))
        return replace(passages, size=closer * passages.size, count=closer * passages.count, shape=shape)

    def _loss(self, coefficients: forms.Coefficients, passages: Passages, velocity: float) -> float:
        core, per_metre = self.core, self.fluid.reynolds(velocity, 1.0)
        return forms.loss(coefficients, passages, reynolds_a_metre=per_metre, length=core.length, height=core.height)
