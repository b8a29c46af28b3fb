"""Grid sequencing: a scenario on ever finer grids, each started from the one before. Each quality is cached."""

import time
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

from finforge.simulation.extrapolation import Integrals, Mean, Solution
from finforge.simulation.fields import ARRAYS, Fields
from finforge.simulation.run import DivergedError, Run
from finforge.simulation.scenarios.base import Scenario
from finforge.simulation.setup import QUALITIES, SECONDS_A_CELL_STEP, cost_of, grid_sequence
from finforge.solver.compiling import ThreadChoice, on_threads
from finforge.support import progress
from finforge.support.cache import CacheEntry

_CELLS_A_THREAD = 12_000  # with fewer, a thread spends its time waiting for the others


def is_cached(scenario: Scenario, quality: str) -> bool:
    return _entry(scenario, quality).path.exists()


def solution_of(scenario: Scenario, quality: str) -> Solution:
    """If a grid diverges, all are solved again with more dissipation, so that they compare.

    That solution stands for this quality alone. A coarser one keeps the undamped result that it would have on its own.
    """
    if cached := _entry(scenario, quality).read():
        return _from_cache(cached, scenario)
    try:
        for reached, solution in _solutions(scenario, quality, damped=False):
            _entry(scenario, reached).write(_for_cache(solution))
    except DivergedError:
        progress.report("simulating: the flow diverged, so it starts again with more damping")
        *_, (_, solution) = _solutions(scenario, quality, damped=True)
        _entry(scenario, quality).write(_for_cache(solution))
    return solution


def _solutions(scenario: Scenario, quality: str, damped: bool) -> Iterator[tuple[str, Solution]]:
    """Each quality up to this one, as it is reached."""
    sequence = grid_sequence(quality)
    clock = _Clock([cost_of(scenario, coarseness).work for coarseness in sequence])
    run, levels = None, []
    for level, coarseness in enumerate(sequence):
        grid = scenario.grid(coarseness)
        title = f"grid {level + 1} of {len(sequence)}, {grid.cells:,} cells"
        progress.report(f"simulating: laying out {title}{clock.left(level, 0)}")
        with on_threads(1 + grid.cells // _CELLS_A_THREAD):
            run = Run(scenario, grid, run, damped)
            levels.append(run.converge(clock.teller(level, title, run)))
        if level > 0:
            fields = scenario.shown(run.fields())
            yield QUALITIES[level - 1], Solution(levels=tuple(levels), fields=fields, damped=damped)


def _entry(scenario: Scenario, quality: str) -> CacheEntry:
    return CacheEntry("simulation", scenario, quality)


def _for_cache(solution: Solution) -> dict[str, Any]:
    arrays = {name: getattr(solution.fields, name) for name in ARRAYS}
    figures = {"levels": list(map(asdict, solution.levels)), "damped": solution.damped}
    return {**figures, **arrays, **dict(zip("uhz", solution.fields.faces, strict=True))}


def _from_cache(cached: dict[str, Any], scenario: Scenario) -> Solution:
    for level in cached["levels"]:  # JSON has made lists of the tuples
        level["resistance"], level["load_rises"] = Mean(*level["resistance"]), tuple(level["load_rises"])
        level["monitored"] = {name: Mean(*mean) for name, mean in level["monitored"].items()}
    arrays = {name: cached[name] for name in ARRAYS}
    return Solution(
        levels=tuple(Integrals(**level) for level in cached["levels"]),
        fields=Fields(channel=scenario.domain.channel, faces=tuple(cached[axis] for axis in "uhz"), **arrays),
        damped=cached["damped"],
    )


class _Clock:
    """Tells the time left from the work that each grid is expected to take, and the speed so far.

    That speed also chooses the number of threads.
    """

    def __init__(self, works: list[float]) -> None:
        self._works, self._speed = works, 0.0

    def left(self, level: int, done: float) -> str:
        if not self._speed:
            return ""
        # A grid that is slow to converge is taken to have a quarter as much again to go.
        seconds = (max(self._works[level] - done, done / 4) + sum(self._works[level + 1 :])) / self._speed
        return f"; about {progress.duration(seconds)} left"

    def teller(self, level: int, title: str, run: Run) -> Callable[[], None]:
        marks: list[tuple[float, float]] = []
        choice = ThreadChoice(slow_pace=2 * SECONDS_A_CELL_STEP)

        def tell() -> None:
            marks.append((time.monotonic(), run.steps * run.state.grid.cells))
            (start, first), (now, done) = marks[0], marks[-1]
            if now > start:
                self._speed = (done - first) / (now - start)
                before, done_before = marks[-2]
                choice.note((now - before) / (done - done_before))
            progress.report(
                f"simulating: {title}, {run.rule.flow_throughs:.1f} flow-through times{self.left(level, done)}"
            )

        return tell
