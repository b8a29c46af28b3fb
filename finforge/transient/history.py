"""A system's outputs over its loads: once from rest, or repeated until they are periodic.

Every instant of the loads is kept, and others are added: after each change, in long steps, and round the highest peaks.
A period takes each term from x to a x + b, so n of them add (x_end − x) (1 − aⁿ) / (1 − a). That gives the periodic
state at once if the system is linear, and else by iteration with Aitken's relaxation (Irons and Tuck 1969).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from finforge.geometry.channel import Array
from finforge.support.errors import BuildError
from finforge.transient.foster import Foster
from finforge.transient.marching import NO_FEEDBACK, march

_FEWEST_STEPS, _MOST_STEPS = 500, 100_000  # that are added to a run
_STEPS_IN_THE_SLOWEST = 200
_FEW_INSTANTS, _OFFSETS_A_DECADE = 200, 8  # up to so many, each is followed by steps that grow
_PEAKS, _STEPS_AT_A_PEAK = 20, 32
_PERIODIC, _MOST_ROUNDS = 1e-7, 200  # of the largest term


@dataclass(frozen=True, kw_only=True, eq=False)
class Feedback:
    """A factor on an input, against an output. It is linear between the knots, and past the ends."""

    output: int
    knots: Array
    factors: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Loads:
    """Each input is scale × value ^ power, with values that are linear in time. A time that stands twice is a step."""

    times: Array
    values: Array
    """[instant, input]"""
    scales: Array
    powers: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class History:
    times: Array
    inputs: Array
    outputs: Array
    """Both are [instant, ...]. The inputs have their feedback's factor in them."""

    def first_over(self, outputs: Sequence[int], most: float) -> float | None:
        """When the highest of these outputs first passes a value."""
        highest = self.outputs[:, outputs].max(axis=1)
        after = int((highest > most).argmax())
        if not highest[after] > most:
            return None
        crossing = np.s_[max(after - 1, 0) : after + 1]
        return float(np.interp(most, highest[crossing], self.times[crossing]))


@dataclass(frozen=True, kw_only=True, eq=False)
class System:
    foster: Foster
    at_rest: Array
    """Each output, with no input."""
    feedback: dict[int, Feedback] = field(default_factory=dict)
    """By input."""


