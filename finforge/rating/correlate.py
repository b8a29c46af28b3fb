"""A problem's rating by correlation, and what it says of its own error."""

from finforge.problem.forcing import Buoyancy
from finforge.problem.problem import Problem
from finforge.problem.surroundings import FanOnTop
from finforge.rating.forced import rate_forced
from finforge.rating.still_air import rate_still_air
from finforge.rating.uncertainty import CONFIRM
from finforge.result.rating import Rating
from finforge.support.errors import DesignError
from finforge.support.notices import Notice

_AS_A_PLATE, _UNKNOWN_PATH = 0.15, 0.5  # assumed uncertainties of an irregular part, and of one with ports


def correlate(problem: Problem, model: str | None = None) -> Rating:
    """Of the channel alone, or of all of a part with built ports. A `model` by name states no error."""
    if reason := why_unrated(problem):
        raise DesignError(f"`rate` has no model for this part: {reason}; use `finforge simulate`")
    if isinstance(problem.forcing, Buoyancy):
        return _with_error_of_shape(rate_still_air(problem, problem.forcing), problem)
    if problem.flow_path:
        from finforge.rating.plumbed import rate_plumbed  # loads scipy

        return rate_plumbed(problem, model)
    return _with_error_of_shape(rate_forced(problem, model), problem)


def why_unrated(problem: Problem) -> str:
    """Nothing, if the correlations can take it."""
    core = problem.core
    if core.whole and core.whole.unrated:
        return core.whole.unrated
    is_along = not (isinstance(problem.forcing, Buoyancy) or isinstance(problem.surroundings, FanOnTop))
    if core.has_radial_fins and is_along:
        return "its radial fins lie across a flow along z"
    if core.whole and core.whole.is_bypassed and is_along:
        return "the flow can pass beside its fill"
    if isinstance(problem.surroundings, FanOnTop) and core.channel.shroud:
        return "its metal covers the structure from the fan"
    if not (core.min_flow_area or isinstance(problem.forcing, Buoyancy)):
        return "no flow can pass along its structure"
    return ""


def _with_error_of_shape(rating: Rating, problem: Problem) -> Rating:
    whole = problem.core.whole
    if whole is None:
        return rating
    message = f"it is rated as a plain plate with the same areas and volumes; {CONFIRM}"
    if problem.passage:
        message = f"the flow is taken to cross the fill evenly, wherever the ports really send it; {CONFIRM}"
        return rating.widened(resistance=_UNKNOWN_PATH, pressure=_UNKNOWN_PATH).warned(
            Notice("unmodelled-detail", message)
        )
    rating = rating.widened(resistance=_AS_A_PLATE, pressure=_AS_A_PLATE)
    return rating.warned(Notice("approximation", message))
