"""From a task to its section. The optimiser finds only a local best, so it starts from several places."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from finforge.geometry.channel import Array
from finforge.support import progress
from finforge.topology.section.cross_section import CrossSection
from finforge.topology.section.density import SHARPNESS, DensityModel
from finforge.topology.section.outline import Tracer, fraction, loops, polygons
from finforge.topology.section.physics import best_straight_fins, resistance
from finforge.topology.tasks import OptimisedSection, SectionTask

_MOST_CELLS = 12_000
_STEPS = 50
_MOST_WORK = 16_000  # cells, summed over the ribbed starts


def search(task: SectionTask) -> OptimisedSection:
    channel = task.channel
    pixel = max(min(task.min_wall, task.min_gap) / 5, math.sqrt(channel.frontal_area / 2 / _MOST_CELLS))
    model = DensityModel(task, CrossSection.of(channel, pixel))

    progress.report("optimising fins: trying ribbed starts")
    ribbed = sorted(_ribs(task, model.grid), key=lambda start: _rank(task, _finished(model, start)))
    starts = [(start, SHARPNESS[2:]) for start in ribbed[: min(3, max(1, _MOST_WORK // model.grid.size))]]
    starts.append((np.full(model.grid.size, 0.5), SHARPNESS))  # even grey favours no shape
    found = [s for k, start in enumerate(starts, 1) for s in _run(model, *start, f"start {k} of {len(starts)}")]
    best = min(found, key=lambda section: _rank(task, section))
    progress.report("rating straight fins of the same mass")
    return replace(best, straight_resistance=best_straight_fins(task, best.solid_fraction) if best.outlines else None)


def _rank(task: SectionTask, section: OptimisedSection) -> tuple[float, float]:
    return max(abs(section.solid_fraction - task.solid_fraction), 0.01), section.resistance


def _run(model: DensityModel, design: Array, stages: tuple[int, ...], title: str) -> Iterator[OptimisedSection]:
    """The outline after each of the last two stages. The optimiser does not see the least gap, so either may win."""
    history: list[float] = []

    def on_step(value: float) -> None:
        history.append(value)
        progress.report(f"optimising fins: {title}, step {len(history)}")

    for sharpness in stages:
        design = model.optimise(design, sharpness, _STEPS, on_step)
        if sharpness in stages[-2:]:
            yield replace(_finished(model, design), history=tuple(history))


def _finished(model: DensityModel, design: Array) -> OptimisedSection:
    task = model.task
    outlines = loops(Tracer(task, model.grid, model.smooth(design.clip(model.lower, model.upper))).fitted(), task)
    shape = polygons(outlines)
    return OptimisedSection(outlines, (), fraction(shape, task.channel), resistance(task, shape, task.channel), None)


def _ribs(task: SectionTask, grid: CrossSection) -> Iterator[Array]:
    """Spokes, and herringbones, whose gaps do not widen outward. All hold about the metal asked for."""
    channel, (h, u) = task.channel, grid.centres
    finest = max(1.1 * task.min_wall / task.solid_fraction, task.min_wall + task.min_gap)

    def ribs(distance: Array, pitch: float) -> Array:
        inside = max(task.solid_fraction * pitch, 1.15 * task.min_wall) / 2 - distance
        return (0.5 + inside / grid.steps[0]).clip(0.05, 1)

    most = max(
        1,
        min(
            channel.width / finest + 1,
            channel.width * float(channel.scale_factor(0)) / (task.min_wall + task.min_gap),
        ),
    )
    for count in range(max(1, int(most) - 1), int(most) + 1):
        pitch = channel.width / count
        yield ribs(channel.to_section(np.abs((u + pitch / 2 * (count % 2)) % pitch - pitch / 2), h)[:, 0], pitch)
    if channel.curvature:
        from_edge, from_middle = channel.to_section(channel.width / 2 - u, h)[:, 0], channel.to_section(u, h)[:, 0]
        for pitch in finest * np.array([1, 1.07, 1.15, 1.3, 1.6]):
            # The trunk ends at the last fork.
            trunk = np.where(
                from_edge + from_middle < (from_edge.max() / pitch + 0.5) // 1 * pitch - pitch / 2,
                from_middle / 1.4,
                np.inf,
            )
            yield ribs(np.minimum(np.abs(from_edge % pitch - pitch / 2), trunk), pitch)
