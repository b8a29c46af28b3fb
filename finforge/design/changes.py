"""Setting dotted keys in a design's data: structure.cell, source.2.power, stator.layer.winding.loss."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from finforge.design.drive import Drive
from finforge.design.envelope import Ring
from finforge.design.impellers import Impeller
from finforge.design.material import DEFAULT_MATERIAL, Material, without_built_in_figures
from finforge.support.errors import DesignError, UnknownKeyError, bad_value, suggest
from finforge.support.hints import listed
from finforge.support.table import Inner, Table, labels_of, name_of, plain_word

_REMOVED = object()  # holds an entry's place until every change is made, so that the numbers do not shift


def changed(root: type[Table], data: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of the data of a `root` table, with dotted keys set. None removes a key or an entry.

    The old keys that a change leaves no place for are removed.
    """
    editor = _Editor()
    result: dict[str, Any] = _copied(data)
    for path in sorted(changes, key=_turn):
        steps = path.split(".")
        if not all(steps):
            raise bad_value(path, changes[path], "a key is written table.key, as in structure.cell")
        editor.set_in_table(root, result, [], steps, _copied(changes[path]))
    for entries in editor.shortened:
        entries[:] = [entry for entry in entries if entry is not _REMOVED]
    return result


def _turn(path: str) -> tuple[bool, int, bool]:
    """Outer keys before inner, and a table's kind before its keys. Names come last, as other changes go by them."""
    renames_an_entry = path.endswith(".name") and path != "material.name"
    return renames_an_entry, path.count("."), not path.endswith((".kind", "material.name"))


def _copied(value: Any) -> Any:
    """As plain dicts and lists, which can be edited."""
    if isinstance(value, Table):
        value = value.given()
    if isinstance(value, Mapping):
        return {key: _copied(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_copied(item) for item in value]
    return value


class _Editor:
    """Follows a dotted key's steps down through the data. `behind` holds those already taken."""

    def __init__(self) -> None:
        self.shortened: list[list[Any]] = []
        self._already_set: set[tuple[int, str]] = set()  # a table's id, and the key

    def set_in_table(
        self, base: type[Table], table: dict[str, Any], behind: list[str], steps: list[str], value: Any
    ) -> None:
        key, *ahead = steps
        if not ahead:
            self._set_key(base, table, key, value)
            return
        inner = class_of(base, table).inner_tables().get(key, Inner(Table))
        if inner.table is Material and not isinstance(table.get(key), dict):
            table[key] = {"name": table.get(key, DEFAULT_MATERIAL)}
        if key not in table:
            if value is None and inner.table is not Table:
                return
            table[key] = [] if inner.entry_type else {}
        self._descend(inner.table, table[key], [*behind, key], ahead, value)

    def _descend(self, base: type[Table], held: Any, behind: list[str], steps: list[str], value: Any) -> None:
        if isinstance(held, dict):
            self.set_in_table(base, held, behind, steps, value)
        elif isinstance(held, list):
            self._set_in_list(base, held, behind, steps, value)
        elif held is _REMOVED:
            raise DesignError(f"{'.'.join(behind + steps)}: {'.'.join(behind)} is being removed; do one or the other")
        else:
            raise DesignError(f"{'.'.join(behind + steps)}: {'.'.join(behind)} is not a table; set it as a whole")

    def _set_in_list(
        self, base: type[Table], entries: list[Any], behind: list[str], steps: list[str], value: Any
    ) -> None:
        label, *ahead = steps
        index = _index_of(label, entries)
        if index is None and len(entries) <= 1 and _is_key_of(base, label):  # a list of one needs no label
            index, ahead = 0, steps
        if index is None:
            raise _no_such_entry(base, entries, behind, steps)
        if index == len(entries):
            entries.append({})
        if ahead:
            self._descend(base, entries[index], [*behind, label], ahead, value)
        elif value is None:
            entries[index] = _REMOVED
            self.shortened.append(entries)
        else:
            entries[index] = value

    def _set_key(self, base: type[Table], table: dict[str, Any], key: str, value: Any) -> None:
        if value is None:
            table.pop(key, None)
            return
        for old in _displaced(base, table, key, value):
            if (id(table), old) not in self._already_set:
                table.pop(old, None)
        table[key] = value
        self._already_set.add((id(table), key))


def _index_of(label: str, entries: list[Any]) -> int | None:
    """By number from 1, where one past the end is a new entry; or by name, in its own case or else in any."""
    if label.isdecimal():
        return int(label) - 1 if 1 <= int(label) <= len(entries) + 1 else None
    names = [name_of(entry) or "" for entry in entries]
    matches = [index for index, name in enumerate(names) if name == label]
    matches = matches or [index for index, name in enumerate(names) if name.casefold() == label.casefold()]
    return matches[0] if len(matches) == 1 else None


def _is_key_of(base: type[Table], key: str) -> bool:
    return base is not Table and any(key in table.model_fields for table in base.family())


def _no_such_entry(base: type[Table], entries: list[Any], behind: list[str], steps: list[str]) -> UnknownKeyError:
    path, heading, labels = ".".join(behind + steps), ".".join(behind), labels_of(entries)
    if _is_key_of(base, steps[0]):
        choices = [".".join([heading, label, *steps]) for label in labels[:3]]
        return UnknownKeyError(f"{path}: there are {len(entries)} of them; say which, as in {listed(choices)}")
    new = f"{heading}.{len(entries) + 1} would be a new one"
    if not entries:
        return UnknownKeyError(f"{path}: there is no {heading} yet; {new}")
    return UnknownKeyError(f"{path}: there is no {heading} {steps[0]} ({new}); {suggest(steps[0], labels)}")


def _displaced(base: type[Table], table: Mapping[str, Any], key: str, value: Any) -> list[str]:
    """A key displaces its alternatives, as porosity does wall; a new kind, the keys that only the old one has."""
    old = class_of(base, table)
    if key == "kind":
        new = kinds_in(base).get(plain_word(str(value)), old)
        gone = [name for name in old.model_fields if name not in new.model_fields]
        return [*gone, "angle"] if new is Ring else gone
    if old is Material and key == "name" and without_built_in_figures({"name": value}) is not None:
        own = without_built_in_figures(table) or table
        return [name for name in table if name not in own]
    gone = [name for group in (*old.alternatives, *old.rivals) if key in group for name in group if name != key]
    if issubclass(old, Impeller | Drive) and "curve" in gone:
        gone += old.curve_keys
    return gone


def class_of(base: type[Table], table: Mapping[str, Any]) -> type[Table]:
    if "kind" not in table:
        return kinds_in(base).get(base.default_kind, base)
    return kinds_in(base).get(plain_word(str(table["kind"])), base)


@cache
def kinds_in(base: type[Table]) -> dict[str, type[Table]]:
    kinds: dict[str, type[Table]] = {}
    if base is not Table:
        for table in base.family():
            if kind := table.kind_name():
                kinds.setdefault(kind, table)
    return kinds
