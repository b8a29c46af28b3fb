"""The best variant of one kind of structure, from its own ranges, that prints with no support inside."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from finforge.design.model import Design
from finforge.printability.specimen import direction_change
from finforge.problem.estimated import EstimatedCores, is_estimated, plain_channel
from finforge.result.estimates import Estimate
from finforge.structures.cellular import Cellular
from finforge.study.goals import Aim
from finforge.study.trials import Trial, Trials, trials_of_kind, why_none
from finforge.support.errors import BuildError, DesignError
from finforge.support.notices import announcing_to
from finforge.thermal.rate import rate_core

_MOST_MESHED = 6  # variants
_DENSER = 0.75  # of a spacing that needs support: shorter spans may bridge
_CORES = EstimatedCores()  # a worker keeps its references from one kind to the next


@dataclass(frozen=True, kw_only=True)
class Contender:
    kind: str
    trial: Trial
    form: int
    """Which of its kind's ranges it is from."""
    changes: dict[str, Any]
    """The trial's values, and a build direction if it needs another."""
    through_limits: float
    """The goal's relative uncertainty from that of the figures which the limits hold."""

    def estimate(self, aim: Aim) -> Estimate:
        value, uncertainty = aim.estimate(self.trial.design, self.trial.rating)
        return Estimate(value, math.hypot(uncertainty, self.through_limits * value))


@dataclass(frozen=True, kw_only=True)
class LeftOut:
    kind: str
    reason: str
    miss: float = math.inf
    """If it fails only a limit: by how much, as a logarithm."""


class KindSearch:
    def __init__(self, design: Design, kind: str, choices: Mapping[str, list[Any]], aim: Aim) -> None:
        self.design, self.kind, self.choices, self.aim = design, kind, choices, aim
        self._forms: list[Trials] | None = None
        self._failure: str | None = None

    def best(self) -> Contender | LeftOut:
        try:
            forms = self._trials()
        except DesignError as error:
            return LeftOut(kind=self.kind, reason=str(error))
        with announcing_to(None):
            for _ in range(_MOST_MESHED):
                leaders = [(trial, form) for form, trials in enumerate(forms) if (trial := trials.best())]
                if not leaders:
                    break
                trial, form = min(leaders, key=lambda leader: leader[0].score.cost)
                if contender := self._if_it_holds(trial, form):
                    return contender
        return self._left_out(forms)

    def after(self, contender: Contender, truth: Trial | str) -> Contender | LeftOut:
        """The best once a closer look has given the contender's true rating, or the reason that it is no good."""
        trials = self._trials()[contender.form]
        with announcing_to(None):
            trials.best()  # another process found the contender, so it is rated again here
        if isinstance(truth, str):
            self._failure = truth
            trials.drop(contender.trial, truth)
        else:
            trials.learn_from(truth)
        return self.best()

    def _trials(self) -> list[Trials]:
        if self._forms is None:
            self._forms = trials_of_kind(self.design, self.kind, self.choices, self.aim, _CORES)
        return self._forms

    def _if_it_holds(self, rough: Trial, form: int) -> Contender | None:
        """Once it is meshed. If not, the search learns why."""
        trials = self._trials()[form]
        try:
            changes = _direction_change(rough.design)
            design = rough.design.replace(changes)
            trial = rough.rated_anew(design, rate_core(design, _CORES.core_of(design)), self.aim)
        except (DesignError, BuildError) as error:
            self._failure = str(error)
            widest = _DENSER * _spacing(rough.design) if _densest_prints(trials) else 0.0
            trials.rule_out(lambda other: _spacing(other) > widest, self._failure)
            return None
        if not trial.score.within_limits:
            trials.learn_from(trial)
            return None
        return Contender(
            kind=self.kind,
            trial=trial,
            form=form,
            changes=rough.values | changes,
            through_limits=trials.uncertainty_through_limits(trial),
        )

    def _left_out(self, forms: list[Trials]) -> LeftOut:
        if self._failure:
            return LeftOut(kind=self.kind, reason=self._failure)
        nearest = [trial for trials in forms if (trial := trials.nearest())]
        refusals = [reason for trials in forms for reason in trials.refusals.values()]
        if refusals and not nearest:
            return LeftOut(kind=self.kind, reason=refusals[0])  # of the middle of its ranges
        miss = min((self.aim.worst_excess(trial.design, trial.rating) for trial in nearest), default=math.inf)
        return LeftOut(kind=self.kind, reason=why_none(forms, [], self.aim), miss=miss)


def _direction_change(design: Design) -> dict[str, str]:
    """Plain passes, and the fins of a helix or a disc, lie in no plain channel: only the whole part can be checked."""
    if is_estimated(design) or (design.is_regular and not design.has_fittings):
        return direction_change(design, plain_channel(design))
    return {}


def _densest_prints(trials: Trials) -> bool:
    """Of the variants rated so far. If it needs support too, no other is worth a search."""
    densest = min(trials.rated.values(), key=lambda trial: (_spacing(trial.design), trial.rating.heatsink_mass_g))
    try:
        _direction_change(densest.design)
    except (DesignError, BuildError):
        return False
    return True


def _spacing(design: Design) -> float:
    """In any unit."""
    structure = design.structure
    return min(structure.cell) if isinstance(structure, Cellular) else 1 / getattr(structure, "count", 1)
