"""Many variants to one table."""

from __future__ import annotations  # so that `help` shows short names

import math
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import product, takewhile
from pathlib import Path
from typing import Any

from finforge.design.loading import input_files, load
from finforge.design.model import Design
from finforge.design.unit_checks import input_warnings
from finforge.pages.pareto import write_sweep_page
from finforge.result.estimates import MORE_IS_BETTER
from finforge.structures.tpms import forget_functions
from finforge.study.case_table import carried_columns, read_cases
from finforge.study.pool import Lost, cores, on_cluster, on_this_machine
from finforge.study.ranges import with_missing_keys
from finforge.study.sweep_case import WARNINGS_BY_CODE, Case, Row, failed, run_case
from finforge.study.sweep_files import Journal, PathLike, SweepFiles, numbered_name
from finforge.study.variants import Vary, choices_of, even_heat_warnings, plain, spoils_the_study
from finforge.support import progress
from finforge.support.digits import figure_of
from finforge.support.errors import DesignError, bad_value
from finforge.support.files import unique_names
from finforge.support.hints import first_and_more
from finforge.support.html import html_table, notice_list
from finforge.support.notices import Notice, announce, notes_among, ranked, warnings_among
from finforge.support.outputs import formats_from
from finforge.support.spreadsheets import write_csv
from finforge.thermal.on_request import quality_asked

_MOST_CASES = 100_000
_FAILURES_SHOWN = 3
_TRADED = ("thrust_to_weight", "hottest_C", "thermal_resistance_K_W")  # against mass: the first that they have
_CHIEF_RESULTS = (
    "status", "mass_g", "thermal_resistance_K_W", "resistance_uncertainty", "pressure_drop_Pa", "hottest_C",
    "thrust_to_weight", "printable", "pareto", "reason",
)  # fmt: skip
_MOST_SHOWN = 60  # rows, in a notebook
_AREA = "wetted_area_mm2"
Runner = Callable[[Callable[[Case], Row], Sequence[Case]], Generator[tuple[int, Row | Lost], None, None]]


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """What `sweep` found. Each is defined in docs/how-to/studies.md."""

    rows: list[Row]
    resumed: int
    files: tuple[Path, ...]
    warnings: tuple[Notice, ...]
    notes: tuple[Notice, ...] = ()

    @property
    def front(self) -> list[Row]:
        """The rows on the Pareto front, the lightest first."""
        return sorted((row for row in self.rows if row.get("pareto")), key=lambda row: row["mass_g"])

    def __iter__(self) -> Iterator[Row]:
        """So `pandas.DataFrame(sweep)` is its table."""
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def _repr_html_(self) -> str:
        """For a notebook: what was varied, and the chief results."""
        keys = list(dict.fromkeys(key for row in self.rows for key in row))
        given = takewhile(lambda key: key != "status", keys)
        shown = [*given, *(key for key in _CHIEF_RESULTS if any(row.get(key) is not None for row in self.rows))]
        table = html_table(shown, [[figure_of(row, key) for key in shown] for row in self.rows[:_MOST_SHOWN]])
        size = f"{len(self.rows)} rows and {len(keys)} columns in all: see pandas.DataFrame(sweep)"
        return table + notice_list([*self.warnings, *self.notes, size])


