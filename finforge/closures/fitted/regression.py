"""Constants from runs, by least squares with partial pooling (Gelman and Hill 2007, ch. 12).

A family's constant is the prior's mean, plus a part that its group shares, plus a part of its own. It minimises

    Σ ρ(ln(model / run) / σ) + Σ (part / its prior spread)²

where ρ is the pseudo-Huber loss, since a few runs are far less certain than they state.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from finforge.geometry.channel import Array
from finforge.problem.fit import Constants

_HUBER = 2.0  # standard deviations, past which the loss grows linearly
_STEP, _TOLERANCE, _MOST_STEPS = 1e-5, 1e-4, 40


class Prior(NamedTuple):
    mean: float
    in_the_group: float
    in_a_family: float = 0.0
    """Standard deviations."""


Priors = Mapping[str, Mapping[str, Prior]]
"""Laid out as the constants are."""


@dataclass(frozen=True, kw_only=True)
class Observation:
    family: str
    error: Callable[[Constants], float]
    """ln(model / run)"""
    spread: float
    """σ"""


def regress(priors: Priors, observations: Sequence[Observation]) -> tuple[Constants, dict[str, Constants]]:
    """The group's constants, and each family's."""
    keys = [(name, ratio) for name, terms in priors.items() for ratio in terms]
    means, shared, own = np.array([priors[name][ratio] for name, ratio in keys]).T
    families = list(dict.fromkeys(each.family for each in observations))

    def as_constants(values: Array) -> Constants:
        constants: dict[str, dict[str, float]] = {name: {} for name in priors}
        for (name, ratio), value in zip(keys, values.tolist(), strict=True):
            constants[name][ratio] = value
        return constants

    def by_family(unknowns: Array) -> dict[str, Array]:
        """The unknowns are in standard deviations: a row for the group, and one for each family."""
        of_the_group, *rows = unknowns.reshape(-1, len(keys))
        return {family: means + shared * of_the_group + own * row for family, row in zip(families, rows, strict=True)}

    def misfits(values: Mapping[str, Array]) -> Array:
        constants = {family: as_constants(each) for family, each in values.items()}
        errors = np.array([each.error(constants[each.family]) / each.spread for each in observations])
        return errors * np.sqrt(2 / (1 + np.hypot(1, errors / _HUBER)))

    def jacobian(unknowns: Array) -> Array:
        """An observation depends only on its own family's constants, so all families take each step at once."""
        values = by_family(unknowns)
        here = misfits(values)
        stepped = [misfits({name: each + step for name, each in values.items()}) for step in _STEP * np.eye(len(keys))]
        slopes = (np.array(stepped) - here).T / _STEP
        is_in = np.array([[each.family == family for family in families] for each in observations])
        by_own = (is_in[:, :, None] * (slopes * own)[:, None, :]).reshape(len(observations), -1)
        return np.vstack([np.hstack([slopes * shared, by_own]), np.eye(len(unknowns))])

    found = least_squares(
        lambda unknowns: np.r_[misfits(by_family(unknowns)), unknowns],
        np.zeros((1 + len(families)) * len(keys)),
        jac=jacobian,
        ftol=_TOLERANCE,
        max_nfev=_MOST_STEPS,
    ).x
    of_the_group = as_constants(means + shared * found[: len(keys)])
    return of_the_group, {family: as_constants(values) for family, values in by_family(found).items()}
