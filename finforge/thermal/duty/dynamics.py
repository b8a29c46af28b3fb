"""What a cycle needs to know of a part and its heat, and what the sources and the stator share in telling it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from finforge.design.duty import Profile
from finforge.design.model import Design
from finforge.problem.problem import HeatLoad, Problem
from finforge.rating.correlate import correlate, why_unrated
from finforge.result.impedance import Impedance
from finforge.result.rating import Rating
from finforge.support.errors import OverheatedError
from finforge.support.notices import Notice
from finforge.support.units import MM
from finforge.transient.history import Feedback, System

_HEATS = 1.25 ** np.arange(-30, 45)  # at which still air is rated, over the mean heat
_LAMINAR_POWER = -0.2  # of the heat, in still air's resistance: Nu goes as Ra^¼


@dataclass(frozen=True, kw_only=True)
class Load:
    """One input of the system: `scale` × `value` ^ `power` watts."""

    name: str | None
    """None for what only corrects the model."""
    value: Profile | float
    scale: float = 1.0
    power: int = 1


@dataclass(frozen=True, kw_only=True)
class Spot:
    """A source or a layer. Its temperature is the highest of some outputs."""

    name: str
    outputs: Sequence[int]
    limit: float | None = None


@dataclass(frozen=True, kw_only=True)
class Dynamics:
    system: System
    loads: Sequence[Load]
    spots: Sequence[Spot]
    metal: Spot
    """The mounting face."""
    heat_out: int
    """The output that is the W from this part's metal into its fluid."""
    impedance_at: Callable[[Mapping[str, int]], Impedance]
    """Given the output at which each spot was hottest."""
    warnings: Sequence[Notice] = ()


def per_volume_of_metal(design: Design) -> float:
    """J/m³/K"""
    material = design.material
    assert material.specific_heat_J_kgK
    return 1000 * material.density * material.specific_heat_J_kgK


def of_all_the_metal(design: Design, rating: Rating) -> float:
    """J/K of this part."""
    return per_volume_of_metal(design) * rating.heatsink_mass_g / design.material.density * 1000 * MM**3


def of_the_coolant(problem: Problem, rating: Rating, *, as_felt: bool) -> float:
    """J/K in this part. `as_felt` by the metal, it counts by the square of its mean rise over the metal's."""
    if rating.flow is None:
        return 0.0
    fluid, core = problem.supply.bulk(rating.heat_W, rating.flow.flow_m3_h), problem.core
    whole = fluid.density * fluid.heat_capacity * core.flow_area * core.length
    if not as_felt:
        return whole
    warming = rating.thermal_resistance_K_W * fluid.capacity_rate(rating.flow.flow_m3_h)
    return whole / max(2 * warming, 1.0) ** 2


def still_air_feedback(problem: Problem, rating: Rating, *, output: int, heat: float, rise: float) -> Feedback:
    """The W that a linear film sheds too many, against the °C of the metal that it cools, which is this `output`.

    The linear film is the steady state's, in which this part passes `heat` with that metal `rise` K over the room.
    """

    def resistance(watts: float) -> float:
        if why_unrated(problem):
            return float(watts**_LAMINAR_POWER)
        loads = (HeatLoad(power=watts, key="the heat"),)
        return correlate(replace(problem, loads=loads)).thermal_resistance_K_W

    level = rating.thermal_resistance_K_W / resistance(heat)
    of_the_base = rating.thermal_resistance_K_W - rise / heat
    heats, rises = [0.0], [0.0]
    with suppress(OverheatedError):
        for watts in (heat * _HEATS).tolist():
            if (risen := watts * (level * resistance(watts) - of_the_base)) > rises[-1]:
                heats.append(watts)
                rises.append(risen)
    knots = np.array(rises)
    return Feedback(output=output, knots=problem.supply.celsius + knots, factors=knots * heat / rise - heats)
