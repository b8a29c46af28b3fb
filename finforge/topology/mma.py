"""The method of moving asymptotes (MMA), with one constraint: Svanberg 1987, Int. J. Numer. Methods Eng. 24, 359.

Each step minimises Σ p/(U − x) + q/(x − L), a convex approximation of the Lagrangian between the asymptotes L and U.
The Lagrange multiplier is found by bisection on the true constraint. The asymptotes close in where a variable
oscillates.

NLopt's MMA steps back whenever the objective is worse than it foresaw, so it needs exact values and spends most of
them. Here a value may cost a flow solve that is only roughly converged, and every step is kept. mmapy is under the GPL.
"""

from collections.abc import Callable

import numpy as np

from finforge.geometry.channel import Array

_FIRST_DISTANCE, _DISTANCES = 0.5, (0.02, 1.0)  # of the asymptotes from the design
_WIDEN, _NARROW = 1.2, 0.65
_MOVE_LIMIT = 0.2
_LOG_MULTIPLIERS = (-12.0, 8.0)
_BISECTIONS = 12


class MovingAsymptotes:
    def __init__(self, lower: Array, upper: Array) -> None:
        self.lower, self.upper = lower, upper
        self._distance = np.full(lower.shape, _FIRST_DISTANCE)
        self._last_move = np.zeros(lower.shape)

    def step(self, design: Array, gain: Array, cost: Array, is_feasible: Callable[[Array], bool]) -> Array:
        """Toward more gain. `gain` and `cost` are the gradients of the objective and of the constraint."""
        floor = 1e-3 * np.abs(gain).mean()
        longest = np.minimum(_MOVE_LIMIT, 0.9 * self._distance)

        def moved(log_multiplier: float) -> Array:
            multiplier = np.exp(log_multiplier)
            up = np.sqrt(gain.clip(min=0) - multiplier * cost.clip(max=0) + floor)
            down = np.sqrt(multiplier * cost.clip(min=0) - gain.clip(max=0) + floor)
            move = self._distance * (up - down) / (up + down)
            return (design + move.clip(-longest, longest)).clip(self.lower, self.upper)

        low, high = _LOG_MULTIPLIERS
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            if is_feasible(moved(middle)):
                high = middle
            else:
                low = middle
        new = moved(high)
        oscillates = (new - design) * self._last_move < 0
        self._distance = (self._distance * np.where(oscillates, _NARROW, _WIDEN)).clip(*_DISTANCES)
        self._last_move = new - design
        return new
