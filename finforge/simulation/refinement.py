"""A case on ever finer grids, each started from the one before."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from finforge.simulation.case import Case
from finforge.simulation.extrapolation import extrapolated
from finforge.simulation.fields import Fields
from finforge.simulation.layout import fluid_grid
from finforge.simulation.open_fields import near_the_part
from finforge.simulation.open_run import run_of
from finforge.simulation.resolution import QUALITIES, SECONDS_A_CELL_STEP, cost_of, ladder
from finforge.simulation.run import Figures, Run
from finforge.solver.compiling import ThreadChoice, on_threads
from finforge.solver.grid import INNER, UP
from finforge.support import progress
from finforge.thermal.units import MM

_CELLS_A_THREAD = 12_000  # with fewer, a thread spends its time waiting for the others


@dataclass(frozen=True, kw_only=True)
class Solution:
    rungs: tuple[Figures, ...]
    """From the coarsest grid to the finest."""
    fields: Fields
    """On the finest grid."""
    face_rise: float
    """K/W: what a temperature of 1 in the fields stands for, for each watt into the part."""
    damped: bool
    """Whether the flow was solved with more numerical diffusion, since it diverged without."""

    @property
    def figures(self) -> Figures:
        return extrapolated(self.rungs)

    @property
    def finest(self) -> Figures:
        return self.rungs[-1]


def solutions(case: Case, quality: str) -> Iterator[tuple[str, Solution]]:
    """Each quality up to this one, as it is reached. Raises DivergedError."""
    rungs = ladder(quality)
    clock = _Clock([cost_of(case, coarseness).work for coarseness in rungs])
    run, found = None, []
    for rung, coarseness in enumerate(rungs):
        grid = fluid_grid(case, coarseness)
        title = f"grid {rung + 1} of {len(rungs)}, {grid.cells:,} cells"
        progress.report(f"simulating: laying out {title}{clock.left(rung, 0)}")
        with on_threads(1 + grid.cells // _CELLS_A_THREAD):
            run = run_of(case, grid, run)
            found.append(run.settle(clock.teller(rung, title, run)))
        if rung > 0:
            face_rise = case.share / run.heatings[-1].power
            fields = near_the_part(_fields(run), case) if case.open_air else _fields(run)
            solution = Solution(rungs=tuple(found), fields=fields, face_rise=face_rise, damped=case.damped)
            yield QUALITIES[rung - 1], solution


def _fields(run: Run) -> Fields:
    skinned = run.metal.grid
    under = int(np.searchsorted(skinned.centres[UP], run.grid.faces[UP][0]))
    means = np.where(run.interface.is_fluid[INNER] > 0, run.mean_fields(), np.float32(np.nan))
    padding = [(0, 0), (0, 0), (under, skinned.shape[UP] - run.grid.shape[UP] - under), (0, 0)]
    means = np.pad(means, padding, constant_values=np.nan)
    metal = run.metal.as_field(run.heatings[-1].temperatures)
    return Fields(
        channel=run.case.channel,
        faces=skinned.faces,
        velocity=means[:3] * MM,
        pressure=means[3] * (run.case.fluid.density * MM**2),
        fluid_temperature=means[4],
        metal_temperature=np.where(np.isnan(means[4]), metal, np.float32(np.nan)),
    )


class _Clock:
    """Tells the time left from the work that each grid is expected to take, and the speed so far.

    That speed also chooses the number of threads.
    """

    def __init__(self, works: list[float]) -> None:
        self._works, self._speed = works, 0.0

    def left(self, rung: int, done: float) -> str:
        if not self._speed:
            return ""
        # A grid that is slow to settle is taken to have a quarter as much again to go.
        seconds = (max(self._works[rung] - done, done / 4) + sum(self._works[rung + 1 :])) / self._speed
        return f"; about {progress.duration(seconds)} left"

    def teller(self, rung: int, title: str, run: Run) -> Callable[[float], None]:
        marks: list[tuple[float, float]] = []
        choice = ThreadChoice(slow_pace=2 * SECONDS_A_CELL_STEP)

        def tell(passages: float) -> None:
            marks.append((time.monotonic(), run.steps * run.grid.cells))
            (start, first), (now, done) = marks[0], marks[-1]
            if now > start:
                self._speed = (done - first) / (now - start)
                before, done_before = marks[-2]
                choice.note((now - before) / (done - done_before))
            progress.report(f"simulating: {title}, {passages:.1f} passages{self.left(rung, done)}")

        return tell
