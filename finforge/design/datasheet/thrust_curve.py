"""Thrust against current, from a thrust stand's log or a maker's table."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise, takewhile
from pathlib import Path
from statistics import fmean

from finforge.design.datasheet.blocks import Row, cell_of
from finforge.design.datasheet.curve_units import Quantity, with_multipliers
from finforge.design.datasheet.digitising import Point
from finforge.support.errors import DesignError, bad_value
from finforge.support.files import read_bytes
from finforge.support.hints import listed
from finforge.support.numerals import decimal_sign_of, is_numeral, number
from finforge.support.spreadsheets import Sheet, read_sheet
from finforge.support.units import GRAVITY

CURRENT = Quantity(
    name="current",
    words=r"current|strom|(?<![a-z])amp(s|eres?)?(?![a-z])|^i(?![a-z])",
    units={"ma": 0.001, "a|amps?|amperes?|arms": 1.0},
    examples="A or mA",
)
THRUST = Quantity(
    name="thrust",
    words=r"thrust|schub|pull|force|lift",
    units={
        "kn": 1000.0,
        "n|newtons?": 1.0,
        "kgf?|kp": GRAVITY,
        "gf?|gr|grams?": GRAVITY / 1000,
        "lbf?|lbs": 4.448222,
        "ozf?": 0.2780139,
    },
    examples="N, kN, gf, kgf, lbf or ozf",
)

_DERIVED = r"(?i)/ ?(k?w|a)\b|effici|coeffici|ratio|\bper\b"  # such as "specific thrust (g/W)"
_OF_A_PHASE = r"(?i)phase|motor|rms|i_?ph"
_OF_THE_SUPPLY = r"(?i)batt|supply|bus|input|(?<![a-z])dc(?![a-z])"
_VOLTAGE = r"(?i)volt|spannung|[(\[]v[)\]]"
_MOST_SCATTER = 0.08  # of the greatest thrust; more is taken for a second propeller or voltage


@dataclass(frozen=True, kw_only=True)
class StandFormat:
    """What the design file says of the sheet, so that the sheet needs no editing."""

    current_column: int | str | None = None
    thrust_column: int | str | None = None
    thrust_unit: str | None = None
    decimal_sign: str | None = None


@dataclass(frozen=True)
class ThrustCurve:
    points: tuple[Point, ...]
    """(A, N), both rising."""
    may_be_supply_current: bool = False
    """Most stands measure the current into the controller, which is not that in a phase."""


def read_thrust_curve(path: Path, form: StandFormat) -> ThrustCurve:
    return _parsed(path, read_bytes(path), form)


@lru_cache(maxsize=8)
def _parsed(path: Path, _content: bytes, form: StandFormat) -> ThrustCurve:
    """A search asks thousands of times, so a file is parsed again only when it changes."""
    sheet = read_sheet(path)
    try:
        return _curve_in(sheet, form)
    except DesignError as error:
        raise DesignError(f"{path}: {error}") from None


def _curve_in(sheet: Sheet, form: StandFormat) -> ThrustCurve:
    headings, body = _table_of(sheet.rows, form)
    at_current = _column(headings, CURRENT, form.current_column, place=0)
    at_thrust = _column(headings, THRUST, form.thrust_column, place=1)
    if at_current == at_thrust:
        raise DesignError("current and thrust must be in separate columns, as in `current (A), thrust (N)`")
    rows = _rows_of_points(body, headings, (at_current, at_thrust))
    amps = CURRENT.scale(headings[at_current], given=None, key=None) or 1.0
    newtons = _newtons(headings[at_thrust], form.thrust_unit)
    currents = [amps * value for value in _numbers(rows, at_current, sheet, form)]
    thrusts = [newtons * value for value in _numbers(rows, at_thrust, sheet, form)]
    if sum(thrusts) < 0:  # a pusher, on a stand that was set up for a puller
        thrusts = [-thrust for thrust in thrusts]
    turning = [(current, thrust) for current, thrust in zip(currents, thrusts, strict=True) if min(current, thrust) > 0]
    return ThrustCurve(_rising(turning), _may_be_supply(headings[at_current], headings))


def _table_of(rows: list[Row], form: StandFormat) -> tuple[Row, list[Row]]:
    """The headings, with any row of units joined to them, and the rows under them. Titles above are passed over."""
    for index, row in enumerate(rows):
        if not _is_heading(row, form):
            continue
        body = rows[index + 1 :]
        under = list(takewhile(lambda cells: not any(map(is_numeral, cells)), body))
        if under:
            joined = (f"{cell} {cell_of(under[0], column)}".strip() for column, cell in enumerate(row))
            headings = [with_multipliers(heading, column, under[1:]) for column, heading in enumerate(joined)]
            return headings, body[1:]
        return row, body
    body = [row for row in rows if sum(map(is_numeral, row)) >= 2]
    is_bare = bool(body) and not any(map(str.isalpha, "".join(rows[0]).lower().replace("e", "")))
    if is_bare and (len(rows[0]) == 2 or (form.current_column and form.thrust_column)):
        return [""] * len(rows[0]), rows
    raise DesignError(
        "no row heads a current and a thrust; head them as in `current (A), thrust (N)`, "
        "or give the columns' headings or numbers as drive.current_column and drive.thrust_column"
    )


def _is_heading(row: Row, form: StandFormat) -> bool:
    if any(map(is_numeral, row)) or sum(map(bool, row)) < 2:
        return False
    return bool(_candidates(row, CURRENT, form.current_column) and _candidates(row, THRUST, form.thrust_column))


def _candidates(headings: Row, quantity: Quantity, chosen: int | str | None) -> list[int]:
    columns = range(len(headings))
    if isinstance(chosen, int):
        return [column for column in columns if column == chosen - 1]
    if chosen:
        exact = [column for column in columns if headings[column].casefold() == chosen.casefold()]
        return exact or [column for column in columns if chosen.casefold() in headings[column].casefold()]
    named = [column for column in columns if quantity.is_named_by(headings[column])]
    return [column for column in named if not re.search(_DERIVED, headings[column])]


def _column(headings: Row, quantity: Quantity, chosen: int | str | None, place: int) -> int:
    """`place` is where it stands in a file of two bare columns."""
    if chosen is None and not any(headings):
        return place
    key, found = f"drive.{quantity.name}_column", _candidates(headings, quantity, chosen)
    if not found:
        raise bad_value(key, chosen, f"the file has no such column; give a number from 1 to {len(headings)}")
    if quantity is CURRENT and chosen is None:
        found = [column for column in found if re.search(_OF_A_PHASE, headings[column])] or found
    units = {quantity.factor(headings[column]) for column in found}
    if len(found) == 1 or (len(units) == len(found) and None not in units):  # other units only repeat it
        return found[0]
    choices = listed(f"{column + 1} ({headings[column]})" for column in found)
    raise DesignError(f"several columns give a {quantity.name}; choose one, with {key} = {choices}")


def _rows_of_points(body: list[Row], headings: Row, columns: tuple[int, int]) -> list[Row]:
    """Notes are left out. A point with a typo in it is kept, to be refused."""
    rows: list[Row] = []
    for row in body:
        cells = [cell_of(row, column) for column in columns]
        if all(cells) and any(map(THRUST.is_named_by, cells)) and not any(map(is_numeral, row)) and rows:
            raise DesignError("it holds several tables; keep that of one propeller and one voltage")
        if any(row[len(headings) :]) and any(map(is_numeral, row)):  # decimal commas between commas
            raise _bad_row(row)
        if any(re.match(r"[-+.]?\d", cell) for cell in cells):
            rows.append(row)
    return rows


def _bad_row(row: Row) -> DesignError:
    return DesignError(f"the row `{', '.join(row)[:60]}` is not a current and a thrust; correct or remove it")


def _newtons(heading: str, unit: str | None) -> float:
    factor = THRUST.scale(heading, unit, key="drive.thrust_unit")
    if factor is None:
        raise DesignError(f'no heading gives the thrust\'s unit; give drive.thrust_unit = "N", of {THRUST.examples}')
    return factor


def _numbers(rows: list[Row], column: int, sheet: Sheet, form: StandFormat) -> list[float]:
    cells, everything = [cell_of(row, column) for row in rows], [cell for row in rows for cell in row]
    sign = form.decimal_sign or decimal_sign_of(cells, everything, sheet.delimiter, table="drive")
    values = []
    for row, cell in zip(rows, cells, strict=True):
        value = number(cell, sign)
        if value is None:
            raise _bad_row(row)
        values.append(value)
    return values


def _may_be_supply(heading: str, headings: Row) -> bool:
    if re.search(_OF_THE_SUPPLY, heading):
        return True
    return not re.search(_OF_A_PHASE, heading) and any(re.search(_VOLTAGE, other) for other in headings)


@dataclass(frozen=True)
class _Pool:
    """Readings that stand as one point, at their mean."""

    count: int
    current: float
    thrust: float

    def joined(self, other: "_Pool") -> "_Pool":
        fraction = other.count / (self.count + other.count)
        return _Pool(
            count=self.count + other.count,
            current=self.current + fraction * (other.current - self.current),
            thrust=self.thrust + fraction * (other.thrust - self.thrust),
        )


def _rising(readings: list[Point]) -> tuple[Point, ...]:
    """A log is noisy, and may run up and down. Neighbours are pooled until the thrust rises: an isotonic fit."""
    readings = sorted(readings)
    pools: list[_Pool] = []
    for current, alike in groupby(readings, key=lambda reading: reading[0]):
        thrusts = [thrust for _, thrust in alike]
        pool = _Pool(count=len(thrusts), current=current, thrust=fmean(thrusts))
        while pools and pools[-1].thrust >= pool.thrust:
            pool = pools.pop().joined(pool)
        pools.append(pool)
    fitted = [pool.thrust for pool in pools for _ in range(pool.count)]
    for (current, thrust), fit in zip(readings, fitted, strict=True):
        if abs(thrust - fit) > _MOST_SCATTER * pools[-1].thrust:
            raise DesignError(
                f"{thrust:.3g} N at {current:.3g} A lies far off the other points; "
                "keep the steady readings of one propeller and one voltage"
            )
    if len(pools) < 2:
        raise DesignError("a curve needs two points or more, with more thrust at more current")
    return tuple((pool.current, pool.thrust) for pool in pools)


def is_rising(points: tuple[Point, ...]) -> bool:
    return all(after[0] > before[0] and after[1] > before[1] for before, after in pairwise(points))
