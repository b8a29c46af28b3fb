"""The units in which datasheets give flow and pressure, as they are spelt in a heading."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from finforge.support.errors import DesignError

METRE_OF_WATER = 9789.0
"""Pa of a pump's head, in the water at 20 °C in which its curve is taken."""
_FOOT_OF_WATER = 0.3048 * METRE_OF_WATER
_US_GALLON, _IMPERIAL_GALLON = 3.785411784e-3, 4.54609e-3  # m³
_PER = r" ?(/|_|per)? ?"
_TIMES = r"(?<![a-z\d])[x×*·] *|(?<=[a-z])[×*·] *"
_POWER_OF_TEN = r"(?:1e[-+]?\d{1,2}|1[., ]000|10+|0[.,]0*1)(?![\d.,])"
_LONE_MULTIPLIER = re.compile(r"[x×*·/] *[\d.,e+-]+|1e[-+]?\d+")
_GALLONS = r"gal(lons?)?"
_IMPERIAL = r"(imp\.?|imperial|uk|british|brit\.?)"
_LITRES = r"(l|ltr|lit(re|er)s?)"
_OF_WATER = r"[ ._-]*(of )?(h2[o0]|aq|w\.? ?[gcs]|water)"


@dataclass(frozen=True)
class Quantity:
    name: str
    words: str
    """What a heading with no unit calls it."""
    units: dict[str, float]
    """Each unit's pattern, and its size in m³/h or Pa. The first that matches is taken."""
    examples: str

    def factor(self, heading: str) -> float | None:
        """The size of the unit that a heading names, or of the first of several."""
        return next((size for _, size in self._units_in(_plain(heading))), None)

    def scale(self, heading: str, given: str | None, key: str | None) -> float | None:
        """What a column's numbers are multiplied by: its unit, with any multiplier. None if nothing names a unit.

        `given` is the unit that the design states under `key`. A heading that could be read in two ways is refused.
        """
        text = _plain(heading)
        found = self._units_in(text)
        if given:
            given_size = self.factor(given)
            if not found:
                return self.scale(given, None, key)
            found = [(unit, size) for unit, size in found if size == given_size]
            if not found:
                raise DesignError(f'its heading gives another unit than {key} = "{given}"; remove that key')
        if not found:
            return None
        (unit, size), *others = found
        for other, other_size in others:
            if other_size != size and _stands_as_a_unit(other):
                fix = f'give {key} = "{unit[0]}" or "{other[0]}"' if key else "keep the one that its numbers are in"
                raise DesignError(f"the heading `{heading}` gives two units of {self.name}; {fix}")
        return size * _multiplier(heading, text[: unit.start()], text[unit.end() :])

    def is_named_by(self, heading: str) -> bool:
        return bool(re.search(self.words, _plain(heading)))

    def _units_in(self, text: str) -> list[tuple[re.Match[str], float]]:
        """A unit inside one that comes earlier in the table is none of its own, as gph in uk gph."""
        found: list[tuple[re.Match[str], float]] = []
        for pattern, size in self.units.items():
            for unit in re.finditer(rf"(?<![a-z])({pattern})(?![a-z])", text):
                if all(unit.end() <= other.start() or other.end() <= unit.start() for other, _ in found):
                    found.append((unit, size))
        return sorted(found, key=lambda entry: not _stands_as_a_unit(entry[0]))


def _plain(heading: str) -> str:
    """In lower case, with m³ and m^3 as m3, and 10⁻³ as 1e-3.

    UTF-8 that was read as Windows-1252 has an Â before each such sign.
    """
    text = re.sub(r"10Â?(?=[⁻⁺⁰¹²³⁴-⁹])", "10^", heading).replace("mPa", "millipascal")
    text = unicodedata.normalize("NFKC", text).lower().translate(str.maketrans("−–", "--", "âã"))
    text = re.sub(r"(?<![\d.])10 ?(?:\^|\*\*|(?=-\d(?!\d))) ?(?:[({]([-+]?\d)[)}]|([-+]?\d))", r"1e\1\2", text)
    return text.replace("^", "")


def with_multipliers(heading: str, column: int, rows: Iterable[list[str]]) -> str:
    """With its column's multiplier from any of `rows` that holds nothing but such, as x0.1."""
    for row in rows:
        cells = [_plain(cell).strip("()[] ") for cell in row]
        if column < len(row) and cells[column] and all(_LONE_MULTIPLIER.fullmatch(cell) for cell in cells if cell):
            heading += f" x{cells[column]}" if cells[column].startswith("1") else f" {cells[column]}"
    return heading


