"""The variants that a sizing rates, and the best of them."""

import math
import operator
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from finforge.design.duty import duty_of
from finforge.design.layout import channel_of
from finforge.design.model import Design
from finforge.part.part import Part, build
from finforge.problem.estimated import EstimatedCores
from finforge.problem.setup import plain_fin_core
from finforge.result.estimates import hottest
from finforge.result.rating import Rating
from finforge.structures.fins import Straight
from finforge.study.faults import known_faults
from finforge.study.goals import Aim
from finforge.study.grid_search import Point, Score, Search
from finforge.study.ranges import Ranges, ranges_of, refuse_if_extreme
from finforge.study.variants import is_number, spoils_the_study
from finforge.support import progress
from finforge.support.digits import figure, rounded
from finforge.support.errors import BuildError, DesignError, described
from finforge.thermal.rate import rate, rate_core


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
_BRISK = Effort(all_tried_up_to=9, coarse_grid=9, basin=0)  # a slow model, while a dozen other kinds wait


@dataclass(frozen=True, kw_only=True)
class Trial:
    point: Point
    values: dict[str, Any]
    design: Design
    rating: Rating
    score: Score

    def rated_anew(self, design: Design, rating: Rating, aim: Aim) -> "Trial":
        return replace(self, design=design, rating=rating, score=aim.score(design, rating))

    @property
    def figures(self) -> str:
        text = f"{self.rating.thermal_resistance_K_W:.3g} K/W, {self.rating.heatsink_mass_g:.4g} g"
        estimate = hottest(self.rating)
        return f"{text}, {estimate.value:.1f} °C" if estimate else text


class Trials:
    """Those with one choice of each key that takes words, such as the material. Only numbers can be stepped through."""

    def __init__(
        self,
        design: Design,
        choices: Mapping[str, list[Any]],
        aim: Aim,
        *,
        ranges: Ranges | None = None,
        cores: EstimatedCores | None = None,
    ) -> None:
        """With `ranges`, each variant has that structure. With `cores`, its areas and masses are only estimated."""
        self.design = design
        self.aim = aim
        self._ranges, self._cores = ranges, cores
        self.choices = {key: sorted(values) for key, values in choices.items()}
        self.shape = [len(values) for values in self.choices.values()]
        self.rated: dict[Point, Trial] = {}
        self.refusals: dict[Point, str] = {}
        """Why a variant is no design, cannot be rated or will not print."""
        self.simulated: set[Point] = set()
        self.correction = Score(0.0, ())
        """From the correlations' score to the simulation's, where the last simulation was."""
        self.any_is_a_design = False
        self._ruled_out: list[tuple[Callable[[Design], bool], str]] = []
        self._multipliers: list[float] = []
        self._first_points: list[Point] = []
        if ranges:
            start = ranges.start(design, self.choices)
            self._first_points = [tuple(options.index(start[key]) for key, options in self.choices.items())]
            design = design.replace(ranges.changes(design, start))
        self.plain = self._has_plain_fins(design)
        self._effort = _QUICK if self._is_quick(design) else _SLOW
        if cores and (design.ports or design.stator or design.drive or duty_of(design)):
            self._effort = _BRISK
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
            search.visit([*self._first_points, *self.rated])
            search.visit_coarsely(levels)
            search.descend(levels)
            self.proven = self.plain and search.fill_the_basin(effort.basin)
        point = search.best()
        self._multipliers = search.multipliers() if point is not None and self._cores else []
        return None if point is None else replace(self.rated[point], score=search.scores[point])

    def nearest(self) -> Trial | None:
        """Of those that may print, the one that passes its limits least."""
        ranked = sorted(self.rated.values(), key=lambda trial: self.aim.worst_excess(trial.design, trial.rating))
        return next((trial for trial in ranked if not known_faults(trial.design)), None)

    def holds(self, trial: Trial) -> bool:
        return trial.point in self.rated and self.rated[trial.point].values == trial.values

    def drop(self, trial: Trial, reason: str) -> None:
        self.rated.pop(trial.point, None)
        self.refusals[trial.point] = reason

    def rule_out(self, applies: Callable[[Design], bool], reason: str) -> None:
        """Drops every variant to which it applies, now and later."""
        self._ruled_out.append((applies, reason))
        for trial in [trial for trial in self.rated.values() if applies(trial.design)]:
            self.drop(trial, reason)

    def uncertainty_through_limits(self, trial: Trial) -> float:
        """Relative, of the goal. A Lagrange multiplier is the cost of tightening its limit."""
        ceilings = zip(self._multipliers, self.aim.ceilings(trial.design, trial.rating), strict=False)
        parts = [
            multiplier * each.uncertainty / max(each.value - each.zero, _ROUNDING) for multiplier, each in ceilings
        ]
        return min(math.hypot(*parts), 1.0)

    def learn_from(self, simulated: Trial) -> None:
        point = simulated.point
        self._score(point)
        true, rated = simulated.score, self.rated[point].score
        self.correction = Score(true.cost - rated.cost, tuple(map(operator.sub, true.excesses, rated.excesses)))
        self.simulated.add(point)

    def _has_plain_fins(self, design: Design) -> bool:
        shaping = ("kind", "tip_thickness", "fillet", "slits", "dimple_depth")
        reshaping = {"structure", *(f"structure.{key}" for key in shaping)}
        fins = design.structure
        return isinstance(fins, Straight) and fins.is_plain and not reshaping & self.choices.keys()

    def _is_quick(self, design: Design) -> bool:
        is_slow = design.stator or duty_of(design)
        return self.plain and not is_slow and design.is_regular and bool(plain_fin_core(design))

    def _score(self, point: Point) -> Score | None:
        if point not in self.rated and point not in self.refusals:
            values = {key: options[index] for (key, options), index in zip(self.choices.items(), point, strict=True)}
            count = len(self.rated) + len(self.refusals) + 1
            progress.report(self._progress(count, values))
            try:
                with progress.listening(None):
                    changes = self._ranges.changes(self.design, values) if self._ranges else values
                    self.rated[point] = self._rate(changes, point)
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

    def _rate(self, values: dict[str, Any], point: Point) -> Trial:
        design = self.design.replace(values)
        self.any_is_a_design = True
        for applies, reason in self._ruled_out:
            if applies(design):
                raise DesignError(reason)
        if self._ranges:
            refuse_if_extreme(design)
        more_limits = (_crowding(design),) if self.plain else ()
        if not self.plain:
            _refuse_if_unprintable(design)
        if self._cores:
            rating = rate_core(design, self._cores.rough_core_of(design))
        elif self.plain:
            rating = rate(design)
        else:
            part = build(design)
            _refuse_if_unprintable(part)  # a porosity has now become a wall or a strut
            rating = rate(part)
        score = self.aim.score(design, rating)
        score = Score(score.cost, (*score.excesses, *more_limits))
        return Trial(point=point, values=values, design=design, rating=rating, score=score)


