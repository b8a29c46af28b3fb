"""The wall or strut that gives a porosity, found on the real clipped part."""

from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from finforge.design.layout import channel_of
from finforge.design.model import Design
from finforge.part.metrics import Metrics
from finforge.structures.cellular import Cellular
from finforge.support import progress

_AIM = 0.0005  # the search stops this near the target
_PROMISE = 0.005  # and is refused if it ends further off than this
_MOST_TRIALS = 24
_DIGITS = 4  # of a size in mm, as the metrics file gives it


class _Measured(Protocol):
    metrics: Metrics


Built = TypeVar("Built", bound=_Measured)


def meet_porosity(design: Design, build: Callable[[Design], Built]) -> Built:
    """What `build` makes of the design, with a size in place of its porosity target if it has one."""
    structure = design.structure
    if not isinstance(structure, Cellular) or structure.porosity is None:
        return build(design)
    target = structure.porosity
    trials = _Trials(design, structure, target, build)

    least, most = structure.size_range(channel_of(design))
    least, most = round(least + 1e-4, _DIGITS), round(0.995 * most, _DIGITS)  # both just inside what the keys allow
    guess = least + (most - least) * 0.8 * (1 - target) ** 0.8  # a rough fit over the built-in cells
    size = _falling_root(trials.excess, least, most, guess)
    if trials.nearest and abs(trials.excess(size)) <= _PROMISE:
        return trials.nearest

    if trials.excess(most) < 0 < trials.excess(least):
        fix = f"near {structure.size_key} = {size:.3g} pockets seal or pieces fall away, and porosity jumps past it"
        raise structure.refuse("porosity", f"{fix}; {trials.excess(size) + target:.3f} can be had")
    lowest, highest = trials.excess(most) + target, trials.excess(least) + target
    raise structure.refuse("porosity", f"out of reach; this cell in this envelope gives {lowest:.3f} to {highest:.3f}")


class _Trials(Generic[Built]):
    """Builds each size once, and keeps only the part that came nearest."""

    def __init__(self, design: Design, structure: Cellular, target: float, build: Callable[[Design], Built]) -> None:
        self._design, self._structure, self._target, self._build = design, structure, target, build
        self._excesses: dict[float, float] = {}
        self.nearest: Built | None = None

    def excess(self, size: float) -> float:
        """The porosity at this size, less the target."""
        if size not in self._excesses:
            progress.report(f"seeking porosity {self._target:g}: trying {self._structure.size_key} = {size:.3f}")
            part = self._build(self._design.model_copy(update={"structure": self._structure.sized(size)}))
            excess = min(part.metrics.porosity, 1.0) - self._target
            if all(abs(excess) < abs(earlier) for earlier in self._excesses.values()):
                self.nearest = part
            self._excesses[size] = excess
        return self._excesses[size]


def _falling_root(excess: Callable[[float], float], least: float, most: float, size: float) -> float:
    """Secant steps kept inside a shrinking bracket. The ends are slow to build, so they are tried only at need."""
    low, high = least, most
    tried: list[float] = []
    while len(tried) < _MOST_TRIALS:
        size = round(size, _DIGITS)
        if size in tried:
            break
        tried.append(size)
        if abs(excess(size)) < _AIM:
            break
        if excess(size) > 0:
            low = size
        else:
            high = size
        slope = -1 / (most - least)
        if len(tried) > 1 and excess(size) != excess(tried[-2]):
            slope = (excess(size) - excess(tried[-2])) / (size - tried[-2])
        size = min(max(size - excess(size) / slope, least), most)
        if not low <= size <= high or round(size, _DIGITS) in tried:
            size = (low + high) / 2
    return min(tried, key=lambda size: abs(excess(size)))
