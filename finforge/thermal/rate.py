"""The one way from a design to its result, and `rate`, which takes it by correlation."""

from __future__ import annotations  # so that `help` shows short names

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from finforge.closures.families import UNKNOWN, family_of
from finforge.design.duty import at_mean_load, duty_of
from finforge.design.model import Design
from finforge.design.unit_checks import input_warnings
from finforge.part.part import Part, design_of, design_or_part
from finforge.problem.core import Core
from finforge.problem.problem import Problem
from finforge.problem.setup import core_of, problem_of
from finforge.rating.correlate import correlate
from finforge.rating.still_air import PAST_THE_DATA
from finforge.result.estimates import close_to_a_limit
from finforge.result.rating import AnyRating, Rating
from finforge.support.errors import OverheatedError
from finforge.support.notices import Notice, has_code
from finforge.thermal.as_printed import check_roughness
from finforge.thermal.postprocess import postprocess

Subject = Design | Part | str | os.PathLike[str]

_FRACTIONS_OF_THE_MEAN = (1.0, 0.4, 0.15, 0.05, 0.01, 0.001)
_NEARLY_STEADY = 0.8  # of the steady heat


def rate(subject: Subject) -> Rating:
    """How well will it cool? By correlation, at once. The design needs its `cooling`.

    The result has `thermal_resistance_K_W`, `pressure_drop_Pa`, `resistance_uncertainty`, `within_limits`,
    `warnings`, and for each of its `sources` a `temperature_C` and a `margin_K`. `to_dict()` gives every key.
    """
    subject = design_or_part(subject)
    design = design_of(subject)
    design.require_cooling()
    rating = rate_core(design, core_of(subject))
    return rating.warned(*close_to_a_limit(rating, confirm="by a simulation"))


def evaluate(subject: Subject, model: Callable[[Design, Problem], AnyRating], core: Core | None = None) -> AnyRating:
    """The checks before and the temperatures after are the same for every model. A `core` spares measuring the part."""
    subject = design_or_part(subject)
    design = design_of(subject)
    design.require_cooling()
    core, duty = core or core_of(subject), duty_of(design)

    def at_load(fraction: float) -> AnyRating:
        steady = at_mean_load(design, fraction)
        problem = pose(steady, core)
        check_roughness(steady, problem)
        rating = postprocess(model(steady, problem), steady, problem, design if duty else None)
        return rating.warned(*input_warnings(design), *_under_the_mean(fraction))

    if duty is None or duty.repeat:
        return at_load(1.0)
    # A short run may carry far more than has a steady state within the models' range.
    *fractions, least = _FRACTIONS_OF_THE_MEAN
    for fraction in fractions:
        with suppress(OverheatedError):
            rating = at_load(fraction)
            if not _is_hotter_than_the_run(rating):
                return rating
    return at_load(least)


def _is_hotter_than_the_run(rating: Rating) -> bool:
    """Whether its steady state is past a model's range, by heat that the run never passes."""
    is_too_hot = has_code(rating.warnings, "coolant-boils") or (rating.temperature_rise_K or 0) > PAST_THE_DATA
    return is_too_hot and rating.most_heat < _NEARLY_STEADY * (rating.heat_W or 0)


def _under_the_mean(fraction: float) -> Iterator[Notice]:
    if fraction < 1:
        message = f"the mean load could not be held, so the steady figures are at {100 * fraction:g}% of its losses"
        yield Notice("no-steady-state", message)


def pose(design: Design, core: Core) -> Problem:
    """With the wash that a drive sustains and the heat that a stator sends, as the correlations find them."""
    problem = problem_of(design, core)
    if design.drive:
        from finforge.thermal.propeller import in_sustained_wash  # a motor loads scipy

        problem = in_sustained_wash(problem, design)
    if design.stator and (problem.is_nonlinear or problem.flow_path):
        from finforge.thermal.stator import with_stator_load

        problem = with_stator_load(problem, design)
    return problem


def rate_core(design: Design, core: Core) -> Rating:
    return evaluate(design, _by_correlation, with_closure_asked(design, core))


def with_closure_asked(design: Design, core: Core) -> Core:
    """A published one, or its own, if the design asks for either."""
    cooling = design.require_cooling()
    if cooling.model:
        changes: dict[str, Any] = {"conducts_as_published": True}
    elif cooling.own_closure:
        from finforge.thermal.own_closure import own_fit  # loads the solver

        changes = {"fit": own_fit(design)}
    else:
        return core
    return replace(core, bare=core.bare and replace(core.bare, **changes), **changes)


def _by_correlation(design: Design, problem: Problem) -> Rating:
    has_plain_passes = problem.flow_path and not problem.core.bare
    if family_of(problem.core.structure) is UNKNOWN and not has_plain_passes:
        raise design.structure.refuse("kind", "it has no correlation; use `finforge simulate`")
    return correlate(problem, design.require_cooling().model)
