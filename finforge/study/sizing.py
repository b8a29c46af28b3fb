"""The best printable dimensions within bounds."""

from __future__ import annotations  # so that `help` shows short names

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from finforge.design.impellers import Fan
from finforge.design.loading import load
from finforge.design.model import Design
from finforge.design.unit_checks import input_warnings
from finforge.part.metrics import Metrics
from finforge.result.estimates import leaders
from finforge.result.rating import Rating
from finforge.structures.none import NoStructure
from finforge.study.candidates import Candidates, Log
from finforge.study.goals import Aim, aim_for, usual_choices
from finforge.study.ranges import KIND, check_each_key_has_a_kind, kinds_named, needs_own_ranges
from finforge.study.trials import Trial, Trials, trials_by_words, trials_of_kind, why_none
from finforge.study.variants import Vary, choices_of, even_heat_warnings, is_number
from finforge.support import progress
from finforge.support.digits import figure, rounded
from finforge.support.errors import DesignError, described
from finforge.support.html import notice_list
from finforge.support.notices import Notice, announce, as_record, warnings_among
from finforge.thermal.on_request import quality_asked

_TELLING_FRACTION = 1 / 3  # of the mass


@dataclass(frozen=True, kw_only=True)
class Sizing:
    """What `size` found. Each is defined in docs/how-to/studies.md."""

    design: Design
    values: dict[str, Any]
    rating: Rating
    tried: int
    exhaustive: bool
    local_best: bool
    dropped: tuple[dict[str, Any], ...]
    shortlist: tuple[dict[str, Any], ...]
    ties: tuple[dict[str, Any], ...]
    warnings: tuple[Notice, ...]

    def to_dict(self) -> dict[str, Any]:
        return self.rating.to_dict() | {
            **as_record([*self.rating.warnings, *self.rating.notes, *self.warnings]),
            "values": self.values,
            "tried": self.tried,
            "exhaustive": self.exhaustive,
            "local_best": self.local_best,
            "dropped": list(self.dropped),
            "shortlist": list(self.shortlist),
            "ties": list(self.ties),
        }

    def _repr_html_(self) -> str:
        """For a notebook: the winner, and its rating."""
        winner = f"best of {self.tried} tried: {described(self.values)}"
        return notice_list([winner, *self.warnings]) + self.rating._repr_html_()


def size(
    design: Design | str | os.PathLike[str],
    vary: Vary | None = None,
    *,
    goal: str = "resistance",
    max_resistance: float | None = None,
    max_pressure: float | None = None,
    margin: float = 0.0,
    simulate: bool = False,
    quality: str | None = None,
    log: Log | None = None,
) -> Sizing:
    """The best printable variant, with the keys of `vary` set to some of their values.

    `goal` is "resistance", "resistance-mass", "mass", "temperature", "kj" or "thrust-to-weight". For the last,
    `vary` is by default the count, thickness and height of straight fins. The limits of the design's sources
    and stator hold under any goal, with `margin` K to spare, and so do `max_resistance` in K/W and `max_pressure` in
    Pa. `log`, such as `print`, is told which candidate is being checked, and why one is dropped.
    With `simulate`, the correlations only draw up a shortlist.
    """
    if not isinstance(design, Design):
        design = load(design)
    aim = aim_for(design, goal, max_resistance, max_pressure, margin)
    choices = choices_of(vary or usual_choices(design, aim))
    if not choices:
        if isinstance(design.structure, NoStructure):
            raise DesignError("a finished solid has nothing to size; give it envelope.fill and a [structure]")
        key = design.structure.gap_key
        example = "10:40" if key == "count" else "4:9:0.5"
        raise DesignError(f"say what may change, as in --vary structure.{key}={example}")
    design.require_cooling()
    quality = quality_asked(simulate, quality, [design])
    announce(warnings_among([*input_warnings(design), *even_heat_warnings(design, choices)]))
    has_own_ranges = needs_own_ranges(design, choices)
    if has_own_ranges:
        branches, left_out = _by_kind(design, choices, aim)
    else:
        branches = trials_by_words(design, choices, aim)
    candidates = Candidates(log or progress.report)

    winner = candidates.best_simulated(branches, quality) if quality else candidates.best_rated(branches)
    if not has_own_ranges:
        left_out = _words_left_out(branches, choices)
    if winner is None:
        raise DesignError(why_none(branches, candidates.simulated, aim))
    built = candidates.as_built(winner)
    tried = sum(branch.tried for branch in branches)
    combinations = sum(math.prod(branch.shape) for branch in branches)
    proven = len(candidates.simulated) == combinations if quality else all(branch.proven for branch in branches)
    return Sizing(
        design=winner.design,
        values=winner.values,
        rating=without_margin_warnings(winner.rating),
        tried=tried,
        exhaustive=tried == combinations,
        local_best=not proven,
        dropped=tuple(candidates.dropped),
        shortlist=tuple({"values": trial.values, **trial.rating.to_dict()} for trial in candidates.simulated),
        ties=_ties_of(candidates.simulated, aim),
        warnings=warnings_among(
            [
                *left_out,
                *margin_warnings(winner, aim),
                *_ends_reached(winner, choices),
                *_heavy_fittings(built.metrics),
                *even_heat_warnings(design, choices),
                *(Notice("print-check", f"print check: {finding}") for finding in built.findings),
            ]
        ),
    )


