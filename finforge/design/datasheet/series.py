"""The curves in a sheet: side by side, one under another, or told apart by a column of speeds."""

import re
from dataclasses import dataclass, replace

from finforge.design.datasheet.blocks import Block, Row, blocks_of, cell_of
from finforge.design.datasheet.curve_units import FLOW, PRESSURE, Quantity, with_multipliers
from finforge.design.datasheet.digitising import Point, flows_overlap, separate_runs
from finforge.support.errors import DesignError
from finforge.support.numerals import decimal_sign_of, is_numeral, number
from finforge.support.spreadsheets import Sheet

_RPM = r"rpm|r/min|1/min|u/min|min[-⁻−][1¹]"
_SETTING = rf"(?i){_RPM}|speed|drehzahl|pwm|duty|volt|\(v\)|setting|curve|model|series|^(fan|pump|n)$"
_AMOUNT = r"[\d.,]+ ?\S+"  # such as 17 CFM, which is a specification and heads no column
_SAME_SPEED = 0.03  # measured speeds wander this much along one curve


@dataclass(frozen=True, kw_only=True)
class Format:
    """What the design file says of the sheet, so that the sheet needs no editing."""

    flow_unit: str | None = None
    pressure_unit: str | None = None
    decimal_sign: str | None = None


@dataclass(frozen=True)
class Series:
    label: str
    points: tuple[Point, ...]
    """In the sheet's order."""

    @property
    def speed(self) -> float | None:
        """The rpm that its label names."""
        label = re.sub(r"(?<=\d)[., ](?=\d{3}(?!\d))", "", self.label.lower())
        found = re.search(rf"(\d+(?:\.\d+)?) ?(?:{_RPM})", label) or re.search(rf"(?:{_RPM})\W*(\d+)", label)
        return float(found[1]) if found else None


@dataclass(frozen=True)
class _Column:
    index: int
    factor: float
    """To m³/h or Pa."""


def series_in(sheet: Sheet, form: Format) -> list[Series]:
    blocks = blocks_of(sheet.rows)
    found: list[Series] = []
    titled = blocks[0] if blocks else Block()
    for block in blocks:
        if block.names_units:
            titled = block  # the blocks under it keep its columns
        own = _series_of(block, titled, sheet.delimiter, form, is_alone=len(blocks) == 1)
        if len(found) == len(own) == 1 and not flows_overlap(found[0].points, own[0].points):
            _refuse_numbers_in(block.heading)  # the curve goes on, as after a page break
            found = [replace(found[0], points=found[0].points + own[0].points)]
        else:
            found += own
    return found


def _refuse_numbers_in(heading: list[Row]) -> None:
    for row in heading:
        if any(map(is_numeral, row)):
            raise _bad_row(row)


def _bad_row(row: Row) -> DesignError:
    return DesignError(f"the row `{', '.join(row)[:60]}` is not a flow and a pressure; correct or remove it")


def _series_of(block: Block, titled: Block, delimiter: str, form: Format, is_alone: bool) -> list[Series]:
    pairs = _paired(_columns(titled, FLOW, form.flow_unit), _columns(titled, PRESSURE, form.pressure_unit))
    width = max(map(len, titled.heading), default=0)
    if titled.names_units:
        for row in block.rows:
            if any(row[width:]):  # decimal commas between commas
                raise _bad_row(row)
    found = []
    for flow, pressure in pairs:
        rows = block.rows
        if len(pairs) > 1:  # curves side by side differ in length
            own = [column for column in (flow, pressure) if sum(column in pair for pair in pairs) == 1]
            rows = [row for row in rows if any(cell_of(row, column.index) for column in own)]
            label = _text_of(block.heading, [column.index for column in (flow, pressure)])
        else:
            label = "" if is_alone else _text_of(block.heading, list(range(max(width, 2))))
        flows, pressures = (_values(rows, column, delimiter, form) for column in (flow, pressure))
        points = tuple(zip(flows, pressures, strict=True))
        found += _split(Series(label, points), rows, titled)
    return found


def _text_of(heading: list[Row], columns: list[int]) -> str:
    """What the last rows of a heading say over these columns, less the names and units of flow and pressure."""
    cells = [cell_of(row, column) for row in heading[-3:] for column in sorted(columns)]
    telling = [cell for cell in cells if re.search(rf"(?i)\d|{_RPM}", re.sub(r"(?i)m\^?3|h2o", "", cell))]
    return " ".join(dict.fromkeys(filter(None, telling or cells)))


def _values(rows: list[Row], column: _Column, delimiter: str, form: Format) -> list[float]:
    cells = [cell_of(row, column.index) for row in rows]
    sign = form.decimal_sign or decimal_sign_of(
        cells, [cell for row in rows for cell in row], delimiter, table="cooling"
    )
    values = []
    for row, cell in zip(rows, cells, strict=True):
        value = number(cell, sign)
        if value is None:
            raise _bad_row(row)
        values.append(value * column.factor)
    return values


