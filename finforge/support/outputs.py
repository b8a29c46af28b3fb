"""Checks on the files that a user asks for, made before the work that would fill them."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from finforge.support.errors import DesignError, bad_value, suggest

FORMATS = ("stl", "step", "3mf", "obj", "ply")

Inputs = Mapping[Path, str]
"""Files that are read, each with its role, such as "drive.curve"."""


def formats_from(formats: str | Iterable[str]) -> set[str]:
    """From a list, or from text such as "stl,step"."""
    words = formats.split(",") if isinstance(formats, str) else formats
    asked = {word.strip(" .").lower().replace("stp", "step") for word in words}
    if unknown := asked - set(FORMATS):
        raise bad_value("--format", min(unknown), suggest(min(unknown), FORMATS))
    return asked


def check_outputs(outputs: Iterable[Path], inputs: Inputs) -> None:
    """The guard on every writer: no output is an input, under any name or link, and no two outputs are one file."""
    roles = {_identity(path): role for path, role in inputs.items()}
    written = set()
    for path in outputs:
        identity = _identity(path)
        if identity in roles:
            raise DesignError(f"{path}: writing it would replace an input ({roles[identity]}); name another output")
        if identity in written:
            raise DesignError(f"{path}: two of the outputs would be this one file; rename one of them")
        written.add(identity)


def same_file(first: Path, second: Path) -> bool:
    return _identity(first) == _identity(second)


def _identity(path: Path) -> object:
    """Equal for all the names of one file: links, `..`, and other capitals where the file system ignores them."""
    real = os.path.realpath(path)  # `new/../a.csv` is a.csv, though it cannot be opened until `new` is made
    try:
        status = Path(real).stat()
    except OSError:
        return os.path.normcase(real)
    # Some network drives number every file 0.
    return (status.st_dev, status.st_ino) if status.st_ino else real.casefold()


def check_csv_name(csv: Path) -> None:
    """--csv names a file to write, and is easily taken for one to read."""
    if csv.suffix.lower() != ".csv":
        raise bad_value("--csv", str(csv), "it names the table to write; end it in .csv")


def check_folder(output: Path) -> None:
    named_as_a_file = output.suffix[1:].lower() in (*FORMATS, "stp", "csv") and not output.is_dir()
    if output.is_file() or named_as_a_file:
        raise bad_value(
            "--output", str(output), "name a folder; files take the design's name, which --set name= changes"
        )
