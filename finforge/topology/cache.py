"""A section or a volume is optimised once, and then kept in memory and on disk."""

from dataclasses import asdict
from functools import lru_cache

import numpy as np

from finforge.support.cache import Cached, CacheEntry
from finforge.topology.tasks import DuctTrial, OptimisedSection, OptimisedVolume, SectionTask, VolumeTask


@lru_cache(maxsize=16)
def cached_section(task: SectionTask) -> OptimisedSection:
    entry = CacheEntry("topology", task)
    if kept := entry.read():
        figures = kept.figures
        outlines = tuple(tuple(map(np.array, piece)) for piece in figures.pop("outlines"))
        return OptimisedSection(outlines, tuple(figures.pop("history")), **figures)
    from finforge.topology.section.search import search  # its solvers take half a second to import

    result = search(task)
    entry.write(Cached(asdict(result), arrays={}))
    return result


@lru_cache(maxsize=4)
def cached_volume(task: VolumeTask) -> OptimisedVolume:
    entry = CacheEntry("topology", task)
    if kept := entry.read():
        figures = kept.figures
        trials = tuple(DuctTrial(**trial) for trial in figures.pop("trials"))
        history = tuple(figures.pop("history"))
        return OptimisedVolume(distances=kept.arrays["distances"], history=history, trials=trials, **figures)
    from finforge.topology.volume.optimise import optimise

    result = optimise(task)
    figures = asdict(result)
    distances = figures.pop("distances")
    entry.write(Cached(figures, arrays={"distances": distances}))
    return result
