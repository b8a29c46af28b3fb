"""Sweeps."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest
from judge import read_stl
from pytest import approx

import finforge as ff
from finforge.study.pool import on_this_machine
from finforge.support import cache


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_a_sweep_gives_rows_files_and_a_front(finforge, tmp_path):
    finforge(
        "sweep",
        "plate-fins",
        "--vary",
        "structure.count=10,20,100",
        "--vary",
        "structure.thickness=0.3,1",
        "--check",
        "-f",
        "stl",
    )
    rows = rows_of(tmp_path / "exports/plate-fins.sweep.csv")
    assert [row["status"] for row in rows] == ["ok"] * 5 + ["failed"]
    assert "overlap" in rows[5]["reason"]
    assert [row["printable"] for row in rows[:5]] == ["false", "true", "false", "true", "false"]
    assert [row["pareto"] for row in rows[:5]] == ["false", "true", "false", "true", "false"]
    expected = ff.rate(ff.load("plate-fins", {"structure.count": 20}))
    assert float(rows[3]["thermal_resistance_K_W"]) == approx(expected.thermal_resistance_K_W)
    assert read_stl(tmp_path / "exports/plate-fins.sweep/plate-fins-0004.stl").volume == approx(4800 + 20 * 400)
    assert (tmp_path / "exports/plate-fins.sweep.html").is_file()


def test_cases_under_the_limits_are_marked_and_off_the_front_with_no_check(finforge, tmp_path):
    (tmp_path / "cases.csv").write_text("name,structure.count,Notes,status\na,10,first try,new\nb,20,007,old\n")
    done = finforge("sweep", "plate-fins", "--cases", "cases.csv", "--vary", "structure.thickness=0.2,1", "-j", "1")
    rows = rows_of(tmp_path / "exports/plate-fins.sweep.csv")
    assert [(row["printable"], row["pareto"]) for row in rows] == [("false", "false"), ("", "true")] * 2
    assert "under the least wall" in rows[0]["findings"]
    assert "a and 1 more will not print" in done.stderr
    assert [(row["Notes"], row["status (given)"]) for row in rows[::2]] == [("first try", "new"), ("007", "old")]
    assert "carried through" in done.stderr


def test_a_script_with_no_main_guard_sweeps_its_own_function(tmp_path):
    (tmp_path / "script.py").write_text(
        "import numpy as np, finforge as ff\n"
        "print('started')\n"
        "def surface(x, y, z): return np.cos(x) + np.cos(y) + np.cos(z)\n"
        "plate = ff.Plate(width=5, length=5, base=1, fin_height=5)\n"
        "design = ff.Design(envelope=plate, structure=ff.TPMS(function=surface, cell=5, wall=1))\n"
        "found = ff.sweep(design, {'structure.wall': np.array([0.5, 1])}, jobs=1)\n"
        "print([row['status'] for row in found.rows], found.front[0]['structure.wall'])\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("started\n['ok', 'ok'] 0.5\n", "")
    assert [path.name for path in tmp_path.iterdir()] == ["script.py"]


@pytest.mark.heavy
def test_more_workers_than_windows_can_wait_on_at_once(tmp_path):
    """Each waits until all have started, so they cannot be taking turns."""

    def meet(folder):
        (folder / str(os.getpid())).touch()
        while len(list(folder.iterdir())) < 70:
            time.sleep(0.5)
        print("this must not run into the result")
        return os.getpid()

    assert len({pid for _, pid in on_this_machine(meet, [tmp_path] * 70, jobs=70)}) == 70


def test_a_sweep_with_a_source_in_water_trades_temperature_against_mass():
    cooling = ff.Flow(fluid="water", litres_per_minute=1)
    chip = ff.Source(name="chip", power=50, centre=[20, 20], size=[6, 6], limit=60)
    design = ff.load("plate-fins", {"envelope.shroud": 1, "cooling": cooling, "source": [chip]})
    thin, thick = ff.sweep(design, {"envelope.base": [0.5, 3]}, jobs=1).rows
    assert thick["sources.chip.temperature_C"] == thick["hottest_C"] == ff.rate(design).sources[0].temperature_C
    assert thick["outlet_C"] == approx(20 + 50 / (4182 * 0.998 / 60), abs=0.02)
    assert (thick["fluid"], thin["within_limits"], thick["within_limits"]) == ("water", False, True)
    assert thick["thermal_resistance_K_W"] > thin["thermal_resistance_K_W"]
    assert thick["pareto"]


def test_a_misspelt_key_stops_a_sweep_at_once(finforge, tmp_path):
    assert "did you mean count" in finforge("sweep", "plate-fins", "--vary", "structure.cont=1,2", status=2).stderr
    assert not list(tmp_path.iterdir())


@pytest.fixture
def deadly(tmp_path):
    """Cases of which the second kills any process but the command's own."""
    (tmp_path / "own.py").write_text(
        "import os, sys\nfrom numpy import cos\n"
        "def fine(x, y, z): return cos(x) + cos(y) + cos(z)\n"
        "def deadly(x, y, z): return fine(x, y, z) if 'sweep' in sys.argv else os._exit(9)\n"
    )
    cases = "".join(
        f"tpms,{tmp_path / 'own.py'}:{name},{wall}\n" for name, wall in (("fine", 1), ("deadly", 1), ("fine", 0.5))
    )
    (tmp_path / "cases.csv").write_text("structure.kind,structure.function,structure.wall\n" + cases)
    return "sweep", "afsrm-gyroid", "--cases", "cases.csv", "--json"


