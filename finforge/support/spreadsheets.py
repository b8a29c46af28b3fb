"""CSV as spreadsheets save it, and as they open it safely. Every table that finforge reads goes through here."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from finforge.support.errors import DesignError
from finforge.support.files import read_text, write_text

_SEPARATOR_LINE = re.compile(r'(?i)"?sep=(.)"?[,;\t]*')  # Excel's
_CELL_ERROR = re.compile(r"#(N/?[AV]|[A-ZÄÖÜ/0]+[!?])")  # such as #N/A or #DIV/0!
_QUOTED = re.compile(r'(?m)(?:^|(?<=[,;\t|])) *"(?:[^"]|"")*" *(?=$|[,;\t|])')


@dataclass(frozen=True)
class Record:
    line: int
    """Where it starts in the file, from 1."""
    cells: list[str]
    is_comment: bool = False
    """Whether it surely is one. It is then a single cell."""
    later_lines: tuple[str, ...] = ()
    """Those that a quoted cell runs on over."""

    @property
    def may_be_comment(self) -> bool:
        """It starts with #, as a name such as #1 does too."""
        return self.cells[0].startswith("#") and not _CELL_ERROR.fullmatch(self.cells[0])


@dataclass(frozen=True)
class Sheet:
    records: list[Record]
    """Those that hold anything."""
    delimiter: str

    @property
    def rows(self) -> list[list[str]]:
        """For a table of numbers, in which whatever starts with # is a comment."""
        two_numbers = re.compile(rf"\s*[-+]?[\d.,]+\s*{re.escape(self.delimiter)}\s*[-+]?[\d.]")
        for record in self.records:
            if any(map(two_numbers.match, record.later_lines)):
                raise DesignError(f"the quoted cell on line {record.line} takes in rows of numbers; check its quotes")
        return [record.cells for record in self.records if not record.may_be_comment]


def read_sheet(path: Path) -> Sheet:
    return sheet_of(read_text(path), path)


def sheet_of(text: str, path: Path) -> Sheet:
    if "\0" in text:
        raise DesignError(f"{path}: this is not a text file; save it as CSV")
    lines = text.split("\n")
    if stated := _SEPARATOR_LINE.fullmatch(lines[0]):
        lines[0], delimiter = "", stated[1]
    else:
        outside_quotes = [line for line in _QUOTED.sub('""', text).split("\n") if line.strip()]
        delimiter = _delimiter([line for line in outside_quotes if not line.startswith("#")])
    try:
        records = [record for record in _records(lines, delimiter) if any(record.cells)]
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None
    return Sheet(records, delimiter)


def _records(lines: list[str], delimiter: str) -> Iterator[Record]:
    """A quoted cell may run over lines, so a line can be taken for a comment only where a record starts."""
    remaining = enumerate(lines, start=1)
    for number, line in remaining:
        if re.match(r"#(\s|#)", line) or (line.startswith("#") and delimiter not in line):
            yield Record(number, [line.strip()], is_comment=not _CELL_ERROR.fullmatch(line.strip()))
        elif delimiter == " ":
            yield Record(number, _spaced_cells(line.strip()))
        else:
            yield _record_from(line, (later for _, later in remaining), delimiter, number)


def _record_from(first: str, later: Iterator[str], delimiter: str, number: int) -> Record:
    """It starts at the line `first`, and takes as many `later` lines as its quotes need."""
    unclosed = DesignError(f"line {number} opens a quote that is not closed: `{first[:60]}`; close or remove it")
    taken = [first + "\n"]

    def lines() -> Iterator[str]:
        yield taken[0]
        for line in later:
            taken.append(line + "\n")
            yield taken[-1]
        raise unclosed

    try:
        cells = next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True))
        if len(taken) > 1:  # a stray quote seems closed by the one that opens a later cell, unless it is read strictly
            tight = [re.sub(r'" +(?=[,;\t|\n])', '"', line) for line in taken]
            next(csv.reader(tight, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise (unclosed if len(taken) > 1 else DesignError(f"line {number} is not readable CSV ({error})")) from None
    return Record(number, [cell.strip() for cell in cells], later_lines=tuple(taken[1:]))


def _delimiter(lines: list[str]) -> str:
    """The sign that most lines have. Titles and notes have no say where there are lines of numbers."""
    voters = [line for line in lines if re.match(r"\W*\d", line) and not re.search(r"[^\W\d_eE]", line)] or lines
    for sign in "\t;|":
        if sum(sign in line for line in voters) > len(voters) / 2:
            return sign
    grouped = r"[-+]?(\d{1,3}( \d{3})+|\d+)(\.\d+)?"  # as in 5 000
    if all(re.fullmatch(rf"{grouped}(, *{grouped})+", line.strip()) for line in voters):
        return ","
    number = r"[-+]?\.?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
    spaced = sum(bool(re.fullmatch(rf"{number}( +{number})+", line.strip())) for line in voters)
    return " " if spaced > len(voters) / 2 else ","


def _spaced_cells(line: str) -> list[str]:
    """A unit in brackets stays with the name before it."""
    return re.findall(r"[^()\[\]\s][^()\[\]]*[(\[][^)\]]*[)\]]|\S+", line)


def write_csv(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    rows = list(rows)
    text = io.StringIO()
    writer = csv.writer(text)
    columns = list(dict.fromkeys(key for row in rows for key in row))
    writer.writerows([map(_cell, columns), *([_cell(row.get(key)) for key in columns] for row in rows)])
    write_text(path, _marked(text.getvalue()))


def heading_line(columns: Iterable[str]) -> str:
    """The start of a file whose rows are only numbers."""
    text = io.StringIO()
    csv.writer(text).writerow(map(_cell, columns))
    return _marked(text.getvalue())


def _marked(text: str) -> str:
    """Excel reads anything but ASCII wrongly unless the file is marked as UTF-8."""
    return text if text.isascii() else "\ufeff" + text


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.8g}"
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"  # or a spreadsheet would run it as a formula
    return value
