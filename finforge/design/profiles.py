"""The keys that may change over time. Such a key holds a number, points of [s, value], or the path of a CSV."""

import math
import re
from collections.abc import Iterator, Mapping
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

from pydantic import BeforeValidator, TypeAdapter

from finforge.design.datasheet.logs import file_and_column
from finforge.support.table import from_root

Points = tuple[tuple[float, float], ...]
Varying = float | Points | str

_AS_POINTS = "give points of [seconds, value], as in [[0, 270], [20, 270], [20, 90], [120, 90]], or the path of a CSV"


class VaryingKey(NamedTuple):
    path: str
    """Dotted, with each entry by its number."""
    table: Any
    key: str
    value: Any


def profile_or(number: Any = None) -> BeforeValidator:
    """Takes a profile, or else a `number` of that type, if there is one."""

    def checked(value: Any) -> Any:
        if isinstance(value, str) and (number is None or names_a_file(value)):
            file, column = file_and_column(value)
            return from_root(file) + (f":{column}" if column else "")
        if isinstance(value, list | tuple):
            return _points(value)
        if number is None:
            raise ValueError(_AS_POINTS)
        return _adapter(number).validate_python(value)

    return BeforeValidator(checked)


def names_a_file(value: Any) -> bool:
    """And not a number with its unit."""
    return isinstance(value, str) and bool(re.search(r"\.[A-Za-z]\w{1,3}$", file_and_column(value)[0]))


def is_profile(value: Any) -> bool:
    return isinstance(value, tuple | str)


def constant(value: Varying | None) -> float:
    """Of a design whose profiles have been replaced by their means."""
    assert not isinstance(value, tuple | str)
    return value or 0.0


def varying_keys(design: Any) -> Iterator[VaryingKey]:
    """Those that are given, in a Design or in its data, however wrong that is."""
    stator = inside(design, "stator")
    tables = [(f"source.{number}", source, ["profile", "power"]) for number, source in entries_in(design, "source")]
    tables.append(("stator", stator, ["current"]))
    for number, layer in entries_in(stator, "layer"):
        tables.append((f"stator.layer.{number}", layer, ["loss", "copper_loss"]))
        tables.append((f"stator.layer.{number}.teeth", inside(layer, "teeth"), ["loss"]))
    for path, table, keys in tables:
        for key in keys:
            if value := inside(table, key):
                yield VaryingKey(f"{path}.{key}", table, key, value)


def inside(table: Any, key: str) -> Any:
    return table.get(key) if isinstance(table, Mapping) else getattr(table, key, None)


def entries_in(table: Any, key: str) -> Iterator[tuple[int, Any]]:
    entries = inside(table, key)
    return enumerate(entries if isinstance(entries, list | tuple) else (), start=1)


@cache
def _adapter(number: Any) -> TypeAdapter[float]:
    return TypeAdapter(number)


def _points(value: list[Any] | tuple[Any, ...]) -> Points:
    def is_number(each: Any) -> bool:
        return isinstance(each, Real) and not isinstance(each, bool) and math.isfinite(each)

    for count, point in enumerate(value, start=1):
        if not (isinstance(point, list | tuple) and len(point) == 2 and all(map(is_number, point))):
            raise ValueError(f"point {count} is not two numbers; {_AS_POINTS}")
    if len(value) < 2:
        raise ValueError(f"it needs its start and its end; {_AS_POINTS}")
    return tuple((float(seconds), float(amount)) for seconds, amount in value)
