"""The files that `rate` and `simulate` write beside their table."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import finforge as ff
from finforge.cli.options import check_table_path, protect_inputs
from finforge.support.errors import bad_value
from finforge.support.files import file_stem
from finforge.support.spreadsheets import write_csv

if TYPE_CHECKING:
    from finforge.result.rating import Rating

_SPICE_SUFFIXES = (".cir", ".lib", ".sub", ".subckt", ".sp", ".spi", ".spice", ".mod", ".inc", ".net", ".ckt", ".txt")


class RatingFiles:
    """It refuses a path before the work that would fill it."""

    def __init__(self, csv: Path | None, spice: Path | None, sources: list[str], designs: list["ff.Design"]) -> None:
        from finforge.design.duty import duty_of

        check_table_path(csv, sources, designs)
        self.csv, self.spice = csv, spice
        self.series: dict[str, Path] = {}
        for design in designs:
            if csv and duty_of(design):
                own = f".{file_stem(design.name)}" if len(designs) > 1 else ""
                self.series[design.name] = csv.with_name(f"{csv.stem}{own}.series.csv")
        self.designs = [_with_impedance(designs, spice)] if spice else designs
        protect_inputs([*filter(None, [csv, spice]), *self.series.values()], sources, designs)

    def write(self, ratings: Sequence["Rating"]) -> list[Path]:
        """Returns the files to name. A table alone needs no word."""
        written = [self.csv] if self.csv and self.series else []
        if self.csv:
            write_csv(self.csv, [rating.to_row() for rating in ratings])
        for rating in ratings:
            if rating.name in self.series and rating.series:
                written.append(rating.series.write_csv(self.series[rating.name]))
            if self.spice:
                written.append(rating.impedance.write_spice(self.spice))
        return written


def _with_impedance(designs: list["ff.Design"], spice: Path) -> "ff.Design":
    """Only a duty cycle finds it. With constant loads, that is the warming up."""
    design, *others = designs
    if others:
        raise bad_value("--spice", str(spice), "it holds one part; give one design")
    if spice.suffix.lower() not in _SPICE_SUFFIXES:
        raise bad_value("--spice", str(spice), "it names the subcircuit to write; end it in .cir or .lib")
    if not (design.source or design.stator) or design.drive:
        fix = (
            "its pins are the sources or a stator's layers, with no [drive]; for the whole face, --set source.power=10"
        )
        raise bad_value("--spice", str(spice), fix)
    return design if design.duty else design.replace({"duty": ff.Duty()})