def assert_only_the_second_died(done):
    rows = [json.loads(line) for line in done.stdout.splitlines()]
    assert [row["status"] for row in rows] == ["ok", "failed", "ok"]
    assert "worker died" in rows[1]["reason"]
    assert rows[0]["mass_g"] > rows[2]["mass_g"]


def test_a_case_that_kills_its_worker_becomes_a_row(finforge, deadly):
    assert_only_the_second_died(finforge(*deadly))


@pytest.mark.heavy
def test_a_dask_cluster_on_loopback(finforge, deadly):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", scheduler_port=0, dashboard_address=None
    ) as cluster:
        assert_only_the_second_died(finforge(*deadly, "--scheduler", cluster.scheduler_address))


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", pytest.param("SIGKILL", marks=pytest.mark.heavy)])
def test_an_interrupted_sweep_resumes_with_nothing_lost(stop, finforge, tmp_path):
    arguments = ["sweep", "afsrm-gyroid", "--vary", "structure.wall=0.5:1.2:0.05", "-j", "1"]
    journal = tmp_path / "exports/.afsrm-gyroid.sweep-journal"
    command = [sys.executable, "-m", "finforge", *arguments]
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as sweep:
        while sweep.poll() is None and not (journal.exists() and journal.read_text().count("]") >= 2):
            time.sleep(0.02)
        os.killpg(sweep.pid, getattr(signal, stop))
        assert b"Traceback" not in sweep.stderr.read()
    done = journal.read_text().count("}]")
    assert 2 <= done < 15
    journal.write_text(journal.read_text() + '\n["cut short')
    assert f"15 cases: 0 failed, {done} resumed" in finforge(*arguments).stdout
    masses = [float(row["mass_g"]) for row in rows_of(tmp_path / "exports/afsrm-gyroid.sweep.csv")]
    assert masses == sorted(set(masses))


def sweep_counts(counts, folder, formats="stl"):
    found = ff.sweep("plate-fins", {"structure.count": counts}, output=folder, formats=formats, jobs=1)
    files = sorted((folder / "plate-fins.sweep").iterdir())
    fins = [round((read_stl(file).volume - 4800) / 400) if file.suffix == ".stl" else file.suffix for file in files]
    return found.resumed, fins


def test_every_file_is_its_rows_part_whatever_was_swept_before(tmp_path):
    assert sweep_counts([8, 10], tmp_path) == (0, [8, 10])
    assert sweep_counts([20, 10, 24], tmp_path, "stl,3mf") == (0, [".3mf", 20, ".3mf", 10, ".3mf", 24])
    assert sweep_counts([8, 10], tmp_path) == (1, [8, ".3mf", 10])
    assert sweep_counts([8, 100], tmp_path) == (1, [8])  # a hundred fins overlap


def test_a_file_that_the_user_changed_is_named_and_kept(tmp_path):
    sweep_counts([8], tmp_path)
    edited = tmp_path / "plate-fins.sweep/plate-fins-0001.step"
    edited.write_text("mine")
    (warning,) = ff.sweep("plate-fins", {"structure.count": [8]}, output=tmp_path).warnings
    assert (warning.code, edited.read_text()) == ("foreign-file", "mine")


def test_a_case_is_computed_again_when_what_its_surface_reads_changes(tmp_path):
    (tmp_path / "own.py").write_text(
        "from pathlib import Path\nfrom numpy import cos\n"
        "LEVEL = float(Path(__file__).with_name('level.txt').read_text())\n"
        "def surface(x, y, z): return cos(x) + cos(y) + cos(z) - LEVEL\n"
    )
    (tmp_path / "level.txt").write_text("0")
    structure = ff.TPMS(function=f"{tmp_path}/own.py:surface", cell=5, form="skeletal", offset=0)
    design = ff.Design(envelope=ff.Plate(width=5, length=5, base=1, fin_height=5), structure=structure)
    found = []
    for level in ("0", "0", "0.6"):
        (tmp_path / "level.txt").write_text(level)
        found.append(ff.sweep(design, {"envelope.base": [1]}, output=tmp_path, jobs=1))
    assert [each.resumed for each in found] == [0, 1, 0]
    assert found[2].rows[0]["porosity"] < found[0].rows[0]["porosity"] - 0.1


def test_any_change_to_the_package_changes_every_key(tmp_path, monkeypatch):
    sweep_counts([8], tmp_path)
    upgraded = shutil.copytree(cache._PACKAGE, tmp_path / "finforge", ignore=shutil.ignore_patterns("__pycache__"))
    with (upgraded / "closures/correlations/ducts.py").open("a") as file:
        file.write("# changed\n")
    monkeypatch.setattr(cache, "_PACKAGE", upgraded)
    monkeypatch.setattr(cache, "package_digest", cache.package_digest.__wrapped__)
    assert sweep_counts([8], tmp_path) == (0, [8])
