"""From a part's dynamics and its profiles to the greatest temperatures, against which the limits then hold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from finforge.design.duty import Duty, Profile, profiles_of
from finforge.design.model import Design
from finforge.geometry.channel import Array
from finforge.motor.machine import HOTTEST, Machine, State
from finforge.problem.problem import Problem
from finforge.result.duty import DutyResult, Series
from finforge.result.rating import AnyRating
from finforge.support.deferred import Deferred
from finforge.support.errors import DesignError
from finforge.support.notices import Notice
from finforge.thermal.duty.dynamics import Dynamics, Load, Spot
from finforge.thermal.duty.of_sources import dynamics_of_sources
from finforge.thermal.duty.of_stator import dynamics_of_stator
from finforge.transient.history import History, Loads, Run

_UNTIL_STEADY = 20  # slowest time constants, for constant loads
_MOST_NAMED = 3
_OF_THE_STEADY_STATE = ("over-limit", "peak-over-limit")


@dataclass(frozen=True, kw_only=True)
class _Peak:
    spot: Spot
    output: int
    celsius: float
    seconds: float
    time_to_limit: float | None

    @property
    def margin(self) -> float | None:
        return None if self.spot.limit is None else self.spot.limit - self.celsius


def with_duty(rating: AnyRating, design: Design, problem: Problem, stator: tuple[Machine, State] | None) -> AnyRating:
    """`rating` and `problem` are those of the design's mean load."""
    duty, profiles = design.duty or Duty(), profiles_of(design)
    if stator:
        dynamics = dynamics_of_stator(rating, design, problem, profiles, *stator)
    else:
        dynamics = dynamics_of_sources(rating, design, problem, profiles)
    system, spots = dynamics.system, [*dynamics.spots, dynamics.metal]
    loads = _on_one_clock(dynamics.loads, duty.duration or _UNTIL_STEADY * system.foster.time_constants[-1])
    run = Run(system, loads, is_repeated=duty.repeat, watched=[spot.outputs for spot in spots])
    history = run.history()
    _refuse_if_overheated(history, dynamics.spots if rating.stator else [dynamics.metal])

    *peaks, metal = (_peak_of(spot, run, history) for spot in spots)
    hottest = max(peaks, key=lambda peak: peak.celsius)
    result = DutyResult(
        max_C=hottest.celsius,
        max_at_s=hottest.seconds,
        time_to_limit_s=min((peak.time_to_limit for peak in peaks if peak.time_to_limit is not None), default=None),
        duration_s=float(loads.times[-1]),
        is_periodic=duty.repeat,
        max_metal_C=metal.celsius,
        max_heat_W=float(history.outputs[:, dynamics.heat_out].max()),
        impedance=dynamics.impedance_at({peak.spot.name: peak.output for peak in peaks}),
        deferred_series=Deferred(lambda: _series_of(run.history(), dynamics)),
    )
    rating = _in_the_stator(rating, [*peaks, metal]) if rating.stator else _in_the_sources(rating, peaks)
    kept = [warning for warning in rating.warnings if warning.code not in _OF_THE_STEADY_STATE]
    own = [*_over_limit(peaks, "source " if rating.sources else ""), *dynamics.warnings, *_notes(dynamics.loads)]
    return replace(rating, duty=result, warnings=(*kept, *own))


def _on_one_clock(loads: Sequence[Load], duration: float) -> Loads:
    """With every instant of each profile. `duration` serves if there is none."""
    profiles = [load.value for load in loads if isinstance(load.value, Profile)]
    instants = np.unique(np.concatenate([profile.seconds for profile in profiles] or [np.array([0, duration])]))
    steps = [profile.seconds[1:][np.diff(profile.seconds) == 0] for profile in profiles]
    times = np.sort(np.r_[instants, np.unique(np.concatenate([np.zeros(0), *steps]))])
    is_before_a_step = np.r_[np.diff(times) == 0, False]

    def values_of(value: Profile | float) -> Array:
        if isinstance(value, Profile):
            return np.where(is_before_a_step, value.at(times, side="left"), value.at(times, side="right"))
        return np.full(len(times), value)

    return Loads(
        times=times,
        values=np.column_stack([values_of(load.value) for load in loads]),
        scales=np.array([load.scale for load in loads]),
        powers=np.array([load.power for load in loads]),
    )


def _refuse_if_overheated(history: History, spots: Sequence[Spot]) -> None:
    for spot in spots:
        if (seconds := history.first_over(spot.outputs, HOTTEST)) is not None:
            fault = f"the {spot.name} would pass {HOTTEST:g} °C after {seconds:.3g} s"
            raise DesignError(f"duty: {fault}; lower the load, or check its unit")


def _peak_of(spot: Spot, run: Run, history: History) -> _Peak:
    output = max(spot.outputs, key=lambda each: history.outputs[:, each].max())
    celsius = history.outputs[:, output]
    return _Peak(
        spot=spot,
        output=output,
        celsius=float(celsius.max()),
        seconds=float(history.times[celsius.argmax()]),
        time_to_limit=None if spot.limit is None else run.time_to_pass(history, spot.outputs, spot.limit),
    )


def _in_the_sources(rating: AnyRating, peaks: Sequence[_Peak]) -> AnyRating:
    sources = (
        replace(
            source, max_C=peak.celsius, max_at_s=peak.seconds, time_to_limit_s=peak.time_to_limit, margin_K=peak.margin
        )
        for source, peak in zip(rating.sources, peaks, strict=True)
    )
    return replace(rating, sources=tuple(sources))


def _in_the_stator(rating: AnyRating, peaks: Sequence[_Peak]) -> AnyRating:
    assert rating.stator
    by_name = {peak.spot.name: peak.celsius for peak in peaks}
    layers = tuple(replace(layer, max_over_time_C=by_name.get(layer.name)) for layer in rating.stator.layers)
    margin = min((peak.margin for peak in peaks if peak.margin is not None), default=None)
    return replace(rating, stator=replace(rating.stator, layers=layers, hot_spot_margin_K=margin))


def _over_limit(peaks: Sequence[_Peak], noun: str) -> Iterator[Notice]:
    too_hot = [peak for peak in peaks if peak.time_to_limit is not None]
    for peak in sorted(too_hot, key=lambda peak: peak.margin or 0)[:_MOST_NAMED]:
        yield Notice(
            "over-limit",
            f"{noun}{peak.spot.name} reaches {peak.celsius:.1f} °C, {-(peak.margin or 0):.1f} K over its limit of "
            f"{peak.spot.limit:g} °C, which it first passes {peak.time_to_limit:.4g} s after a cold start",
        )


def _notes(loads: Sequence[Load]) -> Iterator[Notice]:
    profiles = {load.name: load.value for load in loads if isinstance(load.value, Profile)}
    if profiles:
        yield Notice("mean-load", "limits hold against the greatest over time; the other figures are at the mean load")
    for name, profile in profiles.items():
        if profile.columns:
            span = f"{len(profile.seconds):,} rows over {profile.seconds[-1]:.6g} s"
            yield Notice("profile-read", f"{name} follows {profile.columns}: {span}")


def _series_of(history: History, dynamics: Dynamics) -> Series:
    return Series(
        time_s=history.times,
        loads_W={load.name: history.inputs[:, index] for index, load in enumerate(dynamics.loads) if load.name},
        temperatures_C={
            spot.name: history.outputs[:, spot.outputs].max(axis=1) for spot in [*dynamics.spots, dynamics.metal]
        },
        limits_C={spot.name: spot.limit for spot in dynamics.spots if spot.limit is not None},
        heat_out_W=history.outputs[:, dynamics.heat_out],
    )
