"""Figures as text, with no more digits than they have."""

import math
from collections.abc import Mapping
from typing import Any

# The keys that are as uncertain, in proportion, as the resistance is, or as the pressure drop.
_AS_THE_RESISTANCE = ("thermal_resistance_K_W", "resistance_mass_gK_W", "temperature_rise_K", "h_W_m2K", "nusselt")
_AS_THE_PRESSURE = ("pressure_drop_Pa", "ports_pressure_drop_Pa")
_TEMPERATURES = ("_C", "margin_K")
_FRACTIONS = ("resistance_uncertainty", "pressure_uncertainty", "thrust_uncertainty", "energy_imbalance", "share")
_WEIGHED = ("mass_g", "heatsink_mass_g", "motor_mass_kg")
_FEWEST, _USUAL, _MOST = 2, 3, 4


def figure(value: Any) -> str:
    if isinstance(value, list | tuple):
        return " × ".join(map(figure, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return "–" if value is None else str(value)


def rounded(value: float, digits: int = _USUAL) -> str:
    """To that many significant digits, with no exponent."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    value = float(f"{value:.{digits}g}")
    return f"{value:.{max(0, digits - 1 - _place(value))}f}"


def within(value: float, uncertainty: float) -> str:
    """Down to the first digit that is in doubt, or to the next if the uncertainty starts with a 1."""
    if not (value and uncertainty):
        return rounded(value)
    digits = _place(value) - _place(uncertainty / 2) + 1
    return rounded(value, min(max(digits, _FEWEST), _MOST))


def span(low: float, high: float) -> str:
    """A rough range. One figure, if both ends round to it."""
    return " to ".join(dict.fromkeys((rounded(low, _FEWEST), rounded(high, _FEWEST))))


def percent(fraction: float) -> str:
    return f"{fraction:z.1%}" if abs(fraction) < 0.03 else f"{fraction:.0%}"


def figure_of(record: Mapping[str, Any], key: str) -> str:
    """One figure of a record. A rating that states its uncertainty is rounded by it."""
    value = record.get(key)
    if not isinstance(value, float):
        return figure(value)
    if key in _FRACTIONS:
        return percent(value)
    fraction = record.get("resistance_uncertainty")
    if not fraction or key in _WEIGHED:
        return figure(value)
    if key in _AS_THE_RESISTANCE:
        return within(value, fraction * value)
    if key in _AS_THE_PRESSURE:
        return within(value, (record.get("pressure_uncertainty") or fraction) * value)
    if key.endswith(_TEMPERATURES) and key != "outlet_C":
        kelvin = fraction * (record.get("heat_W") or 0) * record["thermal_resistance_K_W"]
        return f"{value:.0f}" if kelvin >= 1 else f"{value:.1f}"
    return rounded(value)


def _place(value: float) -> int:
    """Of its first digit: 0 for units, and -1 for tenths."""
    return math.floor(math.log10(abs(value)))
