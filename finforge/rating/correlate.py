"""A problem's rating by correlation."""

from finforge.problem.forcing import Buoyancy
from finforge.problem.problem import Problem
from finforge.rating.forced import rate_forced
from finforge.rating.still_air import rate_still_air
from finforge.rating.uncertainty import with_forced_error
from finforge.result.rating import Rating


def correlate(problem: Problem, model: str | None = None) -> Rating:
    """Of the channel alone. `model` names a published one in place of the structure's own, and states no error."""
    if isinstance(problem.forcing, Buoyancy):
        return rate_still_air(problem, problem.forcing)
    rating = rate_forced(problem, model)
    return rating if model else with_forced_error(rating, problem)
