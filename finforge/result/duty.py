"""What a duty cycle finds. Plain data, light to import; docs/how-to/duty-cycles.md defines it."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from finforge.geometry.channel import Array
from finforge.support.deferred import Deferred
from finforge.support.files import replacing
from finforge.support.spreadsheets import heading_line

if TYPE_CHECKING:
    from finforge.result.impedance import Impedance


@dataclass(frozen=True, kw_only=True, eq=False)
class Series:
    """A row for each instant. One that stands twice is a step."""

    time_s: Array
    loads_W: dict[str, Array]
    temperatures_C: dict[str, Array]
    limits_C: dict[str, float]
    heat_out_W: Array
    """From the heatsink's metal into its fluid."""

    def to_columns(self) -> dict[str, Array]:
        return {
            "time_s": self.time_s,
            **{f"{name}.load_W": watts for name, watts in self.loads_W.items()},
            **{f"{name}.temperature_C": celsius for name, celsius in self.temperatures_C.items()},
            "heat_out_W": self.heat_out_W,
        }

    def write_csv(self, path: str | os.PathLike[str]) -> Path:
        columns = self.to_columns()
        formats = ["%.12g"] + ["%.6g"] * (len(columns) - 1)
        with replacing(Path(path)) as draft, draft.open("w", encoding="utf-8", newline="") as file:
            file.write(heading_line(columns))
            np.savetxt(file, np.column_stack(list(columns.values())), fmt=formats, delimiter=",", newline="\r\n")
        return Path(path)


@dataclass(frozen=True, kw_only=True)
class DutyResult:
    max_C: float
    max_at_s: float
    time_to_limit_s: float | None
    duration_s: float
    is_periodic: bool
    max_metal_C: float
    max_heat_W: float
    impedance: "Impedance" = field(repr=False, compare=False)
    deferred_series: Deferred[Series] = field(repr=False, compare=False)
    """A sizing keeps hundreds of ratings, and reads the series of none."""
