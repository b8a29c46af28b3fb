"""A profile from a logger's CSV: a column of time, and the column that is asked for. It may have millions of rows."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from finforge.geometry.channel import Array
from finforge.support.errors import DesignError, suggest
from finforge.support.files import read_text
from finforge.support.hints import listed
from finforge.support.numerals import decimal_sign_of, is_numeral, number
from finforge.support.spreadsheets import Record, sheet_of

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
_CLOCK = re.compile(
    r"(?i)(?:(?P<date>\d+[-./]\d+[-./]\d+)[T ]+)?(?:(?P<hours>\d+):)?(?P<minutes>\d+):(?P<seconds>\d\d(?:[.,]\d+)?)"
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
    heading: str


@dataclass(frozen=True, kw_only=True)
class LogFormat:
    """What the design says of a file that does not tell."""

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
        headings, last_line = _headings(opening.records, unit)
        time_index = _time_column(headings, opening.records, last_line)
        index, scale = _value_column(headings, time_index, column, unit, last_line)
        numbers, times, values = _cells(lines, last_line, opening.delimiter, (time_index, index))
        others = [cell for record in opening.records if record.line > last_line for cell in record.cells]

        def read(cells: list[str], heading: str) -> Array:
            sample = [cell.strip() for cell in cells[:: 1 + len(cells) // _OPENING_LINES]]
            sign = log_format.decimal_sign or decimal_sign_of(
                sample, others, opening.delimiter, table="duty", is_curve=False
            )
            return _numbers(cells, numbers, heading, sign)

        if ":" in times[0]:
            seconds = _clock_seconds(times, numbers, headings[time_index])
        else:
            seconds = read(times, headings[time_index]) * _time_scale(headings[time_index], log_format, last_line)
        return Log(
            seconds=seconds - seconds[0],
            values=read(values, headings[index]) * scale,
            lines=np.array(numbers),
            heading=headings[index],
        )
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None


def _is_reading(cell: str) -> bool:
    return is_numeral(cell) or bool(_CLOCK.fullmatch(cell))


def _headings(records: list[Record], unit: str) -> tuple[list[str], int]:
    """Each with its unit, which may stand in a row of its own; and the last line that they take."""
    names: Record | None = None
    for record in records:
        cells = [cell.lstrip("# ") for cell in record.cells]
        readings = sum(map(_is_reading, cells))
        if names and readings >= 2 and not record.may_be_comment:
            break
        if not readings and sum(map(bool, cells)) >= 2 and any(map(_TIME_NAME.search, cells)):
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


def _time_column(headings: list[str], records: list[Record], last_line: int) -> int:
    """The first that tells its unit. A logger may have a date, or a lap's time, beside it."""
    first_row = next((record.cells for record in records if record.line > last_line), [])
    named = [index for index, heading in enumerate(headings) if _TIME_NAME.search(heading)]
    clocks = [index for index, cell in enumerate(first_row) if _CLOCK.fullmatch(cell)]
    return next((index for index in named if index in clocks or _scale_in(headings[index], "s")), named[0])


def _value_column(headings: list[str], time: int, asked: str | None, unit: str, line: int) -> tuple[int, float]:
    """With the size of its unit. `asked` may add a unit to a heading that has none."""
    others = {index: heading for index, heading in enumerate(headings) if index != time and heading}
    if asked:
        found = [index for index, heading in others.items() if heading.casefold() == asked.casefold()]
        found = found or [index for index, heading in others.items() if _name_in(heading) == _name_in(asked)]
        if not found:
            raise DesignError(f"line {line} has no column `{asked}`; {suggest(asked, others.values())}")
    else:
        found = [index for index, heading in others.items() if _scale_in(heading, unit)] or list(others)
    if len(found) > 1:
        choices = listed([f"`{others[index]}`" for index in found[:8]])
        raise DesignError(f'line {line} has several columns; name {choices} after the path, as in "FILE:COLUMN"')
    heading = others[found[0]]
    has_a_unit = _name_in(heading) != heading.casefold()
    if scale := _scale_in(heading, unit) or (not has_a_unit and _scale_in(asked or "", unit)):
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
    if scale := _scale_in(heading, "s") or _scale_in(log_format.time_unit or "", "s"):
        return scale
    raise DesignError(f'line {line}: `{heading}` has no unit; add it there, or give duty.time_unit = "s" or "ms"')


def _cells(
    lines: list[str], skipped: int, delimiter: str, columns: tuple[int, int]
) -> tuple[list[int], list[str], list[str]]:
    """Each row's line, and its two cells."""
    numbers, times, values = [], [], []
    time, value = columns
    padding = [""] * (max(columns) + 1)
    for line, cells in _rows(lines, skipped, delimiter):
        if len(cells) < len(padding):
            cells += padding
        is_blank = not (cells[time].strip() or any(map(str.strip, cells)))
        is_comment = cells[0].startswith("#") and Record(line, cells).may_be_comment
        if not (is_blank or is_comment):
            numbers.append(line)
            times.append(cells[time])
            values.append(cells[value])
    if len(numbers) < 2:
        raise DesignError(f"under line {skipped} it has fewer than two rows; a profile needs its start and its end")
    return numbers, times, values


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
    try:  # at once, if none has its thousands marked
        if is_plain and np.isfinite(values := np.array(joined.replace(",", ".").split("\n"), dtype=float)).all():
            return values
    except ValueError:
        pass
    read = [number(cell.strip(), decimal_sign) for cell in cells]
    if None in read:
        row = read.index(None)
        raise _no_reading(cells[row], lines[row], heading)
    return np.array(read, dtype=float)


def _clock_seconds(cells: list[str], lines: list[int], heading: str) -> Array:
    """A new date is the next day, whichever way round it is written. With no date, the clock may pass midnight."""
    seconds, days, last_date, last = np.empty(len(cells)), 0, None, 0.0
    for row, cell in enumerate(cells):
        clock = _CLOCK.fullmatch(cell.strip())
        if clock is None:
            raise _no_reading(cell, lines[row], heading)
        now = _time_of_day(clock, heading, lines[row])
        if row and (clock["date"] != last_date or (last_date is None and now < last - _DAY / 2)):
            days += 1
        zone = clock["zone"] and int(clock["zone"]) * _HOUR + int(clock["zone"][0] + clock["zone_minutes"]) * _MINUTE
        seconds[row], last_date, last = days * _DAY + now - (zone or 0), clock["date"], now
    return seconds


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
