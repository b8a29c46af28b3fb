"""The report of one part, or of several compared: each is built, checked and rated."""

from __future__ import annotations  # so that `help` shows short names

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, cast

from finforge.design.loading import input_files, load
from finforge.design.model import Design
from finforge.pages.entry import Entry
from finforge.pages.report import write_report
from finforge.part.part import Part, build, design_of
from finforge.printability.check import check
from finforge.support import progress
from finforge.support.errors import BuildError, DesignError
from finforge.support.files import file_stem, unique_names
from finforge.support.outputs import check_outputs
from finforge.thermal.on_request import quality_asked, rate_or_simulate
from finforge.thermal.rate import Subject, rate
from finforge.thermal.trends import rating_curves


@dataclass(frozen=True, kw_only=True)
class Report:
    """A page that `report` wrote. It serves wherever a path does."""

    path: Path
    passed: dict[str, bool]
    """Whether each part passed the print check, by its name."""

    def __fspath__(self) -> str:
        return str(self.path)


def report(
    designs: Subject | Iterable[Subject],
    output: str | os.PathLike[str] = "exports",
    *,
    simulate: bool = False,
    quality: str | None = None,
) -> Report:
    """Write one offline page for a design or a part, or for a list of them. `output` is the page, or its folder."""
    is_several = isinstance(designs, Iterable) and not isinstance(designs, Design | str)
    given: list[Any] = list(cast(Iterable[Subject], designs)) if is_several else [designs]
    if not given:
        raise DesignError("there is nothing to report; give a design, or a list of them")
    subjects = [each if isinstance(each, Design | Part) else load(each) for each in given]
    loaded = list(map(design_of, subjects))
    quality = quality_asked(simulate, quality, loaded)
    names = unique_names([design.name for design in loaded])
    path = Path(output)
    if path.suffix.lower() not in (".html", ".htm"):
        path /= f"{file_stem(names[0])}.html" if len(names) == 1 else "comparison.html"
    check_outputs([path], input_files([*loaded, *(each for each in given if not isinstance(each, Part))]))

    entries = []
    for name, subject in zip(names, subjects, strict=True):
        with progress.within(name):
            try:
                entry = gather(subject if isinstance(subject, Part) else build(subject), quality)
            except (DesignError, BuildError) as error:
                raise type(error)(f"{name}: {error}") from None
            entries.append(replace(entry, inspection=replace(entry.inspection, name=name)))
    write_report(path, entries)
    return Report(path=path, passed={entry.name: entry.inspection.passed for entry in entries})


def gather(part: Part, quality: str | None) -> Entry:
    """With a `quality`, the rating is a simulation's. The curves always come from the correlations."""
    entry = Entry(part=part, inspection=check(part))
    progress.report("rating")
    try:
        rating = rate(part)
    except DesignError as error:
        entry = replace(entry, unrated=str(error))
    else:
        entry = replace(entry, rating=rating, curves=tuple(rating_curves(part, rating)))
    return replace(entry, rating=rate_or_simulate(part, quality)) if quality else entry
