"""The variants that a sizing rates, and the best of them."""

import math
import operator
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from finforge.design.model import Design, channel_of
from finforge.part.part import Part, build
from finforge.problem.setup import plain_fin_core
from finforge.result.estimates import hottest
from finforge.result.rating import Rating
from finforge.structures.fins import Straight
from finforge.study.faults import known_faults
from finforge.study.goals import Aim
from finforge.study.grid_search import Point, Score, Search
from finforge.study.variants import is_number, spoils_the_study
from finforge.support import progress
from finforge.support.errors import BuildError, DesignError, described
from finforge.thermal.rate import rate


@dataclass(frozen=True, kw_only=True)
class Effort:
    """In numbers of variants."""

    all_tried_up_to: int
    coarse_grid: int
    basin: int
    """Only plain fins are searched that far."""


_ROUNDING = 1e-9  # mm: a gap that is just the least must pass
_QUICK = Effort(all_tried_up_to=1_500, coarse_grid=350, basin=50_000)  # each takes about a millisecond
_SLOW = Effort(all_tried_up_to=40, coarse_grid=27, basin=1_500)  # each needs a mesh, or a stator's network


@dataclass(frozen=True, kw_only=True)
class Trial:
    values: dict[str, Any]
    design: Design
    rating: Rating
    score: Score

    @property
    def figures(self) -> str:
        text = f"{self.rating.thermal_resistance_K_W:.3g} K/W, {self.rating.heatsink_mass_g:.4g} g"
        estimate = hottest(self.rating)
        return f"{text}, {estimate.value:.1f} °C" if estimate else text