def _by_kind(design: Design, choices: Mapping[str, list[Any]], aim: Aim) -> tuple[list[Trials], list[Notice]]:
    """Each kind from its own ranges, and a warning for each that gives no rating."""
    kinds = kinds_named(choices[KIND])
    check_each_key_has_a_kind(choices, kinds)
    branches, reasons = [], {}
    for kind in kinds:
        try:
            forms = trials_of_kind(design, kind, choices, aim)
        except DesignError as error:
            reasons[kind] = str(error)
            continue
        if not any(form.best() or form.rated for form in forms):
            reasons[kind] = next(iter(forms[0].refusals.values()))
        branches += forms
    if not branches:
        raise DesignError(reasons[kinds[0]])
    return branches, [_not_taken(KIND, kind, reason) for kind, reason in reasons.items()]


def _not_taken(key: str, word: Any, reason: str) -> Notice:
    return Notice("no-variant", f"no variant with {described({key: word})} could be taken: {reason}")


def _words_left_out(branches: list[Trials], choices: Mapping[str, list[Any]]) -> list[Notice]:
    """A word that never gave a rating took no part. If it never gave a design it is a mistake, and is refused."""
    warnings = []
    for key, values in choices.items():
        if all(map(is_number, values)):
            continue
        for word in values:
            with_it = [branch for branch in branches if branch.choices[key] == [word]]
            if any(branch.rated for branch in with_it):
                continue
            reason = next(iter(with_it[0].refusals.values()))
            if not any(branch.any_is_a_design for branch in with_it):
                raise DesignError(reason)
            warnings.append(_not_taken(key, word, reason))
    return warnings


def _ends_reached(winner: Trial, choices: Mapping[str, list[Any]]) -> list[Notice]:
    limits, cooling, warnings = winner.design.limits, winner.design.cooling, []
    for key, values in choices.items():
        value = winner.values.get(key)
        if value is None or len(values) <= 2 or not all(map(is_number, values)):
            continue
        at_the_least = value == min(values) and value not in (0, limits.min_wall, limits.min_strut)
        if key == "envelope.fin_height" and isinstance(cooling, Fan) and value in (cooling.height_range or ()):
            message = f"{key} = {value} is at the end of the fan's curves; add a [[cooling.at_height]] beyond it"
            warnings.append(Notice("end-of-range", message))
        elif at_the_least or value == max(values):
            warnings.append(
                Notice("end-of-range", f"{key} = {value} is at the end of its range; a wider one may do better")
            )
    return warnings


def _heavy_fittings(metrics: Metrics) -> list[Notice]:
    if metrics.fittings_mass_g < _TELLING_FRACTION * metrics.mass_g:
        return []
    share = f"the fittings are {rounded(metrics.fittings_mass_g)} g of its {rounded(metrics.mass_g)} g"
    fix = "they are its ports, dividers, bosses, clamp and flange, so a key such as ports.wall may save more"
    return [Notice("heavy-fittings", f"{share}; {fix}")]


def _ties_of(simulated: list[Trial], aim: Aim) -> tuple[dict[str, Any], ...]:
    allowed = [trial for trial in simulated if trial.score.within_limits]
    if not allowed:
        return ()
    _, *tied = leaders({index: aim.estimate(trial.design, trial.rating) for index, trial in enumerate(allowed)})
    return tuple(allowed[index].values for index in tied)


def margin_warnings(winner: Trial, aim: Aim) -> list[Notice]:
    """One advice for each limit, which covers both the uncertainty and the hottest point."""
    warnings = []
    for ceiling in aim.ceilings(winner.design, winner.rating):
        allowance, unit = ceiling.uncertainty + ceiling.peak_excess, ceiling.unit
        if ceiling.value + allowance <= ceiling.most:
            continue
        limit = f"{ceiling.key} = {figure(ceiling.most)}"
        uncertainty = f"the rating's uncertainty of {rounded(ceiling.uncertainty, digits=2)} {unit}"
        safe = ceiling.most - allowance
        fix = f"size again with {ceiling.key} = {rounded(safe)}" if safe > ceiling.zero else "size it with --simulate"
        if ceiling.margin and safe > ceiling.zero:
            fix = f"size again with --margin {math.ceil(allowance)}"
        peak = ceiling.value + ceiling.peak_excess
        if not ceiling.peak_excess:
            warnings.append(Notice("close-to-limit", f"{limit} is met by less than {uncertainty}; to be safe, {fix}"))
        else:
            code = "peak-over-limit" if peak > ceiling.most else "close-to-limit"
            fact = f"{limit} is met on average, and the hottest point reaches {peak:.1f} {unit}"
            warnings.append(Notice(code, f"{fact}; to hold that too, with {uncertainty}, {fix}"))
    return warnings


def without_margin_warnings(rating: Rating) -> Rating:
    """`margin_warnings` says them, with the one fix."""
    said = ("peak-over-limit", "close-to-limit")
    return replace(rating, warnings=tuple(warning for warning in rating.warnings if warning.code not in said))
