"""A table of cases, as people keep one: keys, and beside them columns of their own."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from finforge.design.loading import parse_value
from finforge.design.model import KINDS, Design
from finforge.support.errors import DesignError
from finforge.support.hints import listed
from finforge.support.notices import Notice
from finforge.support.numerals import decimal_sign_of, is_ambiguous, is_numeral, number
from finforge.support.spreadsheets import Record, read_sheet
from finforge.support.table import Table

_NEAR = 0.85  # difflib's ratio: "cont" is near "count", and "notes" is not near "nodes"
_NEEDS_HEADINGS = "it needs a row of whole keys, such as structure.count, and then the cases"
_DOTTED = re.compile(r"[A-Za-z]+(\.[^.]+)*\.\w+")


def read_cases(path: Path) -> tuple[list[dict[str, Any]], list[Notice]]:
    """The cells of each row by heading, and a warning for whatever looks like a row and is none.

    The cells of a key become values, and an empty one keeps the design's own.
    """
    sheet = read_sheet(path)
    try:
        headings, body = _headed(sheet.records)
        rows = [record for record in body if not _is_comment(record, headings)]
        if not rows:
            raise DesignError(_NEEDS_HEADINGS)
        cases = [_by_heading(record, headings) for record in rows]
        _read_values(cases, headings, sheet.delimiter)
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None
    return cases, _rows_left_out(path, body, headings, sheet.delimiter)


def _headed(records: list[Record]) -> tuple[list[str], list[Record]]:
    """The headings, and the records under them. Titles above are passed over."""
    for index, record in enumerate(records):
        if record.is_comment or not any(map(_marks_the_headings, record.cells)):
            continue
        headings = [_in_key_case(cell) if is_key(cell) else cell for cell in record.cells]
        for heading in headings:
            if heading and headings.count(heading) > 1:
                raise DesignError(f"the column {heading} comes twice; keep one")
        if record.may_be_comment and is_key(headings[0].lstrip("#")):
            headings[0] = _in_key_case(headings[0].lstrip("#"))
        return headings, records[index + 1 :]
    raise DesignError(_NEEDS_HEADINGS)


def _is_comment(record: Record, headings: list[str]) -> bool:
    """A name, or a cell of the user's own, may start with #. No key's value does."""
    return record.is_comment or (record.may_be_comment and _takes_values(headings[0]))


def _takes_values(heading: str) -> bool:
    return is_key(heading) and heading != "name"


def _by_heading(record: Record, headings: list[str]) -> dict[str, Any]:
    case = {}
    for index, cell in enumerate(record.cells):
        if not cell:
            continue
        if index >= len(headings) or not headings[index]:
            row = ",".join(record.cells)[:60]
            raise DesignError(f"line {record.line}, `{row}`, has more cells than keys; use decimal points")
        case[headings[index]] = cell
    return case


def _read_values(cases: list[dict[str, Any]], headings: list[str], delimiter: str) -> None:
    """Turns the text under each key into its value."""
    whole_file = [cell for case in cases for cell in case.values()]
    for heading in filter(_takes_values, headings):
        filled = [case for case in cases if heading in case]
        column = [case[heading] for case in filled]
        decimal_sign = decimal_sign_of(column, whole_file, delimiter, table=None, is_curve=False)
        for case in filled:
            case[heading] = _value_in(case[heading], decimal_sign)


def _rows_left_out(path: Path, body: list[Record], headings: list[str], delimiter: str) -> list[Notice]:
    def looks_like_a_row(text: str) -> bool:
        return text.count(delimiter) >= len(headings) - 1 and any(map(str.isdigit, text))

    warnings = []
    comments = [record for record in body if _is_comment(record, headings)]
    if lines := [str(record.line) for record in comments if looks_like_a_row(delimiter.join(record.cells))]:
        message = f"{path}: left out as comments, since they start with #: line {listed(lines, 'and')}"
        warnings.append(Notice("rows-left-out", message))
    for record in body:
        if any(looks_like_a_row(line.partition('"')[0]) for line in record.later_lines):
            message = f"{path}: the quoted cell on line {record.line} takes in what look like rows; check its quotes"
            warnings.append(Notice("rows-left-out", message))
    return warnings


def is_key(heading: str) -> bool:
    """Whether it starts with one of a design's own names. What follows the dot is the design's to judge."""
    return heading.lower().partition(".")[0] in Design.model_fields


def carried_columns(design: Design, cases: Sequence[Mapping[str, Any]]) -> list[str]:
    """The headings that are no keys. One that was surely meant as a key is refused, or every case would ignore it."""
    headings = dict.fromkeys(heading for case in cases for heading in case)
    carried = [heading for heading in headings if not is_key(heading)]
    spellings = _spellings(design, cases)
    for heading in carried:
        if near := _nearest(heading, spellings):
            raise DesignError(
                f"the column {heading} is not a key; did you mean {spellings[near]}? If it is your own, rename it"
            )
    return carried


def _marks_the_headings(cell: str) -> bool:
    cell = cell.lstrip("#")
    return cell.lower() == "material" or (bool(_DOTTED.fullmatch(cell)) and _near_a_table(cell))


def _near_a_table(cell: str) -> bool:
    """A title such as "cases.xlsx" is dotted too."""
    return bool(_nearest(cell.partition(".")[0], Design.model_fields))


def _in_key_case(heading: str) -> str:
    """Tables and keys are in lower case. Between them may stand a name that the user gave, as in source.Q1.power."""
    parts = heading.split(".")
    parts[0], parts[-1] = parts[0].lower(), parts[-1].lower()
    return ".".join(parts)


def _value_in(cell: str, decimal_sign: str) -> Any:
    """`decimal_sign` settles only what could be read both ways."""
    if not is_numeral(cell) or cell.isdecimal():  # 0024, an airfoil, stays text
        return parse_value(cell)
    for sign in decimal_sign if is_ambiguous(cell) else ".,":
        value = number(cell, sign)
        if value is not None:
            is_whole = value.is_integer() and sign not in cell and "e" not in cell.lower()
            return int(value) if is_whole else value
    return cell


def _spellings(design: Design, cases: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """The keys that these cases could set, by their letters with and without the table's."""
    tables = [(heading, type(table)) for heading, table in design if isinstance(table, Table)]
    for heading, kinds in KINDS.items():
        asked = {str(case.get(f"{heading}.kind")).lower() for case in cases}
        tables += [(heading, table) for kind, table in kinds.items() if kind in asked]
    spellings = {"material": "material"}
    for heading, table in tables:
        for field in table.model_fields:
            spellings[_letters(heading + field)] = f"{heading}.{field}"
            if field != "name":
                spellings.setdefault(_letters(field), f"{heading}.{field}")
    return spellings


def _nearest(heading: str, words: Iterable[str]) -> str | None:
    letters, words = _letters(heading), list(words)
    close = difflib.get_close_matches(letters, words, n=1, cutoff=_NEAR)
    shuffled = [word for word in words if sorted(word) == sorted(letters)]
    return next(iter(close + shuffled), None)


def _letters(heading: str) -> str:
    """Without its case, its separators or a unit in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", heading.lower())
