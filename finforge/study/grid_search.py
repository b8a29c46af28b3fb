"""The least cost within limits, on a grid of indices, by pattern search on a Lagrangian. It knows nothing of heatsinks.

Steps that only accept feasible points stall where a limit slants across the grid. So the search follows

    L(x) = cost(x) + Σ λ excess(x),  with Lagrange multipliers λ ≥ 0

which is smooth across the limit. A feasible point has L ≤ cost (weak duality). So every point that could beat the best
so far lies in the basin where L is under that best, and if there is one such basin, trying all of it finds the true
best.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product, zip_longest

import numpy as np
from scipy.optimize import linprog

Point = tuple[int, ...]

_LARGEST_MULTIPLIER = 1e3
_MOST_IN_VAIN = 500  # points to try near the limits while none is within them
_RIM = 2e-4  # the basin is tried this far up its sides, since a narrow one can pass between the grid's points


@dataclass(frozen=True)
class Score:
    """In logarithms, in which a heatsink's power laws have one basin."""

    cost: float
    excesses: tuple[float, ...]
    """By how much each limit is passed; zero or less where it is met."""

    @property
    def within_limits(self) -> bool:
        return all(excess <= 0 for excess in self.excesses)

    def shifted(self, by: "Score") -> "Score":
        """`by` may leave out the last limits."""
        excesses = (excess + shift for excess, shift in zip_longest(self.excesses, by.excesses, fillvalue=0.0))
        return Score(self.cost + by.cost, tuple(excesses))

    def lagrangian(self, multipliers: Sequence[float]) -> float:
        return self.cost + sum(
            multiplier * excess for multiplier, excess in zip(multipliers, self.excesses, strict=True)
        )


class Search:
    """Fills in `scores`. `judge` gives None for a point that has no score at all."""

    def __init__(self, shape: Sequence[int], judge: Callable[[Point], Score | None]) -> None:
        self.shape = shape
        self.judge = judge
        self.tried: set[Point] = set()
        self.scores: dict[Point, Score] = {}

    def best(self) -> Point | None:
        allowed = [point for point, score in self.scores.items() if score.within_limits]
        return min(allowed, key=lambda point: self.scores[point].cost, default=None)

    def visit(self, points: Iterable[Point]) -> list[Point]:
        """Returns those that are new."""
        new = []
        for point in points:
            if point not in self.tried:
                self.tried.add(point)
                new.append(point)
                if score := self.judge(point):
                    self.scores[point] = score
        return new

    def visit_all(self) -> None:
        self.visit(product(*map(range, self.shape)))

    def visit_coarsely(self, levels: int) -> None:
        """`levels` even values of each key, with both ends."""
        axes = [np.unique(np.linspace(0, count - 1, levels).round().astype(int)).tolist() for count in self.shape]
        self.visit(product(*axes))

    def descend(self, levels: int) -> None:
        """From the coarse grid, by steps that halve, until no neighbour is new."""
        steps = [max(1, count // (2 * levels)) for count in self.shape]
        while self.scores:
            multipliers = self.multipliers()
            leaders = [min(self.scores, key=lambda point: self.scores[point].lagrangian(multipliers)), self.best()]
            if self.visit(near for leader in leaders if leader for near in self._around(leader, steps)):
                continue
            if max(steps) == 1:
                return
            steps = [max(1, step // 2) for step in steps]

    def fill_the_basin(self, most: int) -> bool:
        """Tries around every point whose Lagrangian is under the best. False if that takes over `most` points."""
        if not self.scores:
            return False
        best, multipliers, steps = self.best(), self.multipliers(), [1] * len(self.shape)
        to_beat = math.inf if best is None else self.scores[best].cost
        patience = len(self.tried) + _MOST_IN_VAIN
        waiting = [(score.lagrangian(multipliers), point) for point, score in self.scores.items()]
        heapq.heapify(waiting)
        while waiting and waiting[0][0] < to_beat + _RIM:
            if len(self.tried) > most or (to_beat == math.inf and len(self.tried) > patience):
                return False
            _, point = heapq.heappop(waiting)
            for near in self.visit(self._around(point, steps)):
                if score := self.scores.get(near):
                    heapq.heappush(waiting, (score.lagrangian(multipliers), near))
                    if score.within_limits:
                        to_beat = min(to_beat, score.cost)
        return True

    def multipliers(self) -> list[float]:
        """Those that maximise the least Lagrangian (the dual problem), which makes the basin smallest."""
        costs = [score.cost for score in self.scores.values()]
        excesses = np.array([score.excesses for score in self.scores.values()])
        limits = excesses.shape[1]
        # The unknowns are a lower bound and the multipliers. Raise the bound, with every Lagrangian above it.
        solution = linprog(
            c=[-1] + [0] * limits,
            A_ub=np.column_stack([np.ones(len(costs)), -excesses]),
            b_ub=costs,
            bounds=[(-math.inf, math.inf)] + [(0, _LARGEST_MULTIPLIER)] * limits,
        )
        return solution.x[1:].tolist() if solution.success else [0.0] * limits

    def _around(self, point: Point, steps: Sequence[int]) -> Iterator[Point]:
        """A step along one key or two."""
        for pair in combinations(range(len(point)), min(2, len(point))):
            for signs in product((-1, 0, 1), repeat=len(pair)):
                near = list(point)
                for axis, sign in zip(pair, signs, strict=True):
                    near[axis] = min(max(point[axis] + sign * steps[axis], 0), self.shape[axis] - 1)
                yield tuple(near)
