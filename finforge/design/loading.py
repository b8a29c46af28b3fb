"""From a design file, a metrics file or a bundled name to a Design."""

from __future__ import annotations  # so that `help` shows short names

import json
import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from finforge.design.changes import changed
from finforge.design.file_keys import named_files, paths_read_in
from finforge.design.model import Design
from finforge.solids.scripts import forget_scripts
from finforge.structures.tpms import forget_functions
from finforge.support.errors import DesignError, bad_value, suggest
from finforge.support.files import read_text
from finforge.support.hints import fix_for_text
from finforge.support.notices import Notice, announce

METRICS_SCHEMA = 1
_STAND_INS = (
    {"kind": "straight", "count": 2, "thickness": 0.5},
    {"kind": "pins", "count": 2, "rows": 2, "diameter": 0.5},
    {"kind": "none"},
)
_PACKAGE = Path(__file__).parents[1]
# The bundled designs are kept once, at the top of the checkout; a wheel carries them inside the package.
BUNDLED = next(folder for folder in (_PACKAGE / "geometries", _PACKAGE.parent / "geometries") if folder.is_dir())


def bundled() -> dict[str, Path]:
    return {path.stem: path for path in sorted(BUNDLED.glob("*.toml"), key=lambda path: path.stem)}


def locate(source: str | os.PathLike[str]) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise DesignError(
            f"a {type(source).__name__} is not a design; give a Design, or a design file's path or a bundled name. "
            "Of finished geometry, such as a cadquery object, only `check` can judge"
        )
    path = Path(source).expanduser()
    if os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        return path
    if found := bundled().get(str(source).lower()):
        return found
    if os.path.isdir(path):  # noqa: PTH112
        raise DesignError(f"{source}: this is a folder; name a design file in it")
    if path.suffix or len(path.parts) > 1:
        fix = "check the path" if path.is_absolute() else f"check the path from {Path.cwd()}"
        raise DesignError(f"{source}: no such file; {fix}, or see the bundled designs with `finforge list`")
    nearby = [*bundled(), *(file.name for file in Path().glob("*.toml"))]
    raise DesignError(f"{source}: no such file or bundled design; {suggest(source, nearby)}")


def input_files(subjects: Iterable[Design | str | os.PathLike[str]]) -> dict[Path, str]:
    """Each design file among them, and the files that each design names, with its role."""
    files: dict[Path, str] = {}
    for subject in subjects:
        files |= subject.input_files if isinstance(subject, Design) else {locate(subject): "the design"}
    return files


def load(source: str | os.PathLike[str], changes: Mapping[str, Any] | None = None) -> Design:
    """Read a design file, a metrics file or a bundled design. `changes` are dotted keys, as in `Design.replace`."""
    path = locate(source)
    try:
        data = _from_metrics(path) if path.suffix.lower() == ".json" else _from_toml(path)
        data.setdefault("name", path.stem)
        # A path among the changes starts from the working folder instead.
        data = changed(Design, data, paths_read_in(path.parent, data))
        data = changed(Design, data, changes or {})
        announce(_code_to_run(source, data))
        forget_functions()
        forget_scripts()
        return Design(**data)
    except RecursionError:
        raise DesignError(f"{source}: its brackets or keys are nested too deeply to be a design") from None
    except DesignError as error:
        raise error.reworded(lambda line: f"{source}: {line}") from None


def load_unstructured(
    source: Mapping[str, Any] | str | os.PathLike[str], changes: Mapping[str, Any] | None = None
) -> Design:
    """A design whose structure is yet to be chosen. If it has none, it gets one that fits, to stand in."""

    def loaded(more: Mapping[str, Any]) -> Design:
        every_change = {**(changes or {}), **more}
        if isinstance(source, Mapping):
            return Design(**changed(Design, source, every_change))
        return load(source, every_change)

    try:
        return loaded({})
    except DesignError as error:
        if "structure is missing" not in str(error):
            raise
    refusals = []
    for stand_in in _STAND_INS:
        try:
            return loaded({"structure": stand_in})
        except DesignError as error:
            refusals.append(error)
    raise refusals[0]


def _code_to_run(source: object, data: Mapping[str, Any]) -> list[Notice]:
    """A design file looks like plain data, so whoever was sent one is told that it runs a program."""
    programs = {path: key for path, key in named_files(data).items() if path.suffix == ".py" and path.is_file()}
    return [Notice("runs-python", f"{source}: {key} runs the Python in {path}") for path, key in programs.items()]


def parse_value(text: str) -> Any:
    """A value typed on a command line or in a table: as in TOML, but words need no quotes, and `none` unsets."""
    text = text.strip()
    words = {"none": None, "true": True, "false": False}
    if text.lower() in words:
        return words[text.lower()]
    try:
        return tomllib.loads("value = " + re.sub(r"^(-?)\.(?=\d)", r"\g<1>0.", text))["value"]
    except (ValueError, RecursionError):
        return text


def _from_metrics(path: Path) -> dict[str, Any]:
    try:
        data = json.loads(read_text(path))
    except ValueError as error:
        raise DesignError(f"not valid JSON ({error})") from None
    if not isinstance(data, dict) or not isinstance(data.get("design"), dict):
        raise DesignError('not a finforge metrics file: it holds no "design"')
    if data.get("schema") != METRICS_SCHEMA:
        raise DesignError(f"schema = {data.get('schema')}: this finforge reads schema {METRICS_SCHEMA}; upgrade it")
    envelope = data["design"].get("envelope")
    for key in ("file", "fill") if isinstance(envelope, dict) else ():
        if re.fullmatch(r"<.* \w+>", str(envelope.get(key))):
            fix = "it was a shape in memory, which the file does not hold; export it as STEP or STL, and give the path"
            raise bad_value(f"envelope.{key}", envelope[key], fix)
    return dict(data["design"])


def _from_toml(path: Path) -> dict[str, Any]:
    if path.suffix.lower() in (".stl", ".3mf", ".obj", ".ply", ".step", ".stp"):
        raise DesignError(f"this is a finished part, not a design; write one for it with `finforge init {path}`")
    return parse_toml(read_text(path))


def parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"line (\d+)", str(error))
        lines = text.split("\n")
        line = lines[int(place[1]) - 1] if place else text.rstrip().rpartition("\n")[2]
        quoted = "".join(char for char in line.strip()[:80] if char.isprintable())
        raise DesignError(f"not valid TOML: {error}: `{quoted}`{_likely_fix(line)}") from None
    except ValueError:  # Python's own limit on the digits of an integer
        raise DesignError("not valid TOML: a number has thousands of digits") from None


def _likely_fix(line: str) -> str:
    value = line.partition("#")[0].partition("=")[2].strip()
    for pattern, fix in (
        (r"-?\d+,\d+", f"use a decimal point: {value.replace(',', '.')}"),
        (r"-?\.\d+", f"put a zero before the point: {value.replace('.', '0.')}"),
        (r"-?[\d.,]+\s*[^\d\s.,].*", fix_for_text(value)),
        (r".*[“”‘’„].*", 'use straight quotes: "'),
        (r"True|False|TRUE|FALSE", f"write it in lower case: {value.lower()}"),
        (r'".*\\.*"', "write paths with / in place of \\"),
        (r"0\d+|[^\W\d][\w.-]*|\d+[A-Za-z]", f'put it in quotes: "{value}"'),
    ):
        if re.fullmatch(pattern, value):
            return f"; {fix}"
    return ""