class Run:
    """Its instants are given as places among those of the loads, so 2.5 is half way from the third to the fourth."""

    def __init__(self, system: System, loads: Loads, *, is_repeated: bool, watched: Sequence[Sequence[int]]) -> None:
        """The peaks are resolved of the highest output in each group that is `watched`."""
        self.system, self.loads, self.is_repeated, self.watched = system, loads, is_repeated, watched
        self._places = _places_for(loads.times, system.foster.time_constants)
        self._at_rest = np.zeros(system.foster.resistances.shape[1:])
        self._tables = _tables_of(system)

    def history(self) -> History:
        """From rest, or else one period."""
        start = self._periodic_state() if self.is_repeated else self._at_rest
        first, _ = self._marched(self._places, start)
        steps = np.concatenate([_steps_at_peaks(first.outputs[:, group].max(axis=1)) for group in self.watched])
        fractions = np.arange(1, _STEPS_AT_A_PEAK) / _STEPS_AT_A_PEAK
        added = self._places[steps, None] + np.diff(self._places)[steps, None] * fractions
        return self._marched(np.union1d(self._places, added), start)[0]

    def time_to_pass(self, history: History, outputs: Sequence[int], most: float) -> float | None:
        """From rest. None if it never does."""
        within = history.first_over(outputs, most)
        if within is None or not self.is_repeated:
            return within
        period, slowest = self.loads.times[-1], self.system.foster.time_constants[-1]
        stride = math.ceil(slowest / _STEPS_IN_THE_SLOWEST / period)
        periods, state = 0, self._at_rest
        run, end = self._marched(self._places, state)
        while (within := run.first_over(outputs, most)) is None:
            if periods * period > _MOST_ROUNDS * slowest:  # only the tip of its peak passes
                return float(periods * period)
            later = state + (end - state) * self._over_periods(stride)
            later_run, later_end = self._marched(self._places, later)
            if stride > 1 and later_run.first_over(outputs, most) is not None:
                stride //= 2
            else:
                periods, state, run, end = periods + stride, later, later_run, later_end
        return float(periods * period + within)

    def _over_periods(self, count: float) -> Array:
        """The change in each term over so many, in those over the first."""
        ratios = self.loads.times[-1] / self.system.foster.time_constants
        return np.asarray(np.expm1(-count * ratios) / np.expm1(-ratios))

    def _periodic_state(self) -> Array:
        state, last, relaxation = self._at_rest, None, 1.0
        for _ in range(_MOST_ROUNDS):
            change = (self._marched(self._places, state)[1] - state) * self._over_periods(math.inf)
            if not self.system.feedback or not np.abs(change).max() > _PERIODIC * np.abs(state).max():
                return np.asarray(state + change)
            if last is not None:
                relaxation *= -float(np.vdot(last, change - last) / np.vdot(change - last, change - last))
            state, last = state + relaxation * change, change
        raise BuildError("the cycle's temperatures did not become periodic")

    def _marched(self, places: Array, start: Array) -> tuple[History, Array]:
        """With the state at its end."""
        loads, foster, state = self.loads, self.system.foster, start.copy()
        rows = np.arange(len(loads.times))
        times = np.interp(places, rows, loads.times)
        inputs = np.column_stack([np.interp(places, rows, values) for values in loads.values.T])
        inputs = loads.scales * inputs**loads.powers
        rises = march(times, inputs, (foster.time_constants, foster.resistances, foster.at_once), self._tables, state)
        return History(times=times, inputs=inputs, outputs=rises + self.system.at_rest), state


def _places_for(times: Array, time_constants: Array) -> Array:
    steps, duration = np.diff(times), times[-1]
    longest = min(duration / _FEWEST_STEPS, max(time_constants[-1] / _STEPS_IN_THE_SLOWEST, duration / _MOST_STEPS))
    counts = np.ceil(steps / longest).clip(min=1).astype(int)
    places = np.interp(np.arange(counts.sum() + 1), np.r_[0, counts.cumsum()], np.arange(len(times)))
    if len(times) > _FEW_INSTANTS or longest <= time_constants[0]:
        return places
    last = longest / (10 ** (1 / _OFFSETS_A_DECADE) - 1)  # from which they would be longer than the even steps
    offsets = np.geomspace(time_constants[0], last, math.ceil(_OFFSETS_A_DECADE * math.log10(last / time_constants[0])))
    rows, columns = np.nonzero(offsets < steps[:, None])
    return np.union1d(places, rows + offsets[columns] / steps[rows])


def _steps_at_peaks(values: Array) -> np.ndarray:
    """Those on each side of the highest."""
    padded = np.r_[-np.inf, values, -np.inf]
    peaks = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
    highest = peaks[values[peaks].argsort()[-_PEAKS:]]
    return np.r_[highest - 1, highest].clip(0, len(values) - 2)


def _tables_of(system: System) -> tuple[np.ndarray, Array, Array]:
    """As `march` takes them: against the output's rise, and all of one length."""
    count = system.foster.at_once.shape[1]
    length = max((len(each.knots) for each in system.feedback.values()), default=0)
    followed, knots, factors = np.full(count, NO_FEEDBACK), np.zeros((count, length)), np.zeros((count, length))
    for index, feedback in system.feedback.items():
        own = np.arange(len(feedback.knots))
        places = np.r_[np.linspace(0, 1, length - len(own) + 2), own[2:]]  # more knots along its first piece
        followed[index] = feedback.output
        knots[index] = np.interp(places, own, feedback.knots) - system.at_rest[feedback.output]
        factors[index] = np.interp(places, own, feedback.factors)
    return followed, knots, factors
