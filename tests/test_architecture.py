"""The rules of docs/architecture.md, and the public names."""

import ast
import re

import pytest
from samples import ROOT

import finforge as ff
from finforge.structures import STRUCTURES

PACKAGE = ROOT / "finforge"
PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
ORDER = ["version", *re.findall(r"`(\w+)/?`", " ".join(re.findall(r"^\| (`.*?) \|", PAGE, re.MULTILINE)))]
KERNELS = {
    "manifold3d": "mesh",
    "embreex": "mesh",
    "OCP": "cad",
    "plotly": "pages",
    "typer": "cli",
}
UNKNOWN_TO = dict.fromkeys(("simulation", "rating"), ("design", "part"))
"""These take a problem, and no design."""


def imported_by(source):
    """The full name of everything that a module imports, in any form and at any depth."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "write imports in full, from finforge"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def breaches(floor, source):
    """The imports that a module on this floor may not make."""
    found = []
    for name in imported_by(source):
        library, _, inside = name.partition(".")
        if library == "finforge":
            first = inside.partition(".")[0]
            # `import finforge` reaches every public name.
            is_above = ORDER.index(first) > ORDER.index(floor) if first in ORDER else floor != "cli"
            if is_above or first in UNKNOWN_TO.get(floor, ()):
                found.append(name)
        elif library in KERNELS and KERNELS[library] != floor:
            found.append(name)
    return found


@pytest.mark.parametrize("floor", ORDER)
def test_imports_run_one_way(floor):
    paths = [*PACKAGE.glob(f"{floor}.py"), *(PACKAGE / floor).rglob("*.py")]
    assert paths
    for path in paths:
        assert breaches(floor, path.read_text(encoding="utf-8")) == [], path


@pytest.mark.parametrize(
    "source",
    [
        "from finforge.cli import output",
        "from finforge import support, cli",
        "from finforge import rate",
        "import os, finforge.cli.output",
        "import finforge as ff",
        "def late():\n    from typer.main import Typer",
    ],
)
def test_a_wrong_import_is_seen_in_each_form(source):
    assert len(breaches("geometry", source)) == 1


def test_no_subpackage_hides_a_public_name():
    """Importing a subpackage binds its name on `finforge`, in place of any function of that name."""
    assert set(ORDER) & set(ff.__all__) == set()


def test_every_module_is_on_the_page():
    assert {path.stem for path in PACKAGE.iterdir() if not path.name.startswith(("_", "py."))} == set(ORDER)


def test_the_public_names_are_those_that_the_manual_lists(tmp_path, monkeypatch, capsys):
    page = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
    listed = page + (ROOT / "docs/reference/gallery.md").read_text(
        encoding="utf-8"
    )  # the gallery names each structure's class
    assert [name for name in ff.__all__ if not re.search(rf"`{name}\b", listed)] == []
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert "inverter: will print" in capsys.readouterr().out


def test_every_structure_is_a_public_name():
    assert {structure.__name__ for structure in STRUCTURES.values()} <= set(ff.__all__)
