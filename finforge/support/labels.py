"""What people read in place of each key of the metrics, and the rows of any table of keys."""

from collections.abc import Mapping, Sequence
from typing import Any

from finforge.support.digits import figure_of

METRICS = {
    "wetted_area_mm2": ("wetted area", "mm²"),
    "exposed_area_mm2": ("exposed area", "mm²"),
    "flow_volume_mm3": ("flow volume", "mm³"),
    "fin_volume_mm3": ("fin volume", "mm³"),
    "solid_volume_mm3": ("solid volume", "mm³"),
    "mass_g": ("mass", "g"),
    "heatsink_mass_g": ("of which heatsink", "g"),
    "fittings_mass_g": ("of which fittings", "g"),
    "frame_mass_g": ("of which frame", "g"),
    "stock_mass_g": ("of which machining stock", "g"),
    "porosity": ("porosity", ""),
    "hydraulic_diameter_mm": ("hydraulic diameter", "mm"),
    "frontal_area_mm2": ("frontal area", "mm²"),
    "min_flow_area_mm2": ("narrowest flow area", "mm²"),
    "sealed_pockets": ("sealed pockets", ""),
    "removed_pieces": ("loose pieces removed", ""),
}


def metric_labels(records: list[dict[str, Any]]) -> dict[str, tuple[str, str]]:
    """The heatsink's own mass is worth a row only beside a frame's or the stock's."""
    split = any(record["frame_mass_g"] or record["stock_mass_g"] for record in records)
    return {key: label for key, label in METRICS.items() if split or key != "heatsink_mass_g"}


def labelled_rows(records: Sequence[Mapping[str, Any]], labels: Mapping[str, tuple[str, str]]) -> list[list[str]]:
    """For each key that some record has: its label, its unit, and each record's figure. Zeros alone make no row."""
    shown = [key for key in labels if any(record.get(key) or record.get(key) is False for record in records)]
    return [[*labels[key], *(figure_of(record, key) for record in records)] for key in shown]
