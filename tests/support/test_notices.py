"""Warnings: their codes, their order, and that each is said once."""

import json
import pickle
import re

from samples import ROOT

import finforge as ff
from finforge.support.notices import LEVELS


def test_the_manual_and_the_source_have_every_code_and_no_other():
    page = (ROOT / "docs/reference/warnings.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"^\| `([a-z-]+)` \|", page.partition("## Codes")[2], re.MULTILINE)) == sorted(LEVELS)
    paths = [path for path in (ROOT / "finforge").rglob("*.py") if path.name != "notices.py"]
    source = "".join(path.read_text(encoding="utf-8") for path in paths)
    assert set(re.findall(r'Notice\(\s*"([a-z-]+)"', source)) <= set(LEVELS)
    assert [code for code in LEVELS if f'"{code}"' not in source] == []


def test_the_weightiest_comes_first_and_what_always_holds_is_a_note():
    rating = ff.rate(ff.load("plate-fins", {"source": [ff.Source(power=400, limit=398)]}))
    record = json.loads(json.dumps(rating.to_dict()))
    assert record["warning_codes"] == ["limit-unit", "over-limit", "metal-too-hot"]
    assert record["warnings"] == list(rating.warnings)
    assert record["note_codes"] == ["open-tips", "smooth-walls"]
    assert pickle.loads(pickle.dumps(rating)).to_dict() == rating.to_dict()
    assert ff.rate("plate-fins").warnings == ()


def test_many_sources_over_their_limits_make_one_warning():
    sources = [ff.Source(power=5, centre=(4 * k + 2, 20), size=(3, 3), limit=30) for k in range(10)]
    (warning,) = ff.rate(ff.load("plate-fins", {"source": sources})).warnings
    assert warning.endswith("9 more sources are over theirs")


def test_what_several_designs_share_is_said_once(finforge, tmp_path):
    ff.load("plate-fins", {"name": "denser", "structure.count": 16}).save(tmp_path / "denser.toml")
    said = finforge("rate", "plate-fins", "denser.toml").stderr.splitlines()
    tips, walls = (line for line in said if line.startswith(("note:", "warning:")))  # a slow run tells its progress
    assert tips.startswith("note: plate-fins, denser: the tips are open")
    assert walls.startswith("note: plate-fins, denser: the figures are for smooth walls")


def test_a_sweep_says_a_doubt_about_its_design_once(finforge):
    done = finforge("sweep", "led-still-air", "--set", "hole=none", "--vary", "structure.count=6,7", "-j", "1")
    assert done.stderr.count("cooling.emissivity is not given") == 1


def test_a_design_that_runs_python_says_so_first(finforge, tmp_path):
    (tmp_path / "own.py").write_text(
        "import sys\nprint('running', file=sys.stderr)\nfrom finforge.structures.tpms import gyroid"
    )
    plate = ff.Plate(width=5, length=5, base=1, fin_height=5)
    design = ff.Design(envelope=plate, structure=ff.TPMS(function=f"{tmp_path}/own.py:gyroid", cell=5, wall=1))
    for file in (design.save(tmp_path / "own.toml"), ff.build(design).export(tmp_path / "own.json")):
        notice, running, *_ = finforge("metrics", file).stderr.splitlines()
        assert re.fullmatch(r"note: .* runs the Python in .*own\.py", notice)
        assert running == "running"
