"""Pydantic's findings in a table, put in the words of a design file."""

from collections.abc import Collection, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from pydantic_core import ErrorDetails

from finforge.support.errors import DesignError, UnknownKeyError, shown, suggest
from finforge.support.hints import listed, meant_key, misspelling_of

if TYPE_CHECKING:
    from finforge.support.table import Table

TableClass: TypeAlias = "type[Table]"

_FRACTION = "it is a fraction, so 80% is 0.8"
_UNIT_HINTS = {
    "ambient": "it is in °C",
    "mass": "it is in kg",
    "roughness": "it is Ra in µm",
    "porosity": _FRACTION,
    "solid_fraction": _FRACTION,
}
# That another table has such a key is no sign that it was meant.
_MEANS_WHAT_ITS_TABLE_SAYS = {
    *("direction", "end", "angle", "centre", "size", "length", "width", "diameter", "thickness", "wall", "gap"),
    *("depth", "count", "hole", "limit", "mass", "speed", "curve"),
}


def refusal(
    table: TableClass, given: Collection[str], errors: list[ErrorDetails], tables: Sequence[TableClass]
) -> DesignError:
    """A line for each wrong key. `tables` are all that there are, since a stray key may be another's."""
    unknown = {str(error["loc"][0]): error["input"] for error in errors if error["type"] == "extra_forbidden"}
    if unknown:  # alone, since a misspelt key also shows up as a missing one
        return _unknown_keys(table, given, unknown, tables)
    lines: dict[str, str] = {}
    for error in errors:
        lines.setdefault(str(error["loc"][0]), _explained(table, error))
    return DesignError("\n".join(lines.values()))


def _explained(table: TableClass, error: ErrorDetails) -> str:
    key = str(error["loc"][0])
    if error["type"] == "missing" and len(error["loc"]) == 1:
        return f"{table.key_path(key)} is missing: add it"
    message = error["msg"].removeprefix("Value error, ").replace("Input should", "must")
    message = message.replace("greater than or equal to", "at least").replace("less than or equal to", "at most")
    if error["type"] in ("too_long", "too_short") and isinstance(error["input"], list | tuple):
        return _wrong_count(table.key_path(key), error)
    if error["type"] in ("less_than", "less_than_equal") and key in _UNIT_HINTS:
        message += f"; {_UNIT_HINTS[key]}"
    return f"{table.key_path(key)} = {shown(error['input'])}: {message}"


def _wrong_count(path: str, error: ErrorDetails) -> str:
    given, bounds = error["input"], error["ctx"]
    fix = f"give {bounds['max_length']} at most" if "max_length" in bounds else f"give {bounds['min_length']} at least"
    if any(isinstance(entry, Mapping) for entry in given):
        return f"{path}: there are {len(given)} of these tables; {fix}"
    return f"{path} = {shown(given)}: it has {len(given)} entries; {fix}"


def _unknown_keys(
    table: TableClass, given: Collection[str], unknown: Mapping[str, Any], tables: Sequence[TableClass]
) -> UnknownKeyError:
    kind, lines, of_another_kind = table.kind_name(), [], False
    for key, value in unknown.items():
        start = f"{table.key_path(key)} = {shown(value)}: unknown key"
        homes = [other for other in tables if key in other.model_fields]
        owners = {other.kind_name() or "" for other in homes if other.heading == table.heading} - {""}
        meant = meant_key(key, value, table.model_fields, table.keys_also_called)
        if key in table.keys_it_lacks:
            lines.append(f"{start}; {table.keys_it_lacks[key]}")
        elif kind and owners:
            lines.append(f"{start} for {kind}; it belongs to {listed(sorted(owners))}")
            of_another_kind = True
        elif meant and not any(_is_whole_file(home) for home in homes):
            lines.append(f"{start}; {meant}")
        else:
            lines.append(f"{start}; {_elsewhere(table, key, tables) or suggest(key, table.model_fields)}")
    if of_another_kind and (needs := _needs(table, given)):
        lines.append(f'{table.key_path("kind")} = "{kind}" needs {needs}')
    return UnknownKeyError("\n".join(lines))


def _is_whole_file(table: TableClass) -> bool:
    """The top of a file has tables in it, and no heading. What several tables share has no heading either."""
    return not table.heading and any(inner.table.heading == key for key, inner in table.inner_tables().items())


def _elsewhere(table: TableClass, key: str, tables: Sequence[TableClass]) -> str | None:
    """A hint for a key of another table."""
    others = [other for other in tables if other.heading != table.heading]
    if any(_is_whole_file(other) and key in other.model_fields for other in others):
        return f"it belongs to no table, so move it above the first table, or set it as plain {key}"
    others = [other for other in others if other.heading]
    if _is_whole_file(table):  # where any table's key may turn up, misspelt too
        key = misspelling_of(key, {name for other in others for name in other.model_fields}) or key
    elif key in _MEANS_WHAT_ITS_TABLE_SAYS:
        others = [other for other in others if {table.heading, other.heading} == {"envelope", "structure"}]
    paths = sorted({other.key_path(key) for other in others if key in other.model_fields}, key=_likeliest_first)
    if f"envelope.{key}" in paths:  # a table within another only refers to the envelope's
        paths = [path for path in paths if path.count(".") == 1]
    return f"did you mean {listed(paths[:3])}?" if paths else None


def _likeliest_first(path: str) -> tuple[bool, int, str]:
    return not path.startswith(("structure.", "envelope.")), path.count("."), path


def _needs(table: TableClass, given: Collection[str]) -> str:
    """What it still lacks."""
    needs = [key for key, about in table.model_fields.items() if about.is_required() and key not in given]
    needs += [listed(group) for group in table.alternatives if not any(key in given for key in group)]
    return ", and ".join(needs) if table.alternatives else listed(needs or [""], "and")


def meant_kind(word: str, kinds: Mapping[str, TableClass]) -> str:
    meanings = {name: kind for kind, table in kinds.items() for name in (*table.also_called, kind)}
    name = misspelling_of(word, meanings)
    return f"did you mean {meanings[name]}?" if name else suggest(word, kinds)


def in_entry(error: DesignError, heading: str, place: str) -> DesignError:
    """A refusal from one entry of a list, with its `place` where the list's `heading` stood."""

    def reword(line: str) -> str:
        if line.startswith(f"{heading}."):
            return place + line.removeprefix(heading)
        return f"{place}: {line}"

    return error.reworded(reword)