def _columns(block: Block, quantity: Quantity, unit: str | None) -> list[_Column]:
    key = f"cooling.{quantity.name}_unit"
    if headings := _unit_headings(block, quantity):
        size = quantity.factor(unit or next(iter(headings.values())))
        # Those in other units would only repeat them. If none is in the given unit, `scale` refuses the first.
        chosen = [index for index, heading in headings.items() if quantity.factor(heading) == size] or [min(headings)]
        return [_Column(index, quantity.scale(headings[index], unit, key) or 1.0) for index in chosen]
    given = quantity.scale("", unit, key)
    if given is None:
        raise DesignError(
            f"no column gives its {quantity.name} unit; say what they are, as in "
            f'cooling.flow_unit = "m3/h" and cooling.pressure_unit = "Pa". It may be {quantity.examples}'
        )
    return [_Column(index, given) for index in _unitless_columns(block, quantity)]


def _unit_headings(block: Block, quantity: Quantity) -> dict[int, str]:
    """By column. From the last row that names such a unit, since a title may mention one too."""
    for row in reversed(block.heading):
        if sum(map(bool, row)) == 1 and not (FLOW.factor(row[0]) and PRESSURE.factor(row[0])):
            continue  # a title
        named = {index: cell for index, cell in enumerate(row) if quantity.factor(cell) and not _is_amount(cell)}
        if headings := {index: cell for index, cell in named.items() if _holds_numbers(block, index)}:
            return {index: with_multipliers(cell, index, block.heading) for index, cell in headings.items()}
    return {}


def _is_amount(cell: str) -> bool:
    return bool(re.fullmatch(_AMOUNT, cell))


def _holds_numbers(block: Block, column: int) -> bool:
    return any(is_numeral(cell_of(row, column)) for row in block.rows)


def _unitless_columns(block: Block, quantity: Quantity) -> list[int]:
    """By name; or else as a plot's x and y, with the flow first."""
    numeric = [index for index in range(max(map(len, block.rows))) if _holds_numbers(block, index)]
    for row in block.heading[-1:]:
        named = [index for index in numeric if quantity.is_named_by(cell_of(row, index))]
        if named and sum(map(bool, row)) > 1:
            return named
    if len(numeric) != 2:
        raise DesignError(
            f"it has {len(numeric)} columns of numbers, and no heading says which is the {quantity.name}; "
            "head them `flow` and `pressure`, and if commas are the decimal sign, part the columns by semicolons"
        )
    return [numeric[0] if quantity is FLOW else numeric[1]]


def _paired(flows: list[_Column], pressures: list[_Column]) -> list[tuple[_Column, _Column]]:
    if {column.index for column in flows} & {column.index for column in pressures}:
        raise DesignError("flow and pressure must be in separate columns, as in `flow (m3/h), pressure (Pa)`")
    if len(flows) == len(pressures):
        return list(zip(flows, pressures, strict=True))
    if len(flows) > 1 and len(pressures) > 1:
        raise DesignError(f"its {len(flows)} columns of flow and {len(pressures)} of pressure do not pair off")
    return [(flow, pressure) for flow in flows for pressure in pressures]


def _split(series: Series, rows: list[Row], titled: Block) -> list[Series]:
    """Several curves in one pair of columns are told apart by another column, or by the flow's starting over."""
    for column in range(max(map(len, rows), default=0)):
        heading = " ".join(cell_of(row, column) for row in titled.heading[-2:] if len(row) > 1).strip()
        cells = [cell_of(row, column) for row in rows]
        if re.search(_SETTING, heading) and not (FLOW.factor(heading) or PRESSURE.factor(heading)):
            groups = _grouped(series.points, cells)
            if _are_separate_curves(list(groups.values())):
                return [Series(_setting(value, heading), tuple(points)) for value, points in groups.items()]
    runs = separate_runs(series.points)
    return [series] if len(runs) == 1 else [Series(series.label, run) for run in runs]


def _grouped(points: tuple[Point, ...], cells: list[str]) -> dict[str, list[Point]]:
    """An empty cell carries on the one above it."""
    groups: dict[str, list[Point]] = {}
    setting = ""
    for point, cell in zip(points, cells, strict=True):
        if cell:
            setting = next((known for known in groups if _same_setting(known, cell)), cell)
        groups.setdefault(setting, []).append(point)
    return groups


def _same_setting(one: str, other: str) -> bool:
    if one.isdecimal() and other.isdecimal() and len(set(one[-2:] + other[-2:])) > 1:  # round figures were set
        return abs(int(one) - int(other)) < _SAME_SPEED * int(one)
    return one == other


def _are_separate_curves(groups: list[list[Point]]) -> bool:
    if len(groups) < 2 or any(len(group) < 2 for group in groups):
        return False
    return any(flows_overlap(groups[0], other) for other in groups[1:])


def _setting(value: str, heading: str) -> str:
    """As a label: 3000 rpm, or 50 % and the like."""
    if not is_numeral(value):
        return value
    if unit := re.search(r"[(\[](.*)[)\]]|%", heading):
        return f"{value} {unit[1] or unit[0]}"
    return f"{value} rpm" if re.search(rf"(?i){_RPM}|speed|drehzahl", heading) else f"{value} {heading}"
