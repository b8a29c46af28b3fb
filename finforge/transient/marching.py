"""Foster terms through loads that are linear between instants. Each term τ x′ = u − x is integrated exactly:

    x₁ = a x₀ + (m − a) u₀ + (1 − m) u₁,    a = e^(−Δt/τ),    m = (1 − a) τ / Δt

so no step is too long for a linear system. An input that follows an output is found by fixed-point iteration.
"""

import math

import numpy as np

from finforge.geometry.channel import Array
from finforge.support.jit import cached_njit

NO_FEEDBACK = -1
_SAME_STEP, _TOLERANCE, _MOST_ROUNDS = 1e-9, 1e-7, 30


@cached_njit()
def march(
    times: Array,
    inputs: Array,
    foster: tuple[Array, Array, Array],
    feedback: tuple[np.ndarray, Array, Array],
    state: Array,
) -> Array:
    """The outputs, [instant, output]. `state` is each term's x, [input, term], and is left as it is at the end.

    `inputs` are [instant, input]. One that has an output in `feedback` is multiplied, in place, by a factor that is
    tabulated against that output.
    """
    time_constants, resistances, at_once = foster
    followed, knots, factors = feedback
    outputs = np.zeros((len(times), len(resistances)))
    kept, of_start, of_end = np.ones_like(time_constants), np.zeros_like(time_constants), np.zeros_like(time_constants)
    gains, carried, given, last_step = at_once.copy(), np.zeros(len(resistances)), np.zeros(len(followed)), 0.0
    for now in range(len(times)):
        before = max(now - 1, 0)
        step = times[now] - times[before]
        if abs(step - last_step) > _SAME_STEP * step:
            _weigh(step, time_constants, kept, of_start, of_end)
            _find_gains(resistances, at_once, of_end, gains)
            last_step = step
        for j, k in np.ndindex(state.shape):
            state[j, k] = kept[k] * state[j, k] + of_start[k] * inputs[before, j]
        carried[:] = 0
        for i, j, k in np.ndindex(resistances.shape):
            carried[i] += resistances[i, j, k] * state[j, k]
        given[:] = inputs[now]
        for _ in range(_MOST_ROUNDS):
            change = 0.0
            for j in range(len(followed)):
                if followed[j] != NO_FEEDBACK:
                    reading = carried[followed[j]] + _dot(gains[followed[j]], inputs[now])
                    new = given[j] * _tabulated(reading, knots[j], factors[j])
                    change, inputs[now, j] = max(change, abs(new - inputs[now, j]) / (1 + abs(new))), new
            if not change > _TOLERANCE:
                break
        for i in range(len(carried)):
            outputs[now, i] = carried[i] + _dot(gains[i], inputs[now])
        for j, k in np.ndindex(state.shape):
            state[j, k] += of_end[k] * inputs[now, j]
    return outputs


@cached_njit()
def _weigh(step: float, time_constants: Array, kept: Array, of_start: Array, of_end: Array) -> None:
    for k in range(len(time_constants)):
        ratio = step / time_constants[k]
        lost = -math.expm1(-ratio)
        mean = lost / ratio if ratio else 1.0
        kept[k], of_start[k], of_end[k] = 1 - lost, mean - (1 - lost), 1 - mean


@cached_njit()
def _find_gains(resistances: Array, at_once: Array, of_end: Array, gains: Array) -> None:
    """From the inputs at a step's end to the outputs there."""
    for i, j in np.ndindex(gains.shape):
        gains[i, j] = at_once[i, j] + _dot(resistances[i, j], of_end)


@cached_njit()
def _tabulated(x: float, knots: Array, values: Array) -> float:
    """Linear between the knots, and past the ends."""
    right = 1
    while right < len(knots) - 1 and knots[right] < x:
        right += 1
    slope = (values[right] - values[right - 1]) / (knots[right] - knots[right - 1])
    return float(values[right] + slope * (x - knots[right]))


@cached_njit()
def _dot(first: Array, second: Array) -> float:
    """They are so short that a call to BLAS would cost more."""
    total = 0.0
    for k in range(len(first)):
        total += first[k] * second[k]
    return total
