"""What a sizing seeks, and the limits that it must keep."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from finforge.design.cooling import Natural
from finforge.design.duty import duty_of
from finforge.design.impellers import Fan
from finforge.design.layout import channel_of
from finforge.design.model import Design
from finforge.result.estimates import Estimate, hot_spots, temperature_uncertainty
from finforge.result.rating import Rating
from finforge.structures.fins import Straight
from finforge.study.grid_search import Score
from finforge.study.variants import is_number
from finforge.support.errors import bad_value, suggest

_TINY = 1e-12  # stands for zero under a logarithm
_THICKEST_FIN, _LOWEST_FIN, _HIGHEST_FIN = 2.0, 2.0, 30.0  # mm: the bounds of Sarap 2025, section 4.2
_HEIGHT_STEP = 0.1  # mm, as in the sizing paper


def _coldest(design: Design) -> float:
    """°C. No heatsink, however good, could bring anything under it."""
    cooling = design.require_cooling()
    if design.stator and design.stator.coolant:
        return min(cooling.ambient, design.stator.coolant.inlet_celsius(cooling))
    return cooling.ambient


# Each gives a positive figure, of which less is better.
GOALS: dict[str, Callable[[Design, Rating], float]] = {
    "resistance": lambda _, rating: rating.thermal_resistance_K_W,
    "resistance-mass": lambda _, rating: rating.resistance_mass_gK_W,
    "kj": lambda _, rating: 1 / max(rating.k_j_A_mm2_kg or 0, _TINY),
    "thrust-to-weight": lambda _, rating: 1 / max(rating.thrust_to_weight or 0, _TINY),
    "mass": lambda _, rating: rating.heatsink_mass_g,
    "temperature": lambda design, rating: max(spot.celsius for spot in hot_spots(rating)) - _coldest(design),
}


@dataclass(frozen=True, kw_only=True)
class Ceiling:
    """A figure of one rating, beside the most that it may be."""

    key: str
    """Where the user set it."""
    value: float
    most: float
    uncertainty: float
    unit: str
    zero: float = 0.0
    """What a perfect heatsink would give."""
    peak_excess: float = 0.0
    """How far its hottest point is over `value`, if that is a mean."""
    margin: float = 0.0
    """That must be left under `most`."""

    @property
    def excess(self) -> float:
        return math.log(max(self.value - self.zero, _TINY) / max(self.most - self.margin - self.zero, _TINY))


@dataclass(frozen=True, kw_only=True)
class Aim:
    goal: str
    max_resistance: float | None = None
    max_pressure: float | None = None
    margin: float = 0.0
    """K to be left under each temperature limit."""
    shuns_untested: bool = False
    """Whether a rating that gives no verdict counts as the worst that it may be."""

    def ceilings(self, design: Design, rating: Rating) -> list[Ceiling]:
        found = []
        for key, value, most, fraction, unit in (
            (
                "--max-resistance",
                rating.thermal_resistance_K_W,
                self.max_resistance,
                rating.resistance_uncertainty,
                "K/W",
            ),
            ("--max-pressure", rating.pressure_drop_Pa, self.max_pressure, rating.pressure_uncertainty, "Pa"),
        ):
            if most is not None:
                found.append(Ceiling(key=key, value=value, most=most, uncertainty=value * (fraction or 0), unit=unit))
        for spot in hot_spots(rating):
            if spot.margin is not None:
                ceiling = Ceiling(
                    key=spot.limit_key,
                    value=spot.celsius,
                    most=spot.celsius + spot.margin,
                    uncertainty=temperature_uncertainty(rating),
                    unit="°C",
                    zero=_coldest(design),
                    peak_excess=spot.peak_excess,
                    margin=self.margin,
                )
                found.append(ceiling)
        return found

    def worst_excess(self, design: Design, rating: Rating) -> float:
        return max((ceiling.excess for ceiling in self.ceilings(design, rating)), default=0.0)

    def estimate(self, design: Design, rating: Rating) -> Estimate:
        """The goal's figure, with what the resistance's uncertainty makes of it."""
        value = GOALS[self.goal](design, rating)
        uncertainty = value * (rating.resistance_uncertainty or 0)
        match self.goal:
            case "mass":
                return Estimate(value)
            case "temperature":
                return Estimate(value, temperature_uncertainty(rating))
            case "kj":  # the current goes as the square root of the heat
                return Estimate(value, uncertainty / 2)
        return Estimate(value, uncertainty)

    def score(self, design: Design, rating: Rating) -> Score:
        cost = math.log(max(GOALS[self.goal](design, rating), _TINY))
        if self.shuns_untested and not rating.is_tested:
            cost += math.log1p(rating.untested_uncertainty)
        return Score(cost, tuple(ceiling.excess for ceiling in self.ceilings(design, rating)))


def aim_for(design: Design, goal: str, max_resistance: float | None, max_pressure: float | None, margin: float) -> Aim:
    goal = goal.lower().replace("k_j", "kj").replace("_", "-")
    if goal not in GOALS:
        raise bad_value("--goal", goal, suggest(goal, GOALS))
    if goal == "kj" and not design.motor:
        raise bad_value("--goal", goal, "k_j needs a [motor] table in the design")
    if goal == "thrust-to-weight" and not design.drive:
        raise bad_value("--goal", goal, "it needs a [drive] table in the design, as propulsion-drive has")
    if goal == "temperature" and not (design.source or design.stator):
        raise bad_value("--goal", goal, "it needs a [[source]] or a [stator] in the design; or use resistance")
    if goal == "mass" and max_resistance is None and not _limits_of(design):
        fix = "say what the part must meet, as in --max-resistance 1.0, or give a [[source]] its limit"
        raise bad_value("--goal", goal, fix)
    for option, most, unit in (("--max-resistance", max_resistance, "K/W"), ("--max-pressure", max_pressure, "Pa")):
        if most is not None and not (is_number(most) and most > 0):
            raise bad_value(option, most, f"must be a positive number of {unit}")
    if max_pressure is not None and isinstance(design.cooling, Natural):
        raise bad_value("--max-pressure", max_pressure, "still air has no pressure drop; remove it")
    _check_margin(design, margin)
    _check_sources_alone(design, margin)
    return Aim(goal=goal, max_resistance=max_resistance, max_pressure=max_pressure, margin=margin)


def _check_margin(design: Design, margin: float) -> None:
    if not (is_number(margin) and margin >= 0):
        raise bad_value("--margin", margin, "must be a number of K, zero or more")
    if not margin:
        return
    if not _limits_of(design):
        raise bad_value("--margin", margin, "it is kept under a temperature limit; give a [[source]] or the stator one")
    if margin >= (room := min(_limits_of(design)) - _coldest(design)):
        raise bad_value("--margin", margin, f"the lowest limit is only {room:g} K over the coolant; lower it")


def _check_sources_alone(design: Design, margin: float) -> None:
    """No search is needed to refuse a limit that a perfect heatsink would miss."""
    for source in design.source:
        alone = _coldest(design) + (source.power or 0) * source.own_resistance
        if source.limit is not None and not duty_of(design) and alone >= source.limit - margin:
            fault = f"on a perfect heatsink, its own resistances bring it to {alone:.4g} °C"
            raise source.refuse("limit", f"{fault}; raise it, or lower those{' or --margin' if margin else ''}")


def usual_choices(design: Design, aim: Aim) -> dict[str, list[float]]:
    """What may change if the user names nothing. A drive's weight bounds its fins, and so do a fan's own curves."""
    heights = design.cooling.height_range if isinstance(design.cooling, Fan) else None
    limits, channel, choices = design.limits, channel_of(design), {}
    has_fins = isinstance(design.structure, Straight)
    if has_fins and (heights or aim.goal == "thrust-to-weight"):
        most_fins = int(channel.width / (limits.min_wall + limits.min_gap))
        choices["structure.count"] = _steps(2, max(most_fins, 2), 1)
    if heights:
        choices["envelope.fin_height"] = _steps(*heights, _HEIGHT_STEP)
    elif has_fins and aim.goal == "thrust-to-weight":
        choices["structure.thickness"] = _steps(limits.min_wall, max(_THICKEST_FIN, limits.min_wall), 0.05)
        choices["envelope.fin_height"] = _steps(_LOWEST_FIN, max(_HIGHEST_FIN, channel.height), 0.2)
    return choices


def _steps(first: float, last: float, step: float) -> list[float]:
    return [round(first + index * step, 6) for index in range(round((last - first) / step) + 1)]


def _limits_of(design: Design) -> list[float]:
    limits = [source.limit for source in design.source]
    if design.stator:
        limits += [design.stator.limit, *(layer.limit for layer in design.stator.solids)]
    return [limit for limit in limits if limit is not None]
