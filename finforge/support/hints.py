"""What to say of the usual mistakes in a value or a key."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

MM_PER_INCH = 25.4
_MM_PER_UNIT = {
    "mm": 1,
    "cm": 10,
    "m": 1000,
    "um": 0.001,
    "µm": 0.001,
    "in": MM_PER_INCH,
    "inch": MM_PER_INCH,
    "inches": MM_PER_INCH,
}
_LIKENESS = 0.8  # a misspelling is at least this like its word, by difflib's ratio


def fix_for_text(text: str) -> str:
    """For text in the place of a number."""
    if re.fullmatch(r"-?\d+,\d+", text):
        return f"write it with a decimal point and no quotes: {text.replace(',', '.')}"
    if span := re.fullmatch(r"(\d+(?:\.\d+)?)\s*(?:-|–|\.\.+|to|:)\s*(\d+(?:\.\d+)?)", text):
        return f"must be one number; a range is for --vary, and is written {span[1]}:{span[2]}"
    if re.fullmatch(r"\d[- ]?[dD]", text):
        return f"write the number alone, with no quotes: {text[0]}"
    if with_unit := re.fullmatch(r"(-?\d*[.,]?\d+)\s*((?![eE][-+]?\d)[^\d\s.,].*)", text):
        amount, unit = float(with_unit[1].replace(",", ".")), with_unit[2].lower()
        if unit in _MM_PER_UNIT:
            return f"leave the unit out, and give lengths in mm: {amount * _MM_PER_UNIT[unit]:g}"
        return "leave the unit out (lengths are mm, angles degrees, flow m³/h, pressures Pa, temperatures °C)"
    if any(map(str.isdigit, text)):
        return "must be a number, with no quotes"
    return "must be a number"


def in_millimetres(length: float) -> str:
    """For a length that looks as if it were given in another unit."""
    return f"lengths are mm, so {length:g} m is {length * 1000:g}, and {length:g} inch is {length * MM_PER_INCH:g}"


def misspelling_of(word: str, words: Iterable[str]) -> str | None:
    """The one of `words` that it is, or is a letter or two from."""
    nearest = difflib.get_close_matches(word.lower(), list(words), n=1, cutoff=_LIKENESS)
    return nearest[0] if nearest else None


def meant_key(key: str, value: Any, keys: Iterable[str], other_names: Mapping[str, str]) -> str | None:
    """A hint for one of `keys` that is misspelt, goes by another name, or takes a diameter for a radius."""
    meanings: dict[str, tuple[str, float]] = {}  # the key, and the factor on the value
    names = {known: known for known in keys}
    names |= {name: meant for name, meant in other_names.items() if meant in names}
    for name, meant in names.items():
        meanings[name] = meant, 1
        if "radius" in name:
            meanings.setdefault(name.replace("radius", "diameter"), (meant, 0.5))
        if "diameter" in name:
            meanings.setdefault(name.replace("diameter", "radius"), (meant, 2))
    name_meant = misspelling_of(key, meanings)
    if name_meant is None:
        return None
    meant, factor = meanings[name_meant]
    if factor == 1:
        return f"did you mean {meant}?"
    if type(value) in (int, float):
        return f"write {meant} = {value * factor:g}"
    return f"give {meant}, which is {factor:g} times that"


def listed(words: Iterable[str], joint: str = "or") -> str:
    """As in "a, b or c"."""
    *others, last = words
    return f"{', '.join(others)} {joint} {last}" if others else last


def first_and_more(names: Sequence[str]) -> str:
    """As in "a and 2 more"."""
    return names[0] if len(names) == 1 else f"{names[0]} and {len(names) - 1} more"