def sweep(
    design: Design | PathLike,
    vary: Vary | None = None,
    *,
    cases: PathLike | Iterable[Mapping[str, Any]] | None = None,
    output: PathLike | None = None,
    csv: PathLike | None = None,
    check: bool = False,
    formats: str | Iterable[str] = (),
    jobs: int | None = None,
    scheduler: str | None = None,
    simulate: bool = False,
    quality: str | None = None,
) -> Sweep:
    """Build and rate each of `cases` (a CSV file, or dicts of dotted keys) with each combination of `vary`.

    With an `output` folder, it writes the table, its page and any `formats` there, and resumes an earlier run.
    """
    if not vary and cases is None:
        raise DesignError("say what to sweep, as in --vary structure.cell=4:9:0.5, or --cases FILE.csv")
    runner = _runner(jobs, scheduler, simulate=simulate)
    read = input_files([design])
    if isinstance(cases, str | os.PathLike):
        read[Path(cases)] = "the table of cases"
    if not isinstance(design, Design):
        design = load(design)
    forget_functions()  # the workers read a surface afresh, and the journal's keys must agree with them
    quality = quality_asked(simulate, quality, [design])
    places = SweepFiles(design.name, output, csv, formats_from(formats) if formats else set())

    listed, notices = _listed(cases)
    carried = carried_columns(design, listed)
    inputs = [with_missing_keys(design, case) for case in _combined(listed, choices_of(vary or {}))]
    keys = [key for key in _headings(inputs) if key != "name" and key not in carried]
    names = unique_names([str(case.get("name", numbered_name(design.name, k))) for k, case in enumerate(inputs, 1)])

    results: dict[int, Row] = {}
    valid: dict[int, Case] = {}
    for index, (name, case) in enumerate(zip(names, inputs, strict=True)):
        changes = {key: case[key] for key in keys if key in case}
        try:
            variant = design.replace(changes | {"name": name})
        except DesignError as error:
            if spoils_the_study(error, changes):
                raise
            results[index] = failed(str(error).replace("\n", "; "))
        else:
            valid[index] = Case(design=variant, checked=check, quality=quality, files=places.files_of(name))
    if not valid:
        raise DesignError(f"no case is a valid design. The first: {results[0]['reason']}")
    read |= input_files([design, *(case.design for case in valid.values())])
    places.check_against(read, valid.values())
    notices += places.clear_stale({name: valid.get(index) for index, name in enumerate(names)})
    notices += [*input_warnings(design), *even_heat_warnings(design, keys)]
    announce(warnings_among(notices))
    resumed = _run(valid, results, runner, places.journal)

    by_name = {name: results[index].pop(WARNINGS_BY_CODE, {}) for index, name in enumerate(names)}
    traded = _mark_front(list(results.values()))
    headings = _apart_from({key for row in results.values() for key in row}, [*keys, *carried])
    rows = [
        {"name": name, **{heading: case.get(key) for key, heading in headings.items()}, **results[index]}
        for index, (name, case) in enumerate(zip(names, inputs, strict=True))
    ]
    notices += [*_carried_notes(carried, headings), *_row_warnings(rows, by_name, said=notices)]
    warnings, notes = warnings_among(notices), notes_among(notices)
    files: tuple[Path, ...] = ()
    if places.table and places.page:
        files = places.table, places.page
        write_csv(files[0], rows)
        write_sweep_page(
            files[1], design.name, rows, inputs=list(headings.values()), traded=traded, notices=ranked(notices)
        )
    return Sweep(rows=rows, resumed=resumed, files=files, warnings=warnings, notes=notes)


def _runner(jobs: int | None, scheduler: str | None, *, simulate: bool) -> Runner:
    if jobs and scheduler:
        raise DesignError("--jobs is for this machine, and --scheduler for a cluster; keep one of them")
    if jobs is not None and jobs < 1:
        raise bad_value("--jobs", jobs, "must be at least 1; leave it out to use all cores")
    if scheduler:
        return partial(on_cluster, address=scheduler, apart=simulate)
    return partial(on_this_machine, jobs=jobs or cores())


def _listed(cases: PathLike | Iterable[Mapping[str, Any]] | None) -> tuple[list[dict[str, Any]], list[Notice]]:
    if cases is None:
        return [{}], []
    if isinstance(cases, str | os.PathLike):
        return read_cases(Path(cases))
    listed = list(cases)
    if not listed or not all(isinstance(case, Mapping) for case in listed):
        raise bad_value("cases", listed, 'give a CSV file, or a list such as [{"structure.cell": 6}]')
    return [{key: plain(value) for key, value in case.items()} for case in listed], []


def _headings(cases: Iterable[Mapping[str, Any]]) -> list[str]:
    return list(dict.fromkeys(heading for case in cases for heading in case))


