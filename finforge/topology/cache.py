"""A section or a volume is optimised once, and then kept in memory and on disk."""

from dataclasses import asdict
from functools import lru_cache

import numpy as np

from finforge.support.cache import CacheEntry
from finforge.topology.tasks import DuctTrial, OptimisedSection, OptimisedVolume, SectionTask, VolumeTask


@lru_cache(maxsize=16)
def cached_section(task: SectionTask) -> OptimisedSection:
    entry = CacheEntry("topology", task)
    if kept := entry.read():
        outlines = tuple(tuple(map(np.array, piece)) for piece in kept.pop("outlines"))
        return OptimisedSection(outlines, tuple(kept.pop("history")), **kept)
    from finforge.topology.section.search import search  # its solvers take half a second to import

    result = search(task)
    entry.write(asdict(result))
    return result


@lru_cache(maxsize=4)
def cached_volume(task: VolumeTask) -> OptimisedVolume:
    entry = CacheEntry("topology", task)
    if kept := entry.read():
        trials = tuple(DuctTrial(**trial) for trial in kept.pop("trials"))
        return OptimisedVolume(history=tuple(kept.pop("history")), trials=trials, **kept)
    from finforge.topology.volume.optimise import optimise

    result = optimise(task)
    entry.write(asdict(result))
    return result
