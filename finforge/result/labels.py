"""What people read in place of each key of a rating, on the command line, in pages and in notebooks."""

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from finforge.support.digits import figure_of, span
from finforge.support.labels import labelled_rows

if TYPE_CHECKING:  # the command line imports this module before it needs numpy
    from finforge.result.rating import Rating

RATING = {
    "thermal_resistance_K_W": ("thermal resistance", "K/W"),
    "resistance_uncertainty": ("  its uncertainty", "±"),
    "heatsink_mass_g": ("heatsink mass", "g"),
    "resistance_mass_gK_W": ("resistance × mass", "g·K/W"),
    "pressure_drop_Pa": ("pressure drop", "Pa"),
    "pressure_uncertainty": ("  its uncertainty", "±"),
    "ports_pressure_drop_Pa": ("of which ports and headers", "Pa"),
    "flow_unevenness": ("unevenness of the flow", ""),
    "uneven_flow_K": ("  what that costs a source", "K"),
    "fluid": ("coolant", ""),
    "flow_L_min": ("flow through this part", "L/min"),
    "flow_m3_h": ("flow through this part", "m³/h"),
    "total_flow_m3_h": ("flow through the whole heatsink", "m³/h"),
    "velocity_m_s": ("mean velocity", "m/s"),
    "bypass_fraction": ("fraction of the stream that escapes", ""),
    "heat_W": ("heat through this part", "W"),
    "outlet_C": ("outlet temperature", "°C"),
    "temperature_rise_K": ("temperature rise", "K"),
    "casing_fraction": ("fraction that leaves by the casing", ""),
    "radiated_fraction": ("fraction that is radiated", ""),
    "h_W_m2K": ("h", "W/m²/K"),
    "nusselt": ("Nu", ""),
    "reynolds": ("Re", ""),
    "prandtl": ("Pr", ""),
    "rayleigh": ("Ra", ""),
    "fin_efficiency": ("fin efficiency", ""),
    "heat_load_W": ("most heat that this part may carry", "W"),
    "current_density_A_mm2": ("current density", "A/mm²"),
    "motor_mass_kg": ("motor mass", "kg"),
    "k_j_A_mm2_kg": ("k_j", "A/mm²/kg"),
    "thrust_to_weight": ("thrust to weight", ""),
    "thrust_uncertainty": ("  its uncertainty", "±"),
    "thrust_N": ("thrust", "N"),
    "wash_m_s": ("wash", "m/s"),
    "drive_current_A": ("current that the drive can hold", "A"),
    "drive_loss_W": ("the drive's loss at that current", "W"),
    "drive_winding_C": ("its winding at that current", "°C"),
    "drive_mass_kg": ("drive mass, with the heatsink", "kg"),
    "loss_W": ("the motor's loss", "W"),
    "hot_spot_C": ("hot spot", "°C"),
    "duration_s": ("duty cycle", "s"),
    "max_C": ("  greatest temperature over time", "°C"),
    "max_at_s": ("  reached at", "s"),
    "time_to_limit_s": ("  time to a limit, from cold", "s"),
    "max_metal_C": ("  greatest on the mounting face", "°C"),
    "hot_spot_margin_K": ("margin to the stator's limit", "K"),
    "max_loss_W": ("most loss within the limit", "W"),
    "max_current_A": ("most current within the limit", "A"),
    "internal_resistance_K_W": ("hot spot to bore", "K/W"),
    "stator_outlet_C": ("the stator's coolant leaves at", "°C"),
    "stator_pressure_drop_Pa": ("its pressure drop", "Pa"),
    "quality": ("quality", ""),
    "cells": ("cells", ""),
    "steady": ("steady flow", ""),
    "energy_imbalance": ("heat unaccounted for", ""),
}
AS_PRINTED = {
    "printed_roughness": ("as printed, a rough guide: Ra", "µm"),
    "printed_resistance": ("  thermal resistance", "K/W"),
    "printed_pressure": ("  pressure drop", "Pa"),
    "printed_flow_L_min": ("  flow through this part", "L/min"),
    "printed_flow_m3_h": ("  flow through this part", "m³/h"),
    "printed_hottest": ("  hottest source or winding", "°C"),
}
LAYER = {
    "max_C": ("hottest", "°C"),
    "mean_C": ("mean", "°C"),
    "share": ("share of the rise", ""),
    "max_over_time_C": ("greatest over time", "°C"),
}
SOURCE = {
    "base_C": ("mean of the base under it", "°C"),
    "temperature_C": ("temperature", "°C"),
    "peak_C": ("at its hottest point", "°C"),
    "max_C": ("greatest over time", "°C"),
    "max_at_s": ("reached at", "s"),
    "time_to_limit_s": ("time to its limit, from cold", "s"),
    "margin_K": ("margin to its limit", "K"),
}
NO_VERDICT = "no verdict: this is outside what the model was tested on, and its ± is assumed."

