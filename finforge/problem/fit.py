"""The constants of a fitted closure, as plain data. `closures/fitted/forms.py` has their equations."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Constants = Mapping[str, Mapping[str, float]]
"""For each coefficient: its level, and a constant for each ratio that it depends on."""


@dataclass(frozen=True, kw_only=True)
class Fit:
    friction: Constants
    heat: Constants
    conduction: Constants = field(default_factory=dict)
    resistance_error: float
    pressure_error: float
    """Fractions that held for nine in ten of the runs that were left out of the fit, in slow flow."""
    ranges: dict[str, list[float]]
    """The least and the most of each variable, among the runs."""
    runs: int
