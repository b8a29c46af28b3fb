"""One case of a sweep: what a worker is given, and the row that it gives back."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from finforge.design.fingerprint import fingerprint
from finforge.design.model import Design
from finforge.part.part import Part, build
from finforge.printability.check import check
from finforge.result.estimates import hottest
from finforge.result.rating import Rating
from finforge.study.faults import known_faults
from finforge.support.cache import key_of
from finforge.support.errors import BuildError, DesignError
from finforge.support.notices import announcing_to, as_cells, warnings_among
from finforge.thermal.on_request import rate_or_simulate

Row = dict[str, Any]
WARNINGS_BY_CODE = "warnings_by_code"
"""A key of a worker's row, for the sweep's own summary. It is not in the table."""
_WORDY = ("name", "model", "source", "warnings", "warning_codes", "notes", "note_codes")


@dataclass(frozen=True, kw_only=True)
class Case:
    design: Design
    checked: bool
    quality: str | None
    """None to rate by correlation."""
    files: tuple[Path, ...]

    @cached_property
    def part_key(self) -> str:
        return fingerprint(self.design)

    @property
    def row_key(self) -> str:
        return key_of(self.part_key, self.checked, self.quality)


def run_case(case: Case) -> Row:
    row: Row = {"status": "ok", "reason": ""}
    try:
        part = build(case.design)
        row |= part.metrics.to_dict()
        notices = part.warnings
        if case.design.cooling:
            with announcing_to(None):
                rating = rate_or_simulate(part, case.quality)
            row |= _thermal(rating)
            notices += [*rating.warnings, *rating.notes]
        row |= as_cells(notices)
        row[WARNINGS_BY_CODE] = {warning.code: str(warning) for warning in warnings_among(notices)}
        row |= _printing(part, case.checked)
        for file in case.files:
            part.export(file)
    except (DesignError, BuildError) as error:
        row |= failed(str(error))
    except Exception as error:  # whatever it is, the other cases still count
        row |= failed(f"{type(error).__name__}: {error}")
    return row


def _thermal(rating: Rating) -> Row:
    row: Row = {key: value for key, value in rating.to_row().items() if value is not None and key not in _WORDY}
    if estimate := hottest(rating):
        row |= {"hottest_C": estimate.value, "within_limits": rating.within_limits}
    return row


def _printing(part: Part, checked: bool) -> Row:
    """Without the check, a case is known not to print, or else nothing is known."""
    faults = known_faults(part)
    findings = [f"error: {fault}" for fault in faults]
    printable = False if faults else None
    if checked:
        inspection = check(part)
        findings += [f"{finding.level}: {finding.message}" for finding in inspection.findings]
        printable = inspection.passed and not faults
    return {"printable": printable, "findings": "; ".join(findings)}


def failed(reason: str) -> Row:
    return {"status": "failed", "reason": " ".join(reason.split())}
