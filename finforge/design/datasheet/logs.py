"""A profile from a logger's CSV: a column of time, and the column that is asked for. It may have millions of rows."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import chain
from operator import itemgetter
from pathlib import Path

import numpy as np

from finforge.geometry.channel import Array
from finforge.support.errors import DesignError, suggest
from finforge.support.files import read_text
from finforge.support.hints import listed
from finforge.support.numerals import decimal_sign_of, is_numeral, number
from finforge.support.spreadsheets import Record, Sheet, sheet_of

_MINUTE, _HOUR, _DAY = 60.0, 3600.0, 86_400.0
_SECONDS = {
    "s|secs?|seconds?|sek": 1.0,
    "ms|msecs?|millis|milliseconds?": 1e-3,
    "[uµμ]s|usecs?|micros|microseconds?": 1e-6,
    "mins?|minutes?": _MINUTE,
    "h|hrs?|hours?": _HOUR,
}
_UNITS = {
    "s": _SECONDS,
    "W": {"w|watts?": 1.0, "kw": 1e3, "mw": 1e-3},
    "A": {"a|amps?|amperes?|a[ _]?rms": 1.0, "ma": 1e-3, "ka": 1e3},
}
_TIME_NAME = re.compile(
    r"(?i)(^|[\W_])(t|time\w*|\w*time|zeit\w*|uhrzeit|clock|elapsed|seconds|millis|micros)($|[\W_])"
)
_DATE = r"\d+[-./]\d+[-./]\d+"
_CLOCK = re.compile(
    rf"(?i)(?:(?P<date>{_DATE})[T ]+)?(?:(?P<hours>\d+):)?(?P<minutes>\d+):(?P<seconds>\d\d(?:[.,]\d+)?)"
    r" ?(?P<half>[ap]m)? ?(?:Z|UTC|(?P<zone>[-+]\d\d):?(?P<zone_minutes>\d\d))?"
)
_OPENING_LINES = 300  # in which the headings are sought, and the numbers' style


@dataclass(frozen=True, kw_only=True, eq=False)
class Log:
    seconds: Array
    """From the first row."""
    values: Array
    lines: Array
    """Each row's, in the file."""
    columns: str
    """Which were read, in words."""


@dataclass(frozen=True, kw_only=True)
class LogFormat:
    """What the design says of a file that does not tell."""

    time_column: str | None = None
    time_unit: str | None = None
    decimal_sign: str | None = None


def file_and_column(text: str) -> tuple[str, str | None]:
    """From FILE or FILE:COLUMN."""
    named = re.fullmatch(r"(.*?\.[A-Za-z]\w{1,3}):(.+)", text)
    return (named[1], named[2].strip()) if named else (text, None)


def read_log(text: str, unit: str, log_format: LogFormat) -> Log:
    """`text` is FILE or FILE:COLUMN, and `unit` is W or A. A file is read again only once it has changed."""
    file, column = file_and_column(text)
    path = Path(file)
    if not path.is_file():
        raise DesignError(f"{path}: no such file; check the path")
    status = path.stat()
    return _read(path, column, unit, log_format, (status.st_mtime_ns, status.st_ctime_ns, status.st_size))


@lru_cache(maxsize=16)
def _read(path: Path, column: str | None, unit: str, log_format: LogFormat, version: object) -> Log:
    lines = read_text(path).split("\n")
    opening = sheet_of("\n".join(lines[:_OPENING_LINES]), path)
    try:
        return _log_in(lines, opening, column, unit, log_format)
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None


