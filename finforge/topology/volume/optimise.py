"""From a task to finished fins: choose a start, descend from it, finish its surface, and try that in a duct."""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from finforge.geometry.channel import Array
from finforge.support import progress
from finforge.topology.mma import MovingAsymptotes
from finforge.topology.standard_air import AIR_DENSITY
from finforge.topology.tasks import DuctTrial, OptimisedVolume, VolumeTask
from finforge.topology.volume.objective import CLOSE, ROUGH, Cooler, Density
from finforge.topology.volume.postprocess import Finisher
from finforge.topology.volume.seeds import Seeds
from finforge.topology.volume.space import Space

SHARPNESSES = (8.0, 12.0, 16.0, 24.0)
STEPS_AT_EACH = 15
_TRIAL_PRESSURES = (1 / 16, 1 / 4, 1, 4)  # times the task's
_IDEAL_METAL = 100  # times the real one's conductivity


def optimise(task: VolumeTask) -> OptimisedVolume:
    with threadpool_limits(1):  # more threads would add in another order, and the descent magnifies rounding
        space = Space.of(task)
        cooler, seeds = Cooler(space, task.pressure, task.channel.conductivity), Seeds(task, space)
        start = _best_start(task, cooler, seeds)
        end, history, inexact_steps = _descend(task, cooler, start, seeds.bounds())

        progress.report("optimising the fins: finishing the surface")
        finished = []
        for design in (start, end):  # finishing may cost the end more than it gained
            density = Density(design, SHARPNESSES[-1], task, space)
            finisher = Finisher(task, density.smooth)
            distances = finisher.with_fraction(min(task.solid_fraction, density.fraction))
            fraction, metal = finisher.fraction(distances), finisher.fractions(distances)
            conductance = cooler.conductance(metal, CLOSE)
            finished.append((fraction <= task.solid_fraction, conductance, fraction, distances, cooler.converged))
        _, conductance, fraction, distances, converged = max(finished, key=lambda result: result[:2])
        return OptimisedVolume(
            distances=distances.astype(np.float32),
            solid_fraction=fraction,
            history=history,
            resistance=1 / (2 * conductance),
            converged=converged,
            inexact_steps=inexact_steps,
            trials=duct_trials(task, finisher.fractions(distances)),
        )


def _best_start(task: VolumeTask, cooler: Cooler, seeds: Seeds) -> Array:
    starts, conductances = [seed.clip(*seeds.bounds()) for seed in seeds], []
    for number, start in enumerate(starts, 1):
        progress.report(f"optimising the fins: trying start {number} of {len(starts)}")
        conductances.append(cooler.conductance(start, ROUGH))
    return starts[int(np.argmax(conductances))]


def _descend(
    task: VolumeTask, cooler: Cooler, design: Array, bounds: tuple[Array, Array]
) -> tuple[Array, tuple[float, ...], int]:
    """The last design, the resistance of a pitch at each step, and how many steps' solves did not converge."""
    asymptotes, history, inexact_steps = MovingAsymptotes(*bounds), [], 0
    schedule = np.repeat(SHARPNESSES, STEPS_AT_EACH)
    for number, sharpness in enumerate(schedule, 1):
        progress.report(f"optimising the fins: step {number} of {len(schedule)}")

        def is_light(candidate: Array, sharpness: float = sharpness) -> bool:
            return Density(candidate, sharpness, task, cooler.space).fraction <= task.solid_fraction

        density = Density(design, sharpness, task, cooler.space)
        conductance = cooler.conductance(density.metal, ROUGH)
        history.append(1 / (2 * conductance))
        gain = density.back(cooler.gradient(ROUGH)) / conductance
        inexact_steps += not cooler.converged
        design = asymptotes.step(design, gain, density.back(density.weights), is_light)
    return design, tuple(history), inexact_steps


def duct_trials(task: VolumeTask, metal: Array) -> tuple[DuctTrial, ...]:
    """From the slowest to the fastest."""
    channel = task.channel
    space, trials = Space.of(replace(task, in_stream=False)), []
    for fraction in _TRIAL_PRESSURES:
        progress.report(f"optimising the fins: solving them at {fraction * task.pressure:.3g} Pa")
        cooler = Cooler(space, fraction * task.pressure, channel.conductivity)
        real = cooler.conductance(metal, CLOSE)
        converged = cooler.converged
        cooler.conductivity *= _IDEAL_METAL
        approach = float((cooler.flow.inlet @ cooler.flow.velocity).sum()) / (channel.frontal_area / 2) / 1000
        trials.append(
            DuctTrial(
                approach=approach,
                pressure_drop=fraction * task.pressure - AIR_DENSITY * approach**2 / 2,
                conductance=2 * real,
                ideal_conductance=2 * cooler.conductance(metal, CLOSE),
                converged=converged and cooler.converged,
            )
        )
    return tuple(trials)
