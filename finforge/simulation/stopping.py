"""The stopping rule (convergence criterion) of a run, whose flow may never be steady.

Each reading is averaged over the last blocks, by batch means (Law, Simulation Modeling and Analysis, 2015, section
9.5): with four batches of standard deviation s, its error is t s / √4, with Student's t = 3.18. A run has converged
when each error is within its tolerance, the energy balances, and the flow is not still decaying toward a steady state.
A steady flow is held to a tenth of the tolerances. After ten flow-through times a run ends, as not converged.
The window that best meets the tolerances is chosen, so the error is an underestimate, and not a 95% interval.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from finforge.geometry.channel import Array

BLOCKS_A_FLOW_THROUGH = 12
"""The metal and the controller are brought up to date, and the readings taken, once a block."""
MOST_FLOW_THROUGHS = 10
_BATCHES, _STUDENT = 4, 3.18
_MOST_KEPT = 0.75  # of a history: its start is always discarded
_SHORTEST_STEADY, _SHORTEST_UNSTEADY = 8, 12  # blocks in a mean
_IMBALANCE = 0.008
_STEADY = 0.003  # the relative change of the velocity in a block
_STEADY_TIGHTENING = 0.1  # a steady reading that still creeps has further to go than its last blocks show
_DECAY = 0.85  # if the velocity's change shrinks to this in half a flow-through time, the flow is becoming steady
_FLOW_THROUGHS_TO_RECOVER = 2  # from the interpolation onto a new grid


@dataclass(frozen=True)
class Window:
    """The last samples of a history."""

    means: Array
    errors: Array
    """Relative. They take in drift, since the batches of a drifting reading differ."""


@dataclass(frozen=True, kw_only=True)
class Verdict:
    converged: bool
    means: dict[str, float]
    errors: dict[str, float]
    imbalance: float


class StoppingRule:
    def __init__(self, tolerances: Mapping[str, float], balances: Sequence[tuple[str, str]], was_steady: bool) -> None:
        """`balances` are pairs of readings, of heat in and out. `was_steady` is of the flow on a coarser grid."""
        self._tolerances, self._balances, self._was_steady = tolerances, balances, was_steady
        self._history: list[list[float]] = []
        self._changes: list[float] = []

    @property
    def flow_throughs(self) -> float:
        return len(self._history) / BLOCKS_A_FLOW_THROUGH

    @property
    def is_steady(self) -> bool:
        return self._changes[-1] < _STEADY

    def note(self, readings: Mapping[str, float], velocity_change: float) -> None:
        self._history.append([readings[name] for name in self._tolerances])
        self._changes.append(velocity_change)

    def verdict(self) -> Verdict | None:
        """None while the run should go on."""
        shortest, allowed = _SHORTEST_UNSTEADY, np.array(list(self._tolerances.values()))
        if self.is_steady:
            shortest, allowed = _SHORTEST_STEADY, _STEADY_TIGHTENING * allowed
        window = best_window(np.array(self._history), shortest, allowed)
        if window is None:
            return None
        means = dict(zip(self._tolerances, window.means.tolist(), strict=True))
        errors = dict(zip(self._tolerances, window.errors.tolist(), strict=True))
        imbalance = max(abs(means[leaving] / means[entering] - 1) for entering, leaving in self._balances)
        converged = bool((window.errors < allowed).all()) and imbalance < _IMBALANCE
        if (converged and not self._is_decaying()) or self.flow_throughs >= MOST_FLOW_THROUGHS:
            return Verdict(converged=converged, means=means, errors=errors, imbalance=imbalance)
        return None

    def _is_decaying(self) -> bool:
        """Whether the flow still swings only from its start. Its means then drift, however well they agree."""
        if self.is_steady:
            return False
        if self._was_steady and self.flow_throughs < _FLOW_THROUGHS_TO_RECOVER:
            return True
        half = BLOCKS_A_FLOW_THROUGH // 2
        earlier, later = self._changes[-2 * half : -half], self._changes[-half:]
        return sum(later) < _DECAY * sum(earlier)


def best_window(history: Array, shortest: int, tolerances: Array) -> Window | None:
    """The one, of `shortest` samples or more, that best meets the tolerances. `history` is (samples, readings)."""
    windows = []
    for length in range(shortest, int(_MOST_KEPT * len(history)) + 1, _BATCHES):
        batches = history[-length:].reshape(_BATCHES, length // _BATCHES, -1).mean(axis=1)
        means = batches.mean(axis=0)
        spread = _STUDENT * batches.std(axis=0, ddof=1) / np.sqrt(_BATCHES)
        errors = np.divide(spread, np.abs(means), out=np.zeros_like(spread), where=means != 0)
        windows.append(Window(means, errors))
    return min(windows, key=lambda window: float((window.errors / tolerances).max()), default=None)