def _stands_as_a_unit(unit: re.Match[str]) -> bool:
    """A lone letter may be a name, as in `phase A current (mA)`. Beside a bracket it is a unit."""
    before, after = unit.string[: unit.start()].rstrip(), unit.string[unit.end() :].lstrip()
    return len(unit[0]) > 1 or before.endswith(("(", "[")) or after.startswith(("(", "[", ")", "]"))


def _multiplier(heading: str, before: str, after: str) -> float:
    """A power of ten beside the unit. Outside the unit's brackets, it could as well multiply the quantity."""
    leading = re.search(rf"(?:{_TIMES}|[(\[] *|^| (?=1e))({_POWER_OF_TEN}) *[x×*·]? *$", before)
    trailing = re.match(rf"[)\] ]*[(\[]? *[x×*·] *({_POWER_OF_TEN})", after)
    if found := leading or trailing:
        without_grouping = re.sub(r"^1[., ]000$", "1000", found[1])
        return float(without_grouping.replace(",", "."))
    stray = rf"(?:(?<!\d )(?:{_TIMES}|/ *)|[(\[] *(?=1e)| (?=1e))(?:{_POWER_OF_TEN})(?! *(%|rpm|mm|v))|thousand|hundred"
    if re.search(stray, f"{before}|{after}") or re.match(r"[)\] ]*[x×*·/] *\d", after):
        raise DesignError(
            f"the multiplier in the heading `{heading}` could be read in two ways; "
            "write it inside the unit's brackets, as in `flow (10^-3 m3/s)`"
        )
    return 1.0


def _imperial(short: str, time: str) -> str:
    """Imperial gallons in a time, wherever the heading says that they are."""
    rate = rf"({short}|{_GALLONS}{_PER}{time})"
    return rf"i{short}|{_IMPERIAL}[\W_]*{rate}|{rate}[\W_]*{_IMPERIAL}|{_GALLONS}[\W_]*{_IMPERIAL}\)?{_PER}{time}"


FLOW = Quantity(
    name="flow",
    words=r"flow|volum|^(q|x)\b",
    units={
        rf"s?cfm|ft3{_PER}min": 1.699010796,
        rf"m3{_PER}min|cmm": 60.0,
        rf"m3{_PER}h(r|our)?|cmh": 1.0,
        rf"m3{_PER}s(ec)?": 3600.0,
        rf"ml{_PER}min": 6e-5,
        rf"{_LITRES}{_PER}s(ec)?|lps": 3.6,
        rf"{_LITRES}{_PER}min(ute)?|l/m|lpm": 0.06,
        rf"{_LITRES}{_PER}h(r|our)?|lph": 0.001,
        _imperial("gpm", "min(ute)?"): 60 * _IMPERIAL_GALLON,
        _imperial("gph", "h(r|our)?"): _IMPERIAL_GALLON,
        rf"(us)?gpm|{_GALLONS}{_PER}min(ute)?": 60 * _US_GALLON,
        rf"(us)?gph|{_GALLONS}{_PER}h(r|our)?": _US_GALLON,
    },
    examples="m3/h, m3/min, m3/s, L/s, L/min, L/h, mL/min, CFM, GPM or GPH",
)
PRESSURE = Quantity(
    name="pressure",
    words=r"press|druck|head|^(d?p|h|y)\b",
    units={
        "millipascal": 1e-3,
        "mpa": 1e6,
        "kpa": 1000.0,
        "hpa|mbar": 100.0,
        "barg?": 1e5,
        "psi[gd]?": 6894.757,
        "pa|pascals?": 1.0,
        "mm ?hg": 133.322,
        f"mm{_OF_WATER}": 9.80665,
        f"cm{_OF_WATER}": 98.0665,
        f"in(ch(es)?)?{_OF_WATER}": 249.0889,
        # Bare metres and feet are a head only where the heading says so, or says nothing else.
        rf"m{_OF_WATER}|(head|lift|förderhöhe|h)[\W_]+(in )?(m|met(re|er)s?)\W*$|^\W*m\W*$": METRE_OF_WATER,
        r"(m|met(re|er)s?) (of )?head|^met(re|er)s?$": METRE_OF_WATER,
        rf"(ft|feet)({_OF_WATER}| (of )?head)|(head|lift|h)[\W_]+(in )?(ft|feet)\W*$|^\W*(ft|feet)\W*$": _FOOT_OF_WATER,
    },
    examples="Pa, kPa, MPa, mbar, bar, psi, mmH2O, inH2O, or m or ft of head",
)