_STEADY = (
    "heat_W", "outlet_C", "temperature_rise_K", "loss_W", "hot_spot_C", "max_loss_W", "max_current_A",
    "base_C", "temperature_C", "peak_C",
)  # fmt: skip


def steady_marked(labels: Mapping[str, tuple[str, str]], ratings: Sequence["Rating"]) -> dict[str, tuple[str, str]]:
    """Beside a duty cycle's figures, a steady one says what it is."""
    marked = _STEADY if any(rating.duty for rating in ratings) else ()
    return {key: (f"{label}, if steady" if key in marked else label, unit) for key, (label, unit) in labels.items()}


def rating_rows(ratings: Sequence["Rating"]) -> list[list[str]]:
    """The `labelled_rows` of their figures, their sources' and those as printed."""
    records = [without_verdict(each.to_row(), is_tested=each.is_tested) | as_printed_cells(each) for each in ratings]
    names = dict.fromkeys(source.name for rating in ratings for source in rating.sources)
    of_sources = {
        f"sources.{name}.{key}": (f"source {name}: {label}", unit)
        for name in names
        for key, (label, unit) in steady_marked(SOURCE, ratings).items()
    }
    return labelled_rows(records, steady_marked(RATING, ratings) | of_sources | AS_PRINTED)


def as_printed_cells(rating: "Rating") -> dict[str, str]:
    """For the rows of AS_PRINTED. A flow that printing does not change makes no row."""
    printed = rating.as_printed
    if printed is None:
        return {}
    cells = {
        "printed_roughness": f"{printed.roughness_um:g}" + (", assumed" if printed.roughness_assumed else ""),
        "printed_resistance": span(*printed.thermal_resistance_K_W),
        "printed_pressure": span(*printed.pressure_drop_Pa),
    }
    if printed.flow_m3_h.low != rating.flow_m3_h:
        key, per_m3_h = ("L_min", rating.flow_L_min / rating.flow_m3_h) if rating.flow_L_min else ("m3_h", 1)
        cells[f"printed_flow_{key}"] = span(*(flow * per_m3_h for flow in printed.flow_m3_h))
    if printed.hottest_C:
        cells["printed_hottest"] = " to ".join(dict.fromkeys(f"{celsius:.0f}" for celsius in printed.hottest_C))
    return cells


def without_verdict(record: Mapping[str, Any], *, is_tested: bool) -> dict[str, Any]:
    """For a table. A margin reads as a verdict, so an untested model shows none."""
    margins = [] if is_tested else [key for key in record if key.endswith("margin_K") and record[key] is not None]
    return {**record, **dict.fromkeys(margins, "no verdict")}


_OF_A_CHOICE = {
    "thermal_resistance_K_W": ("resistance", "K/W"),
    "resistance_uncertainty": ("±", ""),
    "heatsink_mass_g": ("mass", "g"),
    "pressure_drop_Pa": ("pressure drop", "Pa"),
    "hottest_C": ("hottest", "°C"),
}
_OF_A_GOAL = {"resistance-mass": "resistance_mass_gK_W", "kj": "k_j_A_mm2_kg", "thrust-to-weight": "thrust_to_weight"}


def choice_columns(rows: Sequence[Mapping[str, Any]], goal: str) -> dict[str, tuple[str, str]]:
    """The label and unit of each figure by which the candidates are compared."""
    columns = {key: label for key, label in _OF_A_CHOICE.items() if any(row[key] is not None for row in rows)}
    return columns | {_OF_A_GOAL[goal]: RATING[_OF_A_GOAL[goal]]} if goal in _OF_A_GOAL else columns


def choice_cells(rows: Sequence[Mapping[str, Any]], keys: Collection[str]) -> list[list[str]]:
    """For each candidate: its kind, its sizes, its standing, and those figures."""
    return [[row["kind"], row["sizes"], row["standing"], *(figure_of(row, key) for key in keys)] for row in rows]
