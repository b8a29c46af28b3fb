"""A run of the solver, as the regression takes it: how far a closure with given constants is from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from finforge.closures.closure import Closure
from finforge.closures.conduction import stretches_of
from finforge.closures.families import family_of
from finforge.closures.fitted import forms
from finforge.closures.fitted.regression import Observation
from finforge.problem.core import Core
from finforge.problem.fit import Constants, Fit
from finforge.problem.forcing import FixedFlow
from finforge.problem.problem import Problem
from finforge.result.estimates import Estimate
from finforge.support.units import HOUR

# Assumed: the scatter that no form of a few constants can follow. A stated uncertainty counts as three deviations.
_IN_RESISTANCE, _IN_PRESSURE, _IN_CONDUCTION, _DEVIATIONS = 0.04, 0.08, 0.03, 3


@dataclass(frozen=True, kw_only=True)
class Run:
    """In a close duct, at a given flow."""

    family: str
    problem: Problem
    resistance: Estimate
    pressure_drop: Estimate

    @property
    def velocity(self) -> float:
        assert isinstance(self.problem.forcing, FixedFlow)
        return self.problem.forcing.m3_h / HOUR / self.problem.core.flow_area

    def closure(self, fit: Fit) -> Closure:
        core = replace(self.problem.core, fit=fit)
        return family_of(core.structure).forced(core, self.problem.supply.inlet, core.shape)

    def of_friction(self, fit: Fit) -> Observation:
        def pressure_drop(constants: Constants) -> float:
            return self.closure(replace(fit, friction=constants)).pressure_drop(self.velocity)

        return self._observed(pressure_drop, self.pressure_drop, _IN_PRESSURE)

    def of_heat(self, fit: Fit) -> Observation:
        """With the conduction that the `fit` already has."""

        def resistance(constants: Constants) -> float:
            transfer = self.closure(replace(fit, heat=constants)).transfer(self.velocity)
            return 1 / transfer.conductance + self.problem.core.base_resistance

        return self._observed(resistance, self.resistance, _IN_RESISTANCE)

    def _observed(self, model: Callable[[Constants], float], run: Estimate, scatter: float) -> Observation:
        return Observation(
            family=self.family,
            error=lambda constants: math.log(model(constants) / run.value),
            spread=math.hypot(scatter, run.uncertainty / run.value / _DEVIATIONS),
        )


def of_conduction(family: str, core: Core, efficiency: float) -> Observation:
    stretch = stretches_of(core).up

    def error(constants: Constants) -> float:
        return math.log(forms.conduction(constants, solid_fraction=core.solid_fraction, stretch=stretch) / efficiency)

    return Observation(family=family, error=error, spread=_IN_CONDUCTION)
