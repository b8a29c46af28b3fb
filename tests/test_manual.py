"""The manual's links lead somewhere, and the tutorial works as it is written."""

import re
import shlex

import pytest
from samples import ROOT

import finforge as ff
from finforge.design.loading import parse_value

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_papers_commands_name_designs_that_load(monkeypatch):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs/papers.md").read_text(encoding="utf-8")
    commands = re.findall(r"finforge (?:rate|simulate|size) ([^`\n]*)", page)
    assert len(commands) > 15
    for command in commands:
        changes = {key: parse_value(value) for key, value in re.findall(r"--set (\S+)=(\S+)", command)}
        for source in command.partition(" --")[0].split():
            assert ff.load(source, changes).cooling


@pytest.mark.cad
@pytest.mark.heavy
def test_the_tutorial(finforge, tmp_path):
    page = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
    edits, printed = iter([("cooler.toml", "w"), ("sized.toml", "a")]), ""
    for language, block in re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL):
        if language == "toml":
            name, mode = next(edits)
            with (tmp_path / name).open(mode, encoding="utf-8") as file:
                file.write(block)
        elif language == "sh":
            runs = [finforge(*shlex.split(line)[1:]) for line in block.splitlines()]
            printed += "".join(run.stdout + run.stderr for run in runs)
        else:
            assert block.strip() in printed
    mean, peak = (
        re.findall(rf"motor: {row} +°C +(\d+)", printed)[-1] for row in ("temperature", "at its hottest point")
    )
    assert f"The can runs at {mean} °C on average, and at {peak} °C at its hottest point" in page
    assert {path.suffix for path in (tmp_path / "exports").iterdir()} == {".html", ".json", ".step", ".stl"}
