"""A duty cycle: how its profiles run, and each of them as checked numbers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
from pydantic import Field, StrictBool

from finforge.design.cooling import Natural
from finforge.design.datasheet.logs import LogFormat, read_log
from finforge.design.profiles import VaryingKey, is_profile, varying_keys
from finforge.geometry.channel import Array
from finforge.support.errors import DesignError
from finforge.support.table import AnyCase, Number, Table

if TYPE_CHECKING:
    from finforge.design.model import Design

Seconds = Annotated[Number, Field(ge=1e-6, le=1e9)]

MOST_SOURCES = 100  # the work grows as their square
_GAP, _USUAL, _FEWEST_ROWS = 10, 0.95, 20  # a gap is so many times the step that this fraction of them keep within
_SAME_END = 1e-6  # relative
_LEAST_MEAN, _MOST = 1e-6, 1e6  # W or A


class Duty(Table):
    """With no profile, it is how the constant loads warm the part up."""

    heading = "duty"
    repeat: StrictBool = False
    """Until it is periodic. If not, it runs once, from ambient."""
    duration: Seconds | None = None
    """s. By default, the profiles' own."""
    longest_step: Seconds | None = None
    """s between two rows of a CSV. A longer one is a gap."""
    time_column: Annotated[str, Field(min_length=1)] | None = None
    """Its heading, for a CSV that does not tell."""
    time_unit: Annotated[Literal["s", "ms", "us", "min", "h"], AnyCase] | None = None
    """For a CSV that does not tell."""
    decimal_sign: Literal[".", ","] | None = None
    """For a CSV in which 1.500 could be 1.5 or 1500."""

    keys_also_called = {"periodic": "repeat", "period": "duration"}
    keys_it_lacks = {"profile": "give it to a [[source]], or as a stator layer's loss, or as stator.current"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile:
    """It is linear between its instants, which start at 0. One that stands twice is a step."""

    seconds: Array
    values: Array
    columns: str | None = None
    """If it is from a file."""

    def mean(self, *, is_current: bool) -> float:
        """A current's is its root mean square."""
        starts, ends = self.values[:-1], self.values[1:]
        means = (starts**2 + starts * ends + ends**2) / 3 if is_current else (starts + ends) / 2
        mean = float(means @ np.diff(self.seconds) / self.seconds[-1])
        return math.sqrt(mean) if is_current else mean

    def at(self, seconds: Array, *, side: Literal["left", "right"]) -> Array:
        """Just before each instant, or just after it."""
        after = np.searchsorted(self.seconds, seconds, side=side).clip(1, len(self.seconds) - 1)
        steps = self.seconds[after] - self.seconds[after - 1]
        fractions = np.full(len(after), float(side == "right"))
        np.divide(seconds - self.seconds[after - 1], steps, out=fractions, where=steps > 0)
        return np.asarray(self.values[after - 1] + fractions.clip(0, 1) * (self.values[after] - self.values[after - 1]))

    def until(self, end: float) -> "Profile":
        before = self.seconds < end
        last = self.at(np.array([end]), side="left")
        return replace(self, seconds=np.r_[self.seconds[before], end], values=np.r_[self.values[before], last])


def duty_of(design: "Design") -> Duty | None:
    """A profile needs no table."""
    if design.duty is None and any(is_profile(each.value) for each in varying_keys(design)):
        return Duty()
    return design.duty


def profiles_of(design: "Design") -> dict[str, Profile]:
    """By each key's dotted path. They all end together."""
    duty, given = design.duty or Duty(), [each for each in varying_keys(design) if is_profile(each.value)]
    profiles = {each.path: _checked(each, duty) for each in given}
    if not given:
        return {}
    shortest, *_, longest = sorted([*given, given[0]], key=lambda each: profiles[each.path].seconds[-1])
    least, most = (float(profiles[each.path].seconds[-1]) for each in (shortest, longest))
    ends = f"{_named(shortest)} ends at {least:.9g} s"
    if duty.duration and duty.duration > least * (1 + _SAME_END):
        raise duty.refuse("duration", f"{ends}; lower it, or extend the profile")
    if not duty.duration and most > least * (1 + _SAME_END):
        fix = f"extend the first, or cut the second by duty.duration = {least:.9g}"
        raise DesignError(f"{ends}, and {_named(longest)} at {most:.9g} s; {fix}")
    end = duty.duration or least
    return {path: each if each.seconds[-1] == end else each.until(end) for path, each in profiles.items()}


def at_mean_load(design: "Design", fraction: float = 1.0) -> "Design":
    """A steady design, with this fraction of each mean loss."""
    if duty_of(design) is None:
        return design
    profiles, means = profiles_of(design), {}
    for each in varying_keys(design):
        is_current = each.key == "current"
        mean = profiles[each.path].mean(is_current=is_current) if each.path in profiles else each.value
        mean *= math.sqrt(fraction) if is_current else fraction
        means[each.path.replace(".profile", ".power")] = max(mean, _LEAST_MEAN)
    is_still = isinstance(design.cooling, Natural)
    return design.replace({**means, "duty": None, **({"cooling.power": None} if is_still else {})})


def check_duty(design: "Design") -> None:
    duty = duty_of(design)
    if duty is None:
        return
    if design.drive:
        raise DesignError("drive: it finds the current that can be held, and has no duty cycle; keep one of them")
    if not (design.source or design.stator):
        raise DesignError("duty: nothing gives heat; add a [[source]], which with only a power covers the face")
    if len(design.source) > MOST_SOURCES:
        raise DesignError(f"source: a duty cycle takes {MOST_SOURCES} at most, not {len(design.source)}; merge some")
    if design.material.specific_heat_J_kgK is None:
        raise DesignError("material.specific_heat is missing: a duty cycle needs it, in J/kg/K")
    profiles = profiles_of(design)
    if duty.repeat and not profiles:
        raise duty.refuse("repeat", "no load has a profile; give a [[source]] one, or remove it")
    if not any(profile.columns for profile in profiles.values()):
        duty.forbid(
            "longest_step",
            "time_column",
            "time_unit",
            "decimal_sign",
            because="it is for a CSV, and points are in seconds",
        )


def _named(key: VaryingKey) -> str:
    return str(key.table.own_path(key.key))


def _checked(key: VaryingKey, duty: Duty) -> Profile:
    unit = "A" if key.key == "current" else "W"
    try:
        if isinstance(key.value, str):
            told = LogFormat(time_column=duty.time_column, time_unit=duty.time_unit, decimal_sign=duty.decimal_sign)
            log = read_log(key.value, unit, told)
            profile = Profile(seconds=log.seconds, values=log.values, columns=log.columns)

            def line_of(row: int) -> str:
                return f"{key.value}: line {log.lines[row]}"

            _check_rows(profile, unit, line_of)
            _check_gaps(profile, duty, line_of)
        else:
            seconds, values = np.array(key.value).T
            profile = Profile(seconds=seconds, values=values)
            _check_rows(profile, unit, lambda row: f"point {row + 1}")
    except DesignError as error:
        raise DesignError(f"{_named(key)}: {error}") from None
    return profile


def _check_rows(profile: Profile, unit: str, place: Callable[[int], str]) -> None:
    seconds, values, steps = profile.seconds, profile.values, np.diff(profile.seconds)
    for row in np.flatnonzero(steps < 0)[:1] + 1:
        fault = f"the time runs backward, from {seconds[row - 1]:.9g} to {seconds[row]:.9g} s"
        raise DesignError(f"{place(row)}: {fault}; put the rows in order, and give times from the start")
    if seconds[0]:
        raise DesignError(f"{place(0)} is at {seconds[0]:g} s, which leaves a gap; start at 0")
    if not seconds[-1]:
        raise DesignError(f"{place(len(steps))}: no time has passed; give the profile an end")
    for row in np.flatnonzero((steps[:-1] == 0) & (steps[1:] == 0))[:1] + 2:
        raise DesignError(f"{place(row)}: a third row at one time, where two make a step; give the time more digits")
    for row in np.flatnonzero(np.abs(values) > _MOST)[:1]:
        raise DesignError(f"{place(row)}: {values[row]:g} {unit} is over {_MOST:g}; check its unit")
    for row in np.flatnonzero(values < 0)[: unit == "W"]:
        raise DesignError(f"{place(row)}: {values[row]:g} W is negative; give the heat that is lost, not the power")
    if not profile.mean(is_current=True):
        raise DesignError(f"it is 0 {unit} throughout; give it a load, or remove it")


def _check_gaps(profile: Profile, duty: Duty, place: Callable[[int], str]) -> None:
    steps = np.diff(profile.seconds)
    if not duty.longest_step and len(steps) < _FEWEST_ROWS:  # so few were typed, and not logged
        return
    longest = duty.longest_step or _GAP * float(np.quantile(steps[steps > 0], _USUAL, method="lower"))
    for row in np.flatnonzero(steps > longest * (1 + _SAME_END))[:1]:
        fix = f"fill it in, or give duty.longest_step = {math.ceil(steps.max())} to draw a straight line across"
        raise DesignError(f"{place(row + 1)}: there is a gap of {steps[row]:.4g} s before it; {fix}")
