"""The manual's links lead somewhere, and its tutorials and its notebook work as they are written."""

import re
import shlex
import subprocess
import sys

import pytest
from samples import ROOT

import finforge as ff
from finforge.design.loading import parse_value

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_papers_commands_name_designs_that_load(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/accuracy/papers.md").read_text(encoding="utf-8")
    commands = re.findall(r"finforge (?:rate|simulate|size) ([^`\n]*)", page)
    assert len(commands) > 15
    for command in commands:
        changes = {key: parse_value(value) for key, value in re.findall(r"--set (\S+)=(\S+)", command)}
        for source in command.partition(" --")[0].split():
            assert ff.load(source, changes).cooling


def test_the_index_lists_every_page():
    index = ROOT / "docs/README.md"
    listed = {index.parent / path for path in re.findall(r"\]\(([^)#]*\.md)", index.read_text(encoding="utf-8"))}
    assert set(PAGES) - listed == {ROOT / "README.md", index}


def follow(tutorial, finforge, folder):
    """Do as the page says. Each block of text must be in what the commands before it print."""
    page, printed = (ROOT / "docs/tutorials" / tutorial).read_text(encoding="utf-8"), ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "toml":
            appends, name = re.match(r"# (Add to )?(\S+)", block).groups()
            with (folder / name).open("a" if appends else "w", encoding="utf-8") as file:
                file.write(block)
        elif language == "python":
            subprocess.run([sys.executable, "-c", block], cwd=folder, check=True)
        elif language == "sh":
            runs = [finforge(*shlex.split(line)[1:]) for line in block.splitlines()]
            printed = "".join(run.stdout + run.stderr for run in runs)
            yield printed
        else:
            assert " ".join(block.split()) in " ".join(printed.split())
    assert {".json", ".step", ".stl"} <= {path.suffix for path in (folder / "exports").iterdir()}


@pytest.mark.cad
@pytest.mark.heavy
def test_the_motor_cooler(finforge, tmp_path):
    printed = "".join(follow("motor-cooler.md", finforge, tmp_path))
    mean, peak = (
        re.findall(rf"motor: {row} +°C +(\d+)", printed)[-1] for row in ("temperature", "at its hottest point")
    )
    page = (ROOT / "docs/tutorials/motor-cooler.md").read_text(encoding="utf-8")
    assert f"The can runs at {mean} °C on average, and at {peak} °C at its hottest point" in page


@pytest.mark.cad
@pytest.mark.heavy
@pytest.mark.parametrize("tutorial", ["cold-plate.md", "own-cad.md"])
def test_a_tutorial_ends_within_its_limit(tutorial, finforge, tmp_path):
    printed = "".join(follow(tutorial, finforge, tmp_path))
    assert float(re.findall(r"margin to its limit +K +(\S+)", printed)[-1]) > 0


@pytest.mark.heavy
def test_the_notebook(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(ROOT / "docs/examples/sizing.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = "".join(output.get("data", {}).get("text/html", "") for output in outputs)
    for expected in ("<iframe", "thermal resistance", "will print", "dataframe"):
        assert expected in shown
    assert ff.rate(tmp_path / "sized.toml").sources[0].temperature_C == pytest.approx(70, abs=0.5)