class Trials:
    """Those with one choice of each key that takes words, such as the material. Only numbers can be stepped through."""

    def __init__(self, design: Design, choices: Mapping[str, list[Any]], aim: Aim) -> None:
        self.design = design
        self.aim = aim
        self.choices = {key: sorted(values) for key, values in choices.items()}
        self.shape = [len(values) for values in self.choices.values()]
        self.rated: dict[Point, Trial] = {}
        self.refusals: dict[Point, str] = {}
        """Why a variant is no design, cannot be rated or will not print."""
        self.simulated: set[Point] = set()
        self.correction = Score(0.0, ())
        """From the correlations' score to the simulation's, where the last simulation was."""
        self.any_is_a_design = False
        self.plain = self._has_plain_fins()
        self._effort = _QUICK if self._is_quick() else _SLOW
        self._start = time.monotonic()
        self.proven = False
        """Whether the last search was thorough, or found only a local best."""

    @property
    def tried(self) -> int:
        return len(self.rated.keys() | self.refusals.keys())

    def best(self) -> Trial | None:
        """Of those not yet simulated. It searches again each time, with all that is known by then."""
        effort = self._effort
        search = Search(self.shape, self._score)
        if math.prod(self.shape) <= effort.all_tried_up_to:
            search.visit_all()
            self.proven = True
        else:
            stepped = sum(count > 1 for count in self.shape)
            levels = max(2, int(effort.coarse_grid ** (1 / max(stepped, 1.5))))  # a lone key needs fewer than all
            search.visit(list(self.rated))
            search.visit_coarsely(levels)
            search.descend(levels)
            self.proven = self.plain and search.fill_the_basin(effort.basin)
        point = search.best()
        return None if point is None else replace(self.rated[point], score=search.scores[point])

    def nearest(self) -> Trial | None:
        """Of those that may print, the one that passes its limits least."""
        ranked = sorted(self.rated.values(), key=lambda trial: self.aim.worst_excess(trial.design, trial.rating))
        return next((trial for trial in ranked if not known_faults(trial.design)), None)

    def holds(self, trial: Trial) -> bool:
        return all(trial.values[key] in values for key, values in self.choices.items())

    def drop(self, trial: Trial, reason: str) -> None:
        point = self._point_of(trial)
        del self.rated[point]
        self.refusals[point] = reason

    def learn_from(self, simulated: Trial) -> None:
        point = self._point_of(simulated)
        true, rated = simulated.score, self.rated[point].score
        self.correction = Score(true.cost - rated.cost, tuple(map(operator.sub, true.excesses, rated.excesses)))
        self.simulated.add(point)

    def _point_of(self, trial: Trial) -> Point:
        return tuple(values.index(trial.values[key]) for key, values in self.choices.items())

    def _has_plain_fins(self) -> bool:
        reshaping = {"structure", "structure.kind", "structure.tip_thickness", "structure.fillet", "structure.slits"}
        fins = self.design.structure
        return isinstance(fins, Straight) and fins.is_plain and not reshaping & self.choices.keys()

    def _is_quick(self) -> bool:
        return self.plain and not self.design.stator and bool(plain_fin_core(self.design))

    def _score(self, point: Point) -> Score | None:
        if point not in self.rated and point not in self.refusals:
            values = {key: options[index] for (key, options), index in zip(self.choices.items(), point, strict=True)}
            count = len(self.rated) + len(self.refusals) + 1
            progress.report(self._progress(count, values))
            try:
                with progress.listening(None):
                    self.rated[point] = self._rate(values)
            except (DesignError, BuildError) as error:
                if isinstance(error, DesignError) and spoils_the_study(error, values):
                    raise
                self.refusals[point] = str(error)
        if point in self.refusals or point in self.simulated:
            return None
        return self.rated[point].score.shifted(self.correction)

    def _progress(self, count: int, values: dict[str, Any]) -> str:
        """A search may end at any variant, so it can tell only the most that is left."""
        effort, combinations = self._effort, math.prod(self.shape)
        most = max(count, min(combinations, effort.coarse_grid + effort.basin))
        bound = "" if combinations <= effort.all_tried_up_to else "at most "
        text = f"rating variant {count} of {bound}{most}"
        if not self.plain:
            text += f": {described(values)}"
        if count > 1:
            seconds = (time.monotonic() - self._start) / (count - 1) * (most - count + 1)
            text += f"; {bound or 'about '}{progress.duration(seconds)} left"
        else:
            self._start = time.monotonic()
        return text

    def _rate(self, values: dict[str, Any]) -> Trial:
        design = self.design.replace(values)
        self.any_is_a_design = True
        if self.plain:
            return self._rate_plain(values, design)
        _refuse_if_unprintable(design)
        part = build(design)
        _refuse_if_unprintable(part)  # a porosity has now become a wall or a strut
        rating = rate(part)
        return Trial(values=values, design=design, rating=rating, score=self.aim.score(design, rating))

    def _rate_plain(self, values: dict[str, Any], design: Design) -> Trial:
        """The least gap slants across count and thickness, so it is one of the limits that the search may look past."""
        gap = design.structure.gap(channel_of(design))
        assert gap is not None
        crowding = math.log(max(design.limits.min_gap - _ROUNDING, _ROUNDING) / gap)
        faults = known_faults(design)
        only_the_gap = crowding > 0 and len(faults) == 1
        if faults and not only_the_gap:
            raise DesignError(faults[0])
        rating = rate(design)
        score = self.aim.score(design, rating)
        return Trial(values=values, design=design, rating=rating, score=Score(score.cost, (*score.excesses, crowding)))


def _refuse_if_unprintable(subject: Design | Part) -> None:
    if faults := known_faults(subject):
        raise DesignError(faults[0])


def trials_by_words(design: Design, choices: Mapping[str, list[Any]], aim: Aim) -> list[Trials]:
    worded = {key: values for key, values in choices.items() if not all(map(is_number, values))}
    branches = []
    for words in product(*worded.values()):
        fixed = {key: [word] for key, word in zip(worded, words, strict=True)}
        branches.append(Trials(design, {**choices, **fixed}, aim))
    return branches
