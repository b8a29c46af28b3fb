"""Each family's constants, how far they have been from runs that they were not fitted to, and where those runs lie.

`scripts/closure_fit.py` writes `fits.json`.
"""

import json
import math
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from finforge.closures.error_bands import ErrorBand, Ratios
from finforge.problem.fit import Fit
from finforge.structures.base import Structure
from finforge.structures.lattices import StrutLattice
from finforge.structures.pins import PinBank, Pins
from finforge.structures.tpms import PeriodicSurface
from finforge.support.notices import Notice

FAST_FROM, FAST_WIDENING = 400, 1.4
"""Past this Re the flow sheds eddies, and both the fits and the runs scatter this many times more."""
_A_STEP = 0.1  # assumed: the uncertainty that each step past the runs adds
_TELLING, _UNTESTED = 0.4, 2.5  # steps


class _Variable(NamedTuple):
    subject: str
    step: float
    """As far past the runs as is worth `_A_STEP`."""
    is_safe_under: bool = False
    is_safe_over: bool = False
    """Where the form has the right limit."""


_VARIABLES = {
    "reynolds": _Variable("Re", math.log(2), is_safe_under=True),
    "peclet": _Variable("Re × Pr", math.log(4), is_safe_under=True),
    "prandtl": _Variable("Pr", math.log(2.5)),
    "count": _Variable("the length, in passages,", math.log(1.6), is_safe_over=True),
    "solid": _Variable("the solid fraction", 0.08),
    "elongation": _Variable("the cell's length over its width", math.log(1.3)),
    "flatness": _Variable("the cell's departure from a square section", 0.4, is_safe_under=True),
    "tallness": _Variable("the cell over the height", 0.08, is_safe_under=True),
    "hole": _Variable("the hole over the cell", math.log(1.25)),
    "wedge": _Variable("the height over the radius", 0.3, is_safe_under=True),
    "walls": _Variable("the passage over the height", 0.12, is_safe_under=True),
    "tightness": _Variable("the pin over the gap", math.log(1.6)),
    "contraction": _Variable("the speed-up between the pins", math.log(1.3)),
    "wake": _Variable("the rows' pitch over the pin", math.log(1.6)),
    "slenderness": _Variable("the pin's length over its width", math.log(1.6)),
    "slits": _Variable("the slits' frequency", math.log(2), is_safe_under=True),
    "opening": _Variable("the slit over the gap", math.log(2), is_safe_under=True),
    "bluntness": _Variable("the fin over the gap", math.log(2)),
    "slope": _Variable("the waves' slope", math.log(1.4), is_safe_under=True),
    "bends": _Variable("the gap over the wavelength", math.log(1.6)),
    "corners": _Variable("the sharpness of the pins' corners", 0.2),
    "dimple_depth": _Variable("the dimples' depth over their diameter", math.log(1.4), is_safe_under=True),
    "dimple_size": _Variable("the dimples' diameter over the gap", math.log(1.6)),
    "coverage": _Variable("the dimples' share of the flank", math.log(1.4), is_safe_under=True),
}


def family_name(structure: Structure) -> str:
    """A cell or a surface that has no runs, such as the user's own, takes its group's."""
    if isinstance(structure, PinBank):
        name = structure.section if isinstance(structure, Pins) and structure.section != "round" else structure.kind
        return f"{name}-{'staggered' if structure.staggered and structure.rows > 1 else 'in-line'}"
    name = f"{structure.kind}-{structure.form}" if isinstance(structure, PeriodicSurface) else structure.kind
    return name if name in _table() else group_name(structure)


def is_borrowed(structure: Structure) -> bool:
    return family_name(structure) == group_name(structure)


def group_name(structure: Structure) -> str:
    """Of a cellular structure."""
    is_skeleton = isinstance(structure, PeriodicSurface) and structure.form == "skeletal"
    return "struts" if is_skeleton or isinstance(structure, StrutLattice) else "sheets"


@cache
def fit_named(name: str) -> Fit:
    return Fit(**_table()[name])


@cache
def _table() -> dict[str, Any]:
    return dict(json.loads((files(__package__) / "fits.json").read_text("utf-8")))


def place_of(shape: Mapping[str, float], *, reynolds: float, prandtl: float, count: float = 1.0) -> dict[str, float]:
    """A case, in the variables of a fit's `ranges`."""
    numbers = {"reynolds": reynolds, "peclet": reynolds * prandtl, "prandtl": prandtl, "count": count}
    place = {name: math.log(number) for name, number in numbers.items()} | dict(shape)
    return {name: value for name, value in place.items() if name in _VARIABLES}


def held_within(fit: Fit, shape: Mapping[str, float]) -> dict[str, float]:
    """A power law of a ratio has no right limit, so past the runs it keeps the value that it has at their edge."""
    steps = _steps_outside(fit, shape)
    return {
        name: value - steps[name] * _VARIABLES[name].step if name in steps else value for name, value in shape.items()
    }


def band_at(fit: Fit, place: Mapping[str, float]) -> ErrorBand:
    widening = FAST_WIDENING if place["reynolds"] > math.log(FAST_FROM) else 1.0
    outside = _A_STEP * math.hypot(*_steps_outside(fit, place).values())
    resistance, pressure = (
        Ratios.within(math.hypot(widening * own, outside)) for own in (fit.resistance_error, fit.pressure_error)
    )
    return ErrorBand(resistance=resistance, pressure=pressure, most_reynolds=math.inf, most_prandtl=math.inf)


def range_warnings(fit: Fit, place: Mapping[str, float]) -> Iterator[Notice]:
    steps = _steps_outside(fit, place)
    name = max(steps, key=lambda each: abs(steps[each]))
    subject = _VARIABLES[name].subject
    where = f"{'over' if steps[name] > 0 else 'under'} that of the runs behind the closure"
    if abs(steps[name]) > _UNTESTED:
        yield Notice("outside-model-range", f"{subject} is far {where}; use `finforge simulate`")
    elif abs(steps[name]) > _TELLING:
        yield Notice("extrapolated", f"{subject} is {where}, so the uncertainty is wider")


def _steps_outside(fit: Fit, place: Mapping[str, float]) -> dict[str, float]:
    """Negative under the runs."""
    steps = {}
    for name in [name for name in fit.ranges if name in place]:
        variable, value, (low, high) = _VARIABLES[name], place[name], fit.ranges[name]
        under = 0.0 if variable.is_safe_under else min(value - low, 0.0)
        over = 0.0 if variable.is_safe_over else max(value - high, 0.0)
        steps[name] = (under + over) / variable.step
    return steps
