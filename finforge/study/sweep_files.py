"""Where a sweep writes, and what it does with the files of an earlier one."""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from finforge.pages.pareto import is_sweep_page
from finforge.study.sweep_case import Case, Row
from finforge.support.errors import DesignError, bad_value
from finforge.support.files import file_stem, read_bytes, writing_to
from finforge.support.hints import first_and_more
from finforge.support.notices import Notice
from finforge.support.outputs import FORMATS, Inputs, check_csv_name, check_folder, check_outputs

PathLike = str | os.PathLike[str]


class Journal:
    """Each finished case is written down at once, with its files' digests, so a sweep resumes where it stopped."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._rows: dict[str, Row] = {}
        self._parts: dict[tuple[str, str], set[str]] = {}
        """By a file's name and digest: the keys of the parts for which a sweep wrote that."""
        if path.is_file():
            for line in read_bytes(path).splitlines():
                with suppress(ValueError, TypeError):  # a line that was cut short, or an earlier release's
                    self._remember(*json.loads(line))

    def recall(self, case: Case) -> Row | None:
        if all(self.is_part_of(file, case) for file in case.files):
            return self._rows.get(case.row_key)
        return None

    def record(self, case: Case, row: Row) -> None:
        entry = case.row_key, case.part_key, {file.name: _digest(file) for file in case.files}, row
        with writing_to(self.path), self.path.open("a", encoding="utf-8") as file:
            file.write("\n" + json.dumps(entry))

    def is_part_of(self, file: Path, case: Case) -> bool:
        return case.part_key in self._parts_in(file)

    def wrote(self, file: Path) -> bool:
        """Whether a sweep wrote it, and nothing has changed it since."""
        return bool(self._parts_in(file))

    def _parts_in(self, file: Path) -> set[str]:
        digest = _digest(file)
        return self._parts.get((file.name, digest), set()) if digest else set()

    def _remember(self, row_key: str, part_key: str, digests: dict[str, str], row: Row) -> None:
        self._rows[row_key] = row
        for name, digest in digests.items():
            self._parts.setdefault((name, digest), set()).add(part_key)


def _digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def numbered_name(design_name: str, number: int) -> str:
    return f"{design_name[:50]}-{number:04d}"


class SweepFiles:
    """With no folder and no table, a sweep writes nothing."""

    def __init__(self, name: str, output: PathLike | None, csv: PathLike | None, formats: set[str]) -> None:
        self._name, self._formats = name, sorted(formats)
        self._parts_folder = self.journal = None
        self.table = Path(csv) if csv else None
        if self.table:
            check_csv_name(self.table)
        if output is not None:
            folder, stem = Path(output), file_stem(name)
            check_folder(folder)
            self.table = self.table or folder / f"{stem}.sweep.csv"
            self._parts_folder = folder.absolute() / f"{stem}.sweep"
            self.journal = Journal(folder / f".{stem}.sweep-journal")
        elif formats:
            raise bad_value("formats", self._formats, 'name the folder for them, as in output="exports"')
        self.page = _page_beside(self.table) if self.table else None

    def files_of(self, name: str) -> tuple[Path, ...]:
        if not self._parts_folder:
            return ()
        return tuple(self._parts_folder / f"{file_stem(name)}.{suffix}" for suffix in self._formats)

    def check_against(self, inputs: Inputs, cases: Iterable[Case]) -> None:
        if self.table and self.page:
            check_outputs([self.table, self.page, *(file for case in cases for file in case.files)], inputs)

    def clear_stale(self, cases: Mapping[str, Case | None]) -> list[Notice]:
        """So that no file under a case's name holds another part, whatever its format and whether or not it fails.

        `cases` are by name, with None for one that is no design. Only what a sweep wrote is removed.
        """
        if not (self.journal and self._parts_folder and self._parts_folder.is_dir()):
            return []
        by_stem = {file_stem(name): case for name, case in cases.items()}
        removed, foreign = [], []
        for file in sorted(self._parts_folder.iterdir()):
            case = by_stem.get(file.stem)
            if file.suffix[1:] not in FORMATS or not (file.stem in by_stem or self._is_left_over(file.stem)):
                continue
            if case and self.journal.is_part_of(file, case):
                continue
            is_asked_for = case is not None and file in case.files
            if self.journal.wrote(file):
                with writing_to(file):
                    file.unlink()
                if not is_asked_for:
                    removed.append(file.name)
            elif not is_asked_for:
                foreign.append(file.name)
        notices = []
        if removed:
            notices.append(
                Notice("files-removed", f"removed an earlier sweep's {first_and_more(removed)}: no row's part")
            )
        if foreign:
            message = (
                f"{first_and_more(foreign)}: not written by this sweep, so it may not be its row's part; move it away"
            )
            notices.append(Notice("foreign-file", message))
        return notices

    def _is_left_over(self, stem: str) -> bool:
        """Whether it bears a case's number, and this sweep writes the parts anew."""
        number = re.search(r"\d+$", stem)
        if number is None or not self._formats:
            return False
        return stem == file_stem(numbered_name(self._name, int(number[0])))


def _page_beside(table: Path) -> Path:
    """The user names the table and not the page, so the page may replace only a sweep's."""
    for suffix in (".html", ".sweep.html"):
        page = table.with_suffix(suffix)
        if not page.exists() or is_sweep_page(page):
            return page
    raise DesignError(f"{page}: the sweep's page would replace it; move it, or name another table with --csv")