def _crowding(design: Design) -> float:
    """The least gap slants across count and thickness, so it is one of the limits that the search may look past."""
    gap = design.structure.gap(channel_of(design))
    assert gap is not None
    crowding = math.log(max(design.limits.min_gap - _ROUNDING, _ROUNDING) / gap)
    faults = known_faults(design)
    only_the_gap = crowding > 0 and len(faults) == 1
    if faults and not only_the_gap:
        raise DesignError(faults[0])
    return crowding


def _refuse_if_unprintable(subject: Design | Part) -> None:
    if faults := known_faults(subject):
        raise DesignError(faults[0])


def trials_by_words(
    design: Design,
    choices: Mapping[str, list[Any]],
    aim: Aim,
    *,
    ranges: Ranges | None = None,
    cores: EstimatedCores | None = None,
) -> list[Trials]:
    worded = {key: values for key, values in choices.items() if not all(map(is_number, values))}
    branches = []
    for words in product(*worded.values()):
        fixed = {key: [word] for key, word in zip(worded, words, strict=True)}
        branches.append(Trials(design, {**choices, **fixed}, aim, ranges=ranges, cores=cores))
    return branches


def trials_of_kind(
    design: Design, kind: str, choices: Mapping[str, list[Any]], aim: Aim, cores: EstimatedCores | None = None
) -> list[Trials]:
    """For each of its forms that fits the design. Raises the first one's refusal if none does."""
    branches: list[Trials] = []
    refusals = []
    for ranges in ranges_of(design, kind):
        try:
            branches += trials_by_words(design, ranges.choices(choices), aim, ranges=ranges, cores=cores)
        except DesignError as error:
            refusals.append(error)
    if not branches:
        raise refusals[0]
    return branches


def why_none(branches: list[Trials], simulated: list[Trial], aim: Aim) -> str:
    near_misses = simulated or [trial for branch in branches if (trial := branch.nearest())]
    if near_misses:
        trial = min(near_misses, key=lambda trial: aim.worst_excess(trial.design, trial.rating))
        missed = max(aim.ceilings(trial.design, trial.rating), key=lambda ceiling: ceiling.excess)
        among = "simulated" if simulated else "in reach"
        return (
            f"{missed.key} = {figure(missed.most)}: the least {among} is {rounded(missed.value)} {missed.unit}, "
            f"with {described(trial.values)}; raise it, or widen --vary"
        )
    reasons = [reason for branch in branches for reason in branch.refusals.values()]
    reasons += [known_faults(trial.design)[0] for branch in branches for trial in branch.rated.values()]
    if not any(branch.any_is_a_design for branch in branches):
        return reasons[0]
    return f"no variant within the bounds can be rated and printed; widen them. The last: {reasons[-1]}"
