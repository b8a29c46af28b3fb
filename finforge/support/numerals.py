"""Numbers as they are written in different lands: 1.500 may be one and a half, or fifteen hundred."""

import re
from collections.abc import Iterable

from finforge.support.errors import DesignError

_OTHER_SIGN = {".": ",", ",": "."}
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")


def _bare(cell: str) -> str:
    """Without spaces or apostrophes between the thousands, and with a plain minus."""
    return re.sub(r"(?<=\d)[ '’\u202f\u2009](?=\d{3}(?!\d))", "", cell).replace("−", "-")


def is_numeral(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?[.,]?\d[\d.,]*([eE][-+]?\d{1,3})?", _bare(cell)))


def number(cell: str, decimal_sign: str) -> float | None:
    """None if it is no number with this decimal sign."""
    decimal, grouping = re.escape(decimal_sign), re.escape(_OTHER_SIGN[decimal_sign])
    whole = rf"[1-9]\d{{0,2}}({grouping}\d{{3}})+|\d+"
    text = _bare(cell)
    if not re.fullmatch(rf"[-+]?(({whole})({decimal}\d*)?|{decimal}\d+)([eE]-\d{{1,3}}|[eE]\+?0?\d{{1,2}})?", text):
        return None
    return float(text.replace(_OTHER_SIGN[decimal_sign], "").replace(",", "."))


def is_ambiguous(cell: str) -> bool:
    return bool(_AMBIGUOUS.fullmatch(_bare(cell)))


def decimal_sign_of(
    column: list[str], whole_file: list[str], delimiter: str, *, table: str | None, is_curve: bool = True
) -> str:
    """Told by the column's other numbers, or the file's, or else by the custom that goes with the delimiter.

    A curve's numbers run in order, which tells too. `table` is the design's table that can settle it, if any can.
    """
    signs = _signs_shown(column)
    ambiguous = next(filter(None, (_AMBIGUOUS.fullmatch(_bare(cell)) for cell in column)), None)
    if ambiguous is None:
        return "," if signs == {","} else "."
    signs = signs or _signs_shown(whole_file)
    if len(signs) == 1:
        return signs.pop()
    sign, other = ambiguous[1], _OTHER_SIGN[ambiguous[1]]
    could_be_thousands = is_curve and _in_order(column, other) and not _in_order(column, sign)  # as in 0, 500, 1.000
    if not signs and delimiter == "," and (sign == "," or not could_be_thousands):
        return "."
    if not signs and delimiter == ";" and sign == "," and not could_be_thousands:
        return ","
    text = ambiguous[0]
    if table:
        fix = f'give {table}.decimal_sign = "{sign}" for the first, or "{other}" for the second'
    else:
        fix = f"write {text}0 for the first, or {text.replace(sign, '')} for the second"
    raise DesignError(
        f"{text} could be {number(text, sign):g} or {number(text, other):g}, and the file does not tell; {fix}"
    )


def _signs_shown(cells: Iterable[str]) -> set[str]:
    """The decimal signs of those numbers that can be read in only one way."""
    signs = set()
    for cell in cells:
        possible = [sign for sign in _OTHER_SIGN if number(cell, sign) is not None]
        if len(possible) == 1:
            signs.add(possible[0])
    return signs


def _in_order(column: list[str], decimal_sign: str) -> bool:
    values = [number(cell, decimal_sign) or 0 for cell in column]
    return values in (sorted(values), sorted(values, reverse=True))