def _log_in(lines: list[str], opening: Sheet, column: str | None, unit: str, log_format: LogFormat) -> Log:
    headings, last_line = _headings(opening.records, unit, log_format.time_column)
    below = [record.cells for record in opening.records if record.line > last_line and not record.may_be_comment]
    first_row = below[0] if below else []
    time = _time_column(headings, first_row, log_format.time_column, last_line)
    value, scale = _value_column(headings, time, column, unit, last_line)
    dates = [index for index, cell in enumerate(first_row) if re.fullmatch(_DATE, cell)][:1]
    numbers, (times, values, *days) = _cells(lines, last_line, opening.delimiter, len(headings), [time, value, *dates])

    def read(cells: list[str], heading: str) -> Array:
        sample, others = [cell.strip() for cell in cells[:: 1 + len(cells) // _OPENING_LINES]], list(chain(*below))
        sign = log_format.decimal_sign or decimal_sign_of(
            sample, others, opening.delimiter, table="duty", is_curve=False
        )
        return _numbers(cells, numbers, heading, sign)

    if ":" not in times[0]:
        seconds = read(times, headings[time]) * _time_scale(headings[time], log_format, last_line)
    elif days and not re.match(_DATE, times[0].strip()):
        dated = [f"{day.strip()} {clock.strip()}" for day, clock in zip(days[0], times, strict=True)]
        seconds = _clock_seconds(dated, numbers, headings[time])
    else:
        seconds = _clock_seconds(times, numbers, headings[time])
    return Log(
        seconds=seconds - seconds[0],
        values=read(values, headings[value]) * scale,
        lines=np.array(numbers),
        columns=f"`{headings[value]}` against `{headings[time]}`",
    )


def _is_reading(cell: str) -> bool:
    return is_numeral(cell) or bool(_CLOCK.fullmatch(cell))


def _headings(records: list[Record], unit: str, time_column: str | None) -> tuple[list[str], int]:
    """Each with its unit, which may stand in a row of its own; and the last line that they take."""
    names: Record | None = None
    for record in records:
        cells = [cell.lstrip("# ") for cell in record.cells]
        readings = sum(map(_is_reading, cells))
        if names and readings >= 2 and not record.may_be_comment:
            break
        has_a_time = any(_TIME_NAME.search(cell) or _name_in(cell) == _name_in(time_column or "time") for cell in cells)
        if has_a_time and not readings and sum(map(bool, cells)) >= 2:
            names = Record(record.line, cells)
    if names is None:
        first = next((record.line for record in records if any(map(_is_reading, record.cells))), 1)
        quantity = "power" if unit == "W" else "current"
        raise DesignError(
            f"no headings with a time and the units stand over line {first}; add `time (s),{quantity} ({unit})`"
        )
    below = next((record for record in records if record.line > names.line), None)
    if below is None or below.may_be_comment or any(map(_is_reading, below.cells)):
        return names.cells, names.line
    units = [cell.strip("[]() ") for cell in below.cells] + [""] * len(names.cells)
    return [f"{name} ({own})" if own else name for name, own in zip(names.cells, units, strict=False)], below.line


def _time_column(headings: list[str], first_row: list[str], asked: str | None, line: int) -> int:
    """A logger may have a date, or a lap's time, beside it."""
    if asked:
        return _named(dict(enumerate(headings)), asked, line)[0]
    named = [index for index, heading in enumerate(headings) if _TIME_NAME.search(heading)]
    clocks = [index for index, cell in enumerate(first_row) if _CLOCK.fullmatch(cell)]
    found = [index for index in named if index in clocks or _scale_in(headings[index], "s")] or named
    if len(found) > 1:
        choices = listed([f'"{headings[index]}"' for index in found])
        raise DesignError(f"line {line} has several times; give duty.time_column = {choices}")
    return found[0]


def _named(headings: dict[int, str], asked: str, line: int) -> list[int]:
    """In any case, and with or without the unit."""
    found = [index for index, heading in headings.items() if heading.casefold() == asked.casefold()]
    found = found or [index for index, heading in headings.items() if _name_in(heading) == _name_in(asked)]
    if not found:
        raise DesignError(f"line {line} has no column `{asked}`; {suggest(asked, headings.values())}")
    return found


def _value_column(headings: list[str], time: int, asked: str | None, unit: str, line: int) -> tuple[int, float]:
    """With the size of its unit. `asked` may add a unit to a heading that has none."""
    others = {index: heading for index, heading in enumerate(headings) if index != time and heading}
    if asked:
        found = _named(others, asked, line)
    else:
        found = [index for index, heading in others.items() if _scale_in(heading, unit)] or list(others)
    if len(found) > 1:
        choices = listed([f"`{others[index]}`" for index in found[:8]])
        raise DesignError(f'line {line} has several columns; name {choices} after the path, as in "FILE:COLUMN"')
    heading = others[found[0]]
    has_a_unit = _name_in(heading) != heading.casefold()
    own, given = _scale_in(heading, unit), _scale_in(asked or "", unit)
    if own and given and own != given:
        raise DesignError(f"line {line} has `{heading}`, and not `{asked}`; correct one of the units")
    if scale := own or (not has_a_unit and given):
        return found[0], scale
    if has_a_unit:
        raise DesignError(f"line {line}: `{heading}` is not in {unit}, k{unit} or m{unit}; name another column")
    raise DesignError(f'line {line}: `{heading}` has no unit; add it there, or as in "FILE:{heading} ({unit})"')


def _name_in(heading: str) -> str:
    return re.sub(r"\s*[(\[].*[)\]]\s*$", "", heading).casefold()


def _scale_in(heading: str, unit: str) -> float | None:
    """Of a unit in brackets, or at the end, as in t_ms and P/kW."""
    bracketed = re.search(r"[(\[]\s*([^()\[\]]*?)\s*[)\]]\s*$", heading)
    word = bracketed[1] if bracketed else re.split(r"[_/ ,]", heading)[-1]
    if word == "MW":
        return 1e6
    return next((scale for names, scale in _UNITS[unit].items() if re.fullmatch(names, word.lower())), None)


def _time_scale(heading: str, log_format: LogFormat, line: int) -> float:
    own, given = _scale_in(heading, "s"), _scale_in(log_format.time_unit or "", "s")
    if own and given and own != given:
        raise DesignError(f'line {line} has `{heading}`, and duty.time_unit = "{log_format.time_unit}"; correct one')
    if scale := own or given:
        return scale
    raise DesignError(f'line {line}: `{heading}` has no unit; add it there, or give duty.time_unit = "s" or "ms"')


def _cells(
    lines: list[str], skipped: int, delimiter: str, width: int, columns: list[int]
) -> tuple[list[int], list[list[str]]]:
    """Each row's line, and the cells of each of the columns."""
    numbers, rows, chosen = [], [], itemgetter(*columns)
    for line, cells in _rows(lines, skipped, delimiter):
        if not "".join(cells).strip() or (cells[0].startswith("#") and Record(line, cells).may_be_comment):
            continue
        if len(cells) > width and "".join(cells[width:]).strip():
            raise DesignError(f"line {line} has more cells than there are headings; is a decimal comma among them?")
        numbers.append(line)
        rows.append(chosen(cells + [""] * width if len(cells) < width else cells))
    if len(numbers) < 2:
        raise DesignError(f"under line {skipped} it has fewer than two rows; a profile needs its start and its end")
    return numbers, [[row[index] for row in rows] for index in range(len(columns))]


def _rows(lines: list[str], skipped: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":
        yield from enumerate(map(str.split, lines[skipped:]), start=skipped + 1)
        return
    reader = csv.reader(lines[skipped:], delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield skipped + reader.line_num, cells
    except csv.Error as error:
        raise DesignError(f"line {skipped + reader.line_num} is not readable CSV ({error}); check its quotes") from None


def _numbers(cells: list[str], lines: list[int], heading: str, decimal_sign: str) -> Array:
    joined = "\n".join(cells)
    is_plain = not re.search(rf"[^-+\deE \n{decimal_sign}]", joined)
    with suppress(ValueError):  # at once, if none has its thousands marked
        if is_plain and np.isfinite(values := np.array(joined.replace(",", ".").split("\n"), dtype=float)).all():
            return values
    read = [number(cell.strip(), decimal_sign) for cell in cells]
    if None in read:
        row = read.index(None)
        raise _no_reading(cells[row], lines[row], heading)
    return np.array(read, dtype=float)


def _clock_seconds(cells: list[str], lines: list[int], heading: str) -> Array:
    """With no date, the clock may pass midnight."""
    seconds, days, last_date, last = np.empty(len(cells)), 0, None, 0.0
    for row, cell in enumerate(cells):
        clock = _CLOCK.fullmatch(cell.strip())
        if clock is None:
            raise _no_reading(cell, lines[row], heading)
        now = _time_of_day(clock, heading, lines[row])
        if row and clock["date"] != last_date:
            days += _days_between(last_date, clock["date"])
        elif last_date is None and now < last - _DAY / 2:
            days += 1
        zone = clock["zone"] and int(clock["zone"]) * _HOUR + int(clock["zone"][0] + clock["zone_minutes"]) * _MINUTE
        seconds[row], last_date, last = days * _DAY + now - (zone or 0), clock["date"], now
    return seconds


def _days_between(first: str | None, second: str | None) -> int:
    """The fewest that any reading of the two dates gives, since 01/02 and 02/02 may be a day or a month apart."""
    found = []
    for order in ("%Y-%m-%d", "%d-%m-%Y", "%m-%d-%Y", "%d-%m-%y", "%m-%d-%y"):
        with suppress(ValueError):
            start, end = (datetime.strptime(re.sub(r"[./]", "-", each or ""), order) for each in (first, second))
            found.append((end - start).days)
    return min(found, key=abs, default=1)


def _time_of_day(clock: re.Match[str], heading: str, line: int) -> float:
    hours, minutes = int(clock["hours"] or 0), int(clock["minutes"])
    seconds = float(clock["seconds"].replace(",", "."))
    if clock["hours"] is None and clock["seconds"].isdigit() and not re.search(r"(?i)m:s", heading):
        if not (clock["date"] or clock["half"] or re.search(r"(?i)h:m", heading)):
            fix = f"head it `{heading} (mm:ss)` or `{heading} (hh:mm)`"
            raise DesignError(f"line {line}: {clock[0]} could be minutes and seconds, or hours and minutes; {fix}")
        hours, minutes, seconds = minutes, int(seconds), 0.0
    if clock["half"]:
        hours = hours % 12 + (12 if clock["half"].lower() == "pm" else 0)
    return hours * _HOUR + minutes * _MINUTE + seconds


def _no_reading(cell: str, line: int, heading: str) -> DesignError:
    fault = f"`{cell.strip()[:40]}` is no reading" if cell.strip() else "there is a gap"
    return DesignError(f"line {line}: {fault} in `{heading}`; fill it in, or remove the row")
