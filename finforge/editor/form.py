"""The form of a design's data, made from its tables' own classes; and what is typed in it, as changes to that data."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

import tomlkit

from finforge.design.changes import changed, class_of, kinds_in
from finforge.design.coolant import FLUIDS
from finforge.design.file_keys import FILE_KEYS, paths_in
from finforge.design.loading import bundled, load_unstructured, parse_toml, parse_value
from finforge.design.material import DEFAULT_MATERIAL, MATERIALS, Material
from finforge.design.model import Design
from finforge.design.process import MACHINES
from finforge.editor.document import Data
from finforge.fittings.screws import SCREWS
from finforge.fittings.threads import THREADS
from finforge.geometry.directions import AXES
from finforge.structures import STRUCTURES
from finforge.study.ranges import KIND, with_middle_sizes
from finforge.support.errors import DesignError
from finforge.support.files import read_text
from finforge.support.keys import Key, keys_of
from finforge.support.table import Table, labels_of

_TAKES_A_FILE = {"profile", *(key for _, key in FILE_KEYS)} - {"function"}
_SHOWN_FIRST = ("envelope", "structure", "cooling", "source")
_NEVER_FOLDED = ("name", "ambient", "fluid", "contact", "internal", "limit")  # their defaults suit few jobs
# For keys that take other values too, by the end of their paths.
_SUGGESTIONS = {
    "material.name": [*MATERIALS],
    "process.machine": [*MACHINES],
    "process.direction": [*AXES, "auto"],
    "cooling.direction": ["along", "down", "up", *AXES],
    "cooling.up": [*AXES],
    "mounting_face": [*AXES],
    "fluid": [*FLUIDS],
    "ports.thread": [*THREADS],
    "thread": [*SCREWS],
    "bolt": [*SCREWS],
}


def form_of(data: Data) -> Data:
    material = data.get("material", DEFAULT_MATERIAL)
    whole = {"process": {}, **data, "material": material if isinstance(material, dict) else {"name": material}}
    form = _table(Design, whole, path="", alias="")
    form["tables"].sort(key=lambda table: table["name"] not in _SHOWN_FIRST)
    return form


def _table(base: type[Table], data: Data, path: str, alias: str) -> Data:
    """`path` goes by numbers, and `alias` by names, as refusals do."""
    table, kinds = class_of(base, data), kinds_in(base)
    fields, inner_tables = [], []
    for name, key in keys_of(table).items():
        inner, value = table.inner_tables().get(name), data.get(name)
        place = {"path": f"{path}.{name}".lstrip("."), "alias": f"{alias}.{name}".lstrip(".")}
        entries = value if isinstance(value, list) else [] if value is None else [value]
        holds_tables = inner is not None and all(isinstance(entry, dict) for entry in entries)
        if not holds_tables or (str in key.types and not entries):
            default = MATERIALS.get(str(data.get("name")), {}).get(name) if table is Material else None
            fields.append(_field(key, value, table, default, **place))
        if inner and (holds_tables or str in key.types):
            inner_tables.append(
                _inner_table(key, inner.table, entries if holds_tables else [], bool(inner.entry_type), **place)
            )
    for name in data.keys() - table.model_fields.keys() - {"kind"}:  # shown, so that it can be cleared
        stray = Key(name=name, help="", unit="", types=(), choices=(), default=None, is_required=False)
        fields.append(
            _field(stray, data[name], table, None, f"{path}.{name}".lstrip("."), f"{alias}.{name}".lstrip("."))
        )
    if kinds:
        about = table.summary().partition("\n")[0] if table.kind_name() else ""
        kind = Key(name="kind", help=about, unit="", types=(str,), choices=tuple(kinds), default=None, is_required=True)
        fields.insert(0, _field(kind, table.kind_name(), table, None, f"{path}.kind", f"{alias}.kind"))
    return {"path": path, "alias": alias, "fields": fields, "tables": inner_tables}


def _inner_table(key: Key, base: type[Table], entries: list[Data], is_list: bool, path: str, alias: str) -> Data:
    if is_list:
        places = [(f"{path}.{number}", f"{alias}.{label}") for number, label in enumerate(labels_of(entries), 1)]
    else:
        places = [(path, alias)]
    return {
        "name": key.name,
        "help": key.help,
        "entries": [_table(base, entry, *place) for entry, place in zip(entries, places, strict=False)],
        "to_add": f"{path}.{len(entries) + 1}" if is_list else None if entries else path,
        "is_removable": not key.is_required and path not in ("material", "process"),
    }


def _field(key: Key, value: Any, table: type[Table], default: Any, path: str, alias: str) -> Data:
    is_an_alternative = any(key.name in group for group in table.alternatives)
    return {
        "path": path,
        "alias": alias,
        "name": key.name,
        "help": key.help,
        "unit": key.unit,
        "value": _as_typed(value),
        "default": "" if path == "name" else _as_typed(key.default if default is None else default),
        "choices": ["true", "false"] if key.types == (bool,) else list(key.choices),
        "suggestions": next((words for end, words in _SUGGESTIONS.items() if f".{path}".endswith(f".{end}")), []),
        "is_whole": key.types == (int,),
        "is_chief": value is not None
        or key.name in _NEVER_FOLDED
        or (key.is_required and default is None)
        or is_an_alternative,
        "takes_a_file": key.name in _TAKES_A_FILE,
    }


def _as_typed(value: Any) -> str:
    if value is None or value == ():
        return ""
    if isinstance(value, str):
        return value
    line = tomlkit.array()  # within one, even a table is written on one line
    line.append(value)
    return line.as_string()[1:-1]


def typed_change(data: Data, path: str, text: str) -> Data:
    """A word stays a word where the key takes only words, and a list needs no brackets."""
    key = keys_of(_table_at(data, path.rpartition(".")[0])).get(path.rpartition(".")[2])
    text = text.strip()
    if not text:
        return {path: None}
    if key and key.types == (str,):
        return {path: text}
    value = parse_value(text)
    if key and tuple in key.types and isinstance(value, str) and ", " in text:  # "0,5" is rather a decimal comma
        as_list = parse_value(f"[{text}]")
        value = as_list if isinstance(as_list, list) else value
    return {path: value}


def _table_at(data: Any, path: str) -> type[Table]:
    table: type[Table] = Design
    base = table
    for step in filter(None, path.split(".")):
        if step.isdecimal():
            data = data[int(step) - 1] if isinstance(data, list) and 0 < int(step) <= len(data) else {}
        elif step in table.inner_tables():
            base, data = table.inner_tables()[step].table, data.get(step, {}) if isinstance(data, dict) else {}
        else:
            raise DesignError(f"{path}: there is no such table")
        table = class_of(base, data if isinstance(data, dict) else {})
    return table


def new_table(path: str) -> Data:
    """The change that adds a table, with values to start from: the simplest of its sort among the bundled designs."""
    return {path: _simplest(_examples(path))}


def new_kind(data: Data, whole: Data | None, path: str, kind: str) -> Data:
    """The changes that give a table another kind, and values for the keys that it then lacks."""
    heading = path.removesuffix(".kind")
    if path == KIND and whole and kind in STRUCTURES:
        with suppress(DesignError):  # its sizes are fitted to the envelope, if that is sound
            unstructured = load_unstructured(changed(Design, whole, {"structure": None}))
            sizes = with_middle_sizes(unstructured, kind, {KIND: kind})
            return {"structure": changed(Design, {}, sizes)["structure"]}
    old = _table_at(data, heading)
    example = _simplest(each for each in _examples(heading) if each.get("kind") == kind)
    return {path: kind} | {f"{heading}.{key}": value for key, value in example.items() if key not in old.model_fields}


def _simplest(tables: Iterable[Data]) -> Data:
    return min(tables, key=lambda table: len(str(table)), default={})


def _examples(path: str) -> Iterator[Data]:
    steps = [step for step in path.split(".") if not step.isdecimal()]
    for design in _bundled_data():
        if "drive" not in design or steps == ["drive"]:  # with one, the other tables leave keys to it
            yield from _tables_under(design, steps)


def _tables_under(held: Any, steps: list[str]) -> Iterator[Data]:
    if isinstance(held, list):
        for entry in held:
            yield from _tables_under(entry, steps)
    elif isinstance(held, Mapping) and steps:
        yield from _tables_under(held.get(steps[0]), steps[1:])
    elif isinstance(held, dict):
        yield held


@cache
def _bundled_data() -> list[Data]:
    """Of those that name no other file."""
    designs = (parse_toml(read_text(path)) for path in bundled().values())
    return [design for design in designs if not any(paths_in(design))]
