"""The text of a design file: from a design's data, or as a template for people to edit."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from finforge.design.changes import changed
from finforge.design.file_keys import named_files, paths_read_in, paths_written_in
from finforge.design.loading import BUNDLED, bundled
from finforge.design.model import Design
from finforge.structures import STRUCTURES
from finforge.support.files import read_text

GUESS = "a guess:"
"""How the comment on a guessed value opens. It goes when the value is changed."""


def as_toml(data: Mapping[str, Any]) -> str:
    return tomlkit.dumps(_tidied(data))


def with_changes(text: str, before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    """The text that holds `before`, edited to hold `after`, with its comments kept."""
    document = tomlkit.parse(text)
    _update(document, before, after)
    return tomlkit.dumps(document)


def _tidied(value: Any) -> Any:
    """As a person would write it: 60 for 60.0, and a table's own keys before the tables in it."""
    if isinstance(value, Mapping):
        keys = sorted(value, key=lambda key: isinstance(value[key], Mapping) or _is_list_of_tables(value[key]))
        return {key: _tidied(value[key]) for key in keys}
    if isinstance(value, list | tuple):
        return [_tidied(item) for item in value]
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def _is_list_of_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(entry, Mapping) for entry in value)


def _update(table: Any, before: Mapping[str, Any], after: Mapping[str, Any]) -> None:
    for key in before.keys() - after.keys():
        del table[key]
    for key, new in after.items():
        old = before.get(key)
        if isinstance(old, Mapping) and isinstance(new, Mapping):
            _update(table[key], old, new)
        elif old and _is_list_of_tables(old) and _is_list_of_tables(new):
            _update_entries(table[key], list(old), new)
        elif old != new or isinstance(old, bool) != isinstance(new, bool):
            table[key] = _tidied(new)
            trivia = getattr(table[key], "trivia", None)
            if trivia and trivia.comment.startswith(f"# {GUESS}"):
                trivia.comment = trivia.comment_ws = ""


def _update_entries(entries: Any, before: list[Mapping[str, Any]], after: list[Mapping[str, Any]]) -> None:
    """Those that stay keep their comments. What was removed is taken to be what leaves the rest most alike."""

    def likeness_without(index: int) -> int:
        pairs = zip(before[:index] + before[index + 1 :], after, strict=False)
        return sum(value == new.get(key) for old, new in pairs for key, value in old.items())

    while len(before) > len(after):
        removed = max(range(len(before)), key=likeness_without)
        del before[removed], entries[removed]
    for entry, old, new in zip(entries, before, after, strict=False):
        _update(entry, old, new)
    for new in after[len(before) :]:
        entries.append(_tidied(new))


_BY_ENVELOPE = {"plate": "plate-fins", "ring": "ring-fins", "sector": "afsrm-straight", "disc": "downlight"}
EXAMPLES = {kind: structure.example for kind, structure in STRUCTURES.items() if structure.example}


def template_names() -> list[str]:
    return [*_BY_ENVELOPE, *bundled(), *EXAMPLES]


def template(name: str, changes: Mapping[str, Any]) -> str:
    name = _BY_ENVELOPE.get(name, name)
    if name in bundled():
        text = read_text(bundled()[name])
        before = tomllib.loads(text)
        Design(**changed(Design, before, {**paths_read_in(BUNDLED, before), **changes}))
        return with_changes(text, before, changed(Design, before, changes))
    text = read_text(bundled()[_BY_ENVELOPE["plate"]]).partition("\n")[2]
    title = f"# A {name} heatsink on a flat plate. Its keys are listed in docs/reference/structures.md.\n"
    return edited(title + text, {"structure": {"kind": name, **EXAMPLES[name]}, **changes})


def template_files(name: str) -> list[Path]:
    """Those that a bundled design names, and that its copy needs beside it."""
    if name not in bundled():
        return []
    return [BUNDLED / path for path in named_files(tomllib.loads(read_text(bundled()[name])))]


def edited(text: str, changes: Mapping[str, Any]) -> str:
    """A design file with keys changed, and its comments kept. Raises DesignError if the result is wrong."""
    before = tomllib.loads(text)
    after = changed(Design, before, changes)
    Design(**after)
    return with_changes(text, before, after)


def design_text(source: Path, changes: Mapping[str, Any], design: Design, folder: Path) -> str:
    """`design` as a file for `folder`, with the comments of the file that it was changed from."""
    if source.suffix.lower() == ".json":
        return design.to_toml(folder)
    text = read_text(source)
    before = tomllib.loads(text)
    after = changed(Design, before, {**changes, **paths_written_in(folder, design.to_dict())})
    return with_changes(text, before, after)
