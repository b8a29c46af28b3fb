"""The keys that name another file. In a design file, their paths start from that file's folder."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from finforge.design.datasheet.logs import file_and_column
from finforge.design.profiles import entries_in, inside, names_a_file, varying_keys

FILE_KEYS = (
    ("envelope", "file"),
    ("envelope", "fill"),
    ("structure", "function"),
    ("cooling", "curve"),
    ("drive", "curve"),
)


def paths_in(data: Any) -> Iterator[tuple[str, str]]:
    """Each such key of a Design, or of its data, with its value."""
    for heading, key in FILE_KEYS:
        if isinstance(path := inside(inside(data, heading), key), str):
            yield f"{heading}.{key}", path
    for number, entry in entries_in(inside(data, "cooling"), "at_height"):
        if isinstance(path := inside(entry, "curve"), str):
            yield f"cooling.at_height.{number}.curve", path
    for each in varying_keys(data):
        if names_a_file(each.value) or (each.key == "profile" and isinstance(each.value, str)):
            yield each.path, each.value


def named_files(data: Any) -> dict[Path, str]:
    """The files that a design depends on, each with its key. A function or a column is named as FILE:NAME."""
    return {Path(file_and_column(path)[0]): key for key, path in paths_in(data)}


def paths_read_in(folder: Path, data: Mapping[str, Any]) -> dict[str, str]:
    """The changes that make the paths of a file in `folder` whole."""
    return {key: str(folder.absolute() / path.replace("\\", "/")) for key, path in paths_in(data)}


def paths_written_in(folder: Path, data: Mapping[str, Any]) -> dict[str, str]:
    """The changes that make whole paths start from `folder`."""
    changes = {}
    for key, path in paths_in(data):
        try:
            changes[key] = Path(os.path.relpath(path, folder.resolve())).as_posix()
        except ValueError:  # on another drive, it stays whole
            changes[key] = Path(path).as_posix()
    return changes
