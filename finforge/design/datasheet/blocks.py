"""A sheet's rows, parted into blocks of numbers, each under its heading."""

import re
from dataclasses import dataclass, field

from finforge.design.datasheet.curve_units import FLOW, PRESSURE
from finforge.support.numerals import is_numeral

Row = list[str]


@dataclass
class Block:
    heading: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    @property
    def names_units(self) -> bool:
        cells = [cell for row in self.heading for cell in row]
        return any(map(FLOW.factor, cells)) and any(map(PRESSURE.factor, cells))


def cell_of(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def blocks_of(rows: list[Row]) -> list[Block]:
    """Titles and specifications above the curve count as its heading. Notes under it are left out."""
    blocks = [Block()]
    for row in rows:
        if _holds_a_point(row, among_points=bool(blocks[-1].rows)):
            blocks[-1].rows.append(row)
        elif blocks[-1].rows:
            blocks.append(Block(heading=[row]))
        else:
            blocks[-1].heading.append(row)
    blocks = [block for block in blocks if block.rows]
    while len(blocks) > 1 and _is_specification(blocks[0], blocks[1:]):
        above = blocks.pop(0)
        blocks[0].heading[:0] = above.heading + above.rows
    for block in blocks:  # a line such as "Voltage,12,Speed,3000", straight above bare numbers
        while block.rows[0][0][:1].isalpha() and is_numeral(block.rows[-1][0]):
            block.heading.append(block.rows.pop(0))
    return blocks


def _holds_a_point(row: Row, among_points: bool) -> bool:
    """Or was meant to: a point with a typo in it is to be refused, not taken for a heading."""
    numerals = sum(map(is_numeral, row))
    if numerals == 1 and among_points:
        return bool(re.match(r"(?i)$|[-\d#?]|n/?a$|nan$", row[0]))
    return numerals >= 2


def _is_specification(block: Block, later: list[Block]) -> bool:
    if any(other.names_units for other in later):
        return not block.names_units or len(block.rows) == 1
    return not block.names_units and all(row[0][:1].isalpha() for row in block.rows)