def _combined(listed: list[dict[str, Any]], choices: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    if twice := choices.keys() & _headings(listed):
        raise DesignError(f"{min(twice)} is both in --cases and in --vary; keep one of them")
    count = len(listed) * math.prod(map(len, choices.values()))
    if count > _MOST_CASES:
        raise DesignError(f"--vary makes {count:,} cases, and the limit is {_MOST_CASES:,}; use larger steps")
    return [case | dict(zip(choices, values, strict=True)) for case in listed for values in product(*choices.values())]


def _run(cases: Mapping[int, Case], results: dict[int, Row], runner: Runner, journal: Journal | None) -> int:
    """Fills in `results`, and returns how many came from the journal. A failed case is tried again next time."""
    pending = []
    for index, case in cases.items():
        if journal and (row := journal.recall(case)):
            results[index] = dict(row)
        else:
            pending.append(index)
    resumed = len(cases) - len(pending)
    progress.report(f"{resumed} of {len(cases)} cases done")
    with closing(runner(run_case, [cases[index] for index in pending])) as finished:
        for count, (position, result) in enumerate(finished, resumed + 1):
            index = pending[position]
            results[index] = failed(result.reason) if isinstance(result, Lost) else result
            if journal and results[index]["status"] == "ok":
                journal.record(cases[index], results[index])
            progress.report(f"{count} of {len(cases)} cases done")
    return resumed


def _mark_front(rows: list[Row]) -> str:
    """Marks the rows that no lighter printable one beats. Returns the key that was traded against mass."""
    done = [row for row in rows if row["status"] == "ok"]
    traded = next((key for key in _TRADED if any(key in row for row in done)), _AREA)

    def cost(row: Row) -> float:
        return -row[traded] if traded in MORE_IS_BETTER else row[traded]

    least = math.inf
    for row in sorted((row for row in done if traded in row), key=lambda row: (row["mass_g"], cost(row))):
        row["pareto"] = row["printable"] is not False and cost(row) < least
        if row["pareto"]:
            least = cost(row)
    return traded


def _apart_from(results: set[str], given: list[str]) -> dict[str, str]:
    """A column of the user's own, such as `status`, gives way to the sweep's of that name."""
    return {heading: f"{heading} (given)" if heading in results else heading for heading in given}


def _carried_notes(carried: list[str], headings: Mapping[str, str]) -> list[Notice]:
    if not carried:
        return []
    names = ", ".join(headings[column] for column in carried)
    return [Notice("columns-carried", f"these columns are not keys, and are carried through to the table: {names}")]


def _row_warnings(rows: list[Row], by_name: Mapping[str, Mapping[str, str]], said: list[Notice]) -> list[Notice]:
    """`by_name` holds each case's warnings by their codes. A code that has been `said` is not said again."""
    failures: dict[str, list[str]] = {}
    for row in rows:
        if row["status"] != "ok":
            failures.setdefault(row["reason"], []).append(row["name"])
    reasons = [f"{first_and_more(names)} failed: {reason}" for reason, names in failures.items()]
    if len(reasons) > _FAILURES_SHOWN:
        reasons[_FAILURES_SHOWN:] = ["more cases failed for other reasons; the table gives each"]
    warnings = [Notice("cases-failed", reason) for reason in reasons]
    if unprintable := [row for row in rows if row.get("printable") is False]:
        fault = unprintable[0]["findings"].partition("; ")[0].removeprefix("error: ")
        names = first_and_more([row["name"] for row in unprintable])
        warnings.append(Notice("will-not-print", f"{names} will not print; in the first, {fault}"))
    if too_hot := [name for name, warned in by_name.items() if "over-limit" in warned]:
        warnings.append(Notice("over-limit", f"{first_and_more(too_hot)} will run over a temperature limit"))

    on_the_front: dict[str, list[str]] = {}
    for row in rows:
        for code in by_name[row["name"]] if row.get("pareto") else ():
            on_the_front.setdefault(code, []).append(row["name"])
    known = {notice.code for notice in (*said, *warnings)}
    for code, warned in on_the_front.items():
        if code not in known:
            warnings.append(Notice(code, f"on the front, {first_and_more(warned)}: {by_name[warned[0]][code]}"))
    return warnings
