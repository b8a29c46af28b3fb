"""Grid sequencing: a scenario on ever finer grids, each started from the one before.

Each grid's result is cached, and so is a run in progress. A finer quality therefore starts where a coarser one ended,
and an interrupted one resumes.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass

from finforge.simulation.extrapolation import Integrals, Solution
from finforge.simulation.fields import Fields
from finforge.simulation.run import DivergedError, Run
from finforge.simulation.scenarios.base import Scenario
from finforge.simulation.setup import SECONDS_A_CELL_STEP, coarseness_of, cost_of, grid_count
from finforge.simulation.snapshot import Snapshot
from finforge.solver.compiling import ThreadChoice, on_threads
from finforge.support import progress
from finforge.support.cache import CacheEntry

_CELLS_A_THREAD = 12_000  # with fewer, a thread spends its time waiting for the others
_SECONDS_A_CHECKPOINT = 20


@dataclass(frozen=True, kw_only=True)
class _Level:
    """One grid, as far as it has been solved. It has no results while its run is in progress."""

    snapshot: Snapshot
    integrals: Integrals | None = None
    fields: Fields | None = None


def solution_of(scenario: Scenario, quality: str) -> Solution:
    return scenario.solution(on_grids, grid_count(quality))


def on_grids(scenario: Scenario, count: int) -> Solution:
    """If a grid diverges, all are solved again with more dissipation, so that they compare.

    Those are cached apart, so a coarser quality keeps the undamped result that it would have on its own.
    """
    try:
        return _solve_levels(scenario, count, damped=False)
    except DivergedError:
        progress.report("simulating: the flow diverged, so it starts again with more damping")
        return _solve_levels(scenario, count, damped=True)


def _solve_levels(scenario: Scenario, count: int, damped: bool) -> Solution:
    clock = _Clock([cost_of(scenario, coarseness_of(number)).work for number in range(count)])
    levels: list[Integrals] = []
    start = None
    for number in range(count):
        entry = _entry(scenario, number, damped)
        level = entry.read_object()
        if not (level and level.integrals):
            title = f"{scenario.title}grid {number + 1} of {count}"
            if level:
                title = f"{title}, resumed"
            level = _solve_level(scenario, number, level.snapshot if level else start, damped, clock, title)
            entry.write_object(level)
        levels.append(level.integrals)
        start = level.snapshot
    return Solution(levels=tuple(levels), fields=level.fields, damped=damped)


def _solve_level(
    scenario: Scenario, number: int, start: Snapshot | None, damped: bool, clock: "_Clock", title: str
) -> _Level:
    grid = scenario.grid(coarseness_of(number))
    title = f"{title}, {grid.cells:,} cells"
    progress.report(f"simulating: laying out {title}{clock.left(number, 0)}")
    with on_threads(1 + grid.cells // _CELLS_A_THREAD):
        run = Run(scenario, grid, start, damped)
        tell, last_saved = clock.teller(number, title, run), time.monotonic()

        def on_block() -> None:
            nonlocal last_saved
            if time.monotonic() - last_saved > _SECONDS_A_CHECKPOINT:
                _entry(scenario, number, damped).write_object(_Level(snapshot=run.snapshot()))
                last_saved = time.monotonic()
            tell()

        integrals = run.converge(on_block)
    return _Level(snapshot=run.snapshot(), integrals=integrals, fields=scenario.shown(run.fields()))


def _entry(scenario: Scenario, number: int, damped: bool) -> CacheEntry:
    return CacheEntry("grid", scenario, number, damped)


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
            if len(marks) > 1 and done > marks[-2][1]:  # a frozen flow takes no steps
                self._speed = (done - first) / (now - start)
                before, done_before = marks[-2]
                choice.note((now - before) / (done - done_before))
            progress.report(
                f"simulating: {title}, {run.history.flow_throughs:.1f} flow-through times{self.left(level, done)}"
            )

        return tell
