"""Speed and size against their targets: benchmark.py [GROUP...] [--peer PYTHON]. Exits 1 if one is missed.

The groups are stl, metrics, check, rate, choose, duty, size, large, step, editor, cq_editor, topology, scale,
simulation, openfoam, rings, liquids, fill, fan and peer. It needs Linux or macOS, and a quiet machine.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import trimesh

import finforge as ff
from finforge.thermal.openfoam import write_openfoam

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from error_band_cases import INVERTER_PLATES
from foam_run import run_case
from running_editor import page_of, running_editor, settle
from samples import ROOT, SIX, STEEL_PINS

STEP_MEGABYTES = {"afsrm-gyroid": 10, "afsrm-bcc": 15, "afsrm-diamond": 20}
STEEL_PINS_CONVERGED = (108, 113)  # K/W, by both solvers on their finest grids
PEER = """
import sys, time
from microgen import CylindricalTpms
from microgen.shape.surface_functions import gyroid
start = time.perf_counter()
CylindricalTpms(
    radius=44.5, surface_function=gyroid, offset=1.0, cell_size=(9.0, 9.3, 7.5), repeat_cell=(1, int(sys.argv[1]), 3),
    resolution=30,
).generate_surface_mesh(type_part="sheet").save("peer.stl")
print(time.perf_counter() - start)
"""
# A child starts with its parent's peak memory, so commands are run from a small process of their own.
TIMER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print([time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss])
"""
TIME_A_CHANGE = """async (text) => {
  const input = document.getElementById("key-envelope.fin_height"), start = performance.now();
  const frame = () => new Promise(requestAnimationFrame);
  const tick = () => new Promise((done) => setTimeout(done));
  const until = async (id, isStale) => {
    while (document.getElementById(id).classList.contains("stale") !== isStale) await tick();
    return (performance.now() - start) / 1000;
  };
  input.value = text;
  input.dispatchEvent(new Event("input"));
  await until("part", true);
  const figures = await until("heat", false);
  await until("part", false);
  await frame();
  await frame();
  return [figures, (performance.now() - start) / 1000];
}"""
Result = tuple[str, float, str, float]
"""What was measured, its value, its unit, and the most that it may be."""


def process(*command: str, runs: int = 3) -> tuple[float, float]:
    """The least seconds and the most megabytes of a whole process."""
    seconds, peaks = zip(
        *(json.loads(subprocess.check_output([sys.executable, "-c", TIMER, *command])) for _ in range(runs)),
        strict=True,
    )
    return min(seconds), max(peaks) / (1e6 if sys.platform == "darwin" else 1e3)


def finforge(*arguments: str, runs: int = 3) -> tuple[float, float]:
    return process(sys.executable, "-m", "finforge", *arguments, runs=runs)


def in_process(work: Callable[[], object], runs: int = 5) -> float:
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return min(seconds)


def megabytes(name: str) -> float:
    return Path("exports", name).stat().st_size / 1e6


def empty_the_cache() -> None:
    os.environ["FINFORGE_CACHE"] = tempfile.mkdtemp(dir=Path.cwd())


def stl() -> Iterator[Result]:
    yield "--help", finforge("--help")[0], "s", 0.3
    for name in SIX:
        seconds, memory = finforge("build", name)
        yield f"{name} STL", seconds, "s", 3
        yield f"{name} STL, memory", memory, "MB", 1000
        yield f"{name} STL, file", megabytes(f"{name}.stl"), "MB", 25


def metrics() -> Iterator[Result]:
    for name in SIX:
        yield f"{name} metrics", in_process(lambda name=name: ff.build(ff.load(name))), "s", 0.3


def check() -> Iterator[Result]:
    for name in SIX:
        yield f"{name} check", finforge("check", name, runs=2)[0], "s", 10
    for name in ("afsrm-gyroid", "afsrm-bcc"):
        ring = name, "--set", "envelope.angle=360", "--set", "structure.cells_around=none"
        building, checking = (finforge(command, *ring, runs=2)[0] for command in ("build", "check"))
        yield f"{name} ring, check over its build of {building:.1f} s", checking / building, "", 3


def rate() -> Iterator[Result]:
    for name in ("afsrm-straight", "afsrm-bcc", "afsrm-gyroid"):
        design = ff.load(name)
        part = ff.build(design)
        yield f"{name} rated, from its design", 1e3 * in_process(lambda design=design: ff.rate(design)), "ms", 20
        yield f"{name} rated, from its part", 1e3 * in_process(lambda part=part: ff.rate(part)), "ms", 20
        yield f"{name} rated, as a command", finforge("rate", name)[0], "s", 0.5


def choose() -> Iterator[Result]:
    for name, *limits in (["afsrm-straight"], ["chip-cooler"], ["inverter-plate", "--max-pressure=20000"]):
        yield f"{name}, its structure chosen", finforge("choose", name, *limits, runs=1)[0], "s", 60


def duty() -> Iterator[Result]:
    """The winding's loss in `stator-jacket`, from a log at 10 Hz."""
    seconds = {}
    for rows in (13_200, 100_000, 1_000_000):
        times = np.arange(rows) / 10
        losses = 1400 * (1 + 0.8 * np.sin(times / 7)) * np.random.default_rng(0).uniform(0.8, 1.2, rows)
        np.savetxt(f"{rows}.csv", np.c_[times, losses], fmt="%.1f", delimiter=",", header="t (s),P (W)", comments="")
        logged = f"--set=stator.layer.winding.loss={rows}.csv"
        seconds[rows], _ = finforge("rate", "stator-jacket", logged, runs=3 if rows < 100_000 else 1)
    yield "22 minutes, as a command", seconds[13_200], "s", 3
    changes = {"stator.layer.winding.loss": "13200.csv"}
    yield "22 minutes, in process", in_process(lambda: ff.rate(ff.load("stator-jacket", changes)), runs=3), "s", 3
    growth = seconds[1_000_000] / seconds[100_000]
    yield f"a million rows, in {seconds[1_000_000]:.0f} s, over a tenth as many", growth, "", 10


def size() -> Iterator[Result]:
    vary = {"structure.count": "5:60", "envelope.fin_height": "5:15:0.1"}
    yield "sizing, 56 counts × 101 heights", in_process(lambda: ff.size(SIX[0], vary, goal="kj"), runs=3), "s", 2
    clamped = ff.load("motor-clamp")
    yield "a variant with a clamp and a flange", in_process(lambda: ff.rate(clamped.replace({}))), "s", 0.3


def large() -> Iterator[Result]:
    seconds, memory = finforge("rate", "gyroid-cold-plate", "--set", "envelope.length=2000", runs=1)
    yield "a cold plate 2 m long, rated", seconds, "s", 15
    yield "a cold plate 2 m long, memory", memory, "MB", 1000
    sources = [
        {"power": 0.01, "centre": (k % 100 * 0.4 + 0.2, k // 100 * 0.8 + 0.4), "size": (0.3, 0.3)} for k in range(5000)
    ]
    yield "5,000 sources, loaded", in_process(lambda: ff.load("plate-fins", {"source": sources}), runs=2), "s", 2


def step() -> Iterator[Result]:
    for name in SIX:
        yield f"{name} STEP", finforge("build", name, "-f", "step", runs=1)[0], "s", 10 if name in SIX[:2] else 15
        yield f"{name} STEP, file", megabytes(f"{name}.step"), "MB", STEP_MEGABYTES.get(name, 10)


def editor() -> Iterator[Result]:
    """From a key's new value to the frame that shows it, in Chromium. The median of five changes of the fin height."""
    for name in SIX:
        with running_editor(Path.cwd(), name) as running, page_of(running) as page:
            times = []
            for height in (8.5, 8.6, 8.7, 8.8, 8.9):
                settle(page)
                times.append(page.evaluate(TIME_A_CHANGE, str(height)))
        figures, part = np.median(times, axis=0)
        yield f"{name} in the editor, figures", figures, "s", 0.3
        yield f"{name} in the editor, part", part, "s", 1


def cq_editor() -> Iterator[Result]:
    empty_the_cache()
    for name in SIX:
        Path("show.py").write_text(f"import finforge as ff\nshow_object(ff.build({name!r}).solid)\n")
        driver = "xvfb-run", "-a", sys.executable, ROOT / "tests/cad/drive_cq_editor.py"
        printed = subprocess.check_output([*driver, "trees.json", "show.py", "show.py"], stderr=subprocess.DEVNULL)
        script, whole = json.loads(printed.splitlines()[-1])
        yield f"{name}, F5 again: finforge's share is {script:.1f} s", whole, "s", 2


def topology() -> Iterator[Result]:
    empty_the_cache()
    for name, most in {"propulsion-topology": 60, "heat-pipe-topology": 60, "propulsion-topology-3d": 300}.items():
        yield f"{name}, optimised", finforge("build", name, runs=1)[0], "s", most
        yield f"{name}, again", finforge("build", name, runs=1)[0], "s", most / 12


def simulation() -> Iterator[Result]:
    ff.simulate(STEEL_PINS, "draft")  # so that the kernels are compiled
    for name in SIX:
        for quality, most in {"draft": 30, "normal": 180}.items():
            empty_the_cache()
            seconds, memory = finforge("simulate", name, "--quality", quality, runs=1)
            yield f"{name} simulated, {quality}", seconds, "s", most
        yield f"{name} simulated, memory", memory, "MB", 2000


def openfoam() -> Iterator[Result]:
    """Each on a coarse grid that comes within 3% of the converged range. OpenFOAM's time includes its meshing."""
    ff.simulate(STEEL_PINS.replace({"cooling.ambient": 21}), "draft")
    empty_the_cache()
    start = time.perf_counter()
    ours = ff.simulate(STEEL_PINS, "draft")
    seconds = time.perf_counter() - start
    theirs = run_case(write_openfoam(STEEL_PINS, Path("pins").absolute(), cell=0.23))
    for name, result in {"finforge": ours, "OpenFOAM": theirs}.items():
        resistance = result.thermal_resistance_K_W
        nearest = min(max(resistance, STEEL_PINS_CONVERGED[0]), STEEL_PINS_CONVERGED[1])
        yield f"steel pins, {name}'s miss", 100 * abs(resistance / nearest - 1), "%", 3
    label = f"steel pins: OpenFOAM {theirs.seconds:.1f} s, {theirs.seconds / seconds:.1f}×"
    yield label, seconds, "s", theirs.seconds / 10


def rings() -> Iterator[Result]:
    for name in ("annular", "hyperbolic", "pins", "airfoil", "cubic"):
        empty_the_cache()
        yield f"passive-{name} simulated", finforge("simulate", f"passive-{name}", runs=1)[0], "s", 120


def liquids() -> Iterator[Result]:
    """Cold plates for an inverter, in glycol at Re 2,000 or so."""
    for name, design in INVERTER_PLATES.items():
        empty_the_cache()
        design.save(f"{name}.toml")
        seconds, memory = finforge("simulate", f"{name}.toml", runs=1)
        yield f"{name} simulated", seconds, "s", 600
        yield f"{name} simulated, memory", memory, "MB", 4000
        yield f"{name} simulated, uncertainty", 100 * ff.simulate(f"{name}.toml").resistance_uncertainty, "%", 10


def scale() -> Iterator[Result]:
    """Ten times the length: growth in time and memory, over the growth of the file."""
    for name in ("afsrm-gyroid", "afsrm-bcc"):
        ring = "build", name, "--set", "envelope.angle=360", "--set", "structure.cells_around=none"
        figures = [
            (*finforge(*ring, "--set", f"envelope.length={z}", runs=2), megabytes(f"{name}.stl")) for z in (9, 90)
        ]
        seconds, memory, file = (large / small for small, large in zip(*figures, strict=True))
        yield f"{name} ring ×10, time over output", seconds / file, "", 1
        yield f"{name} ring ×10, memory over output", memory / file, "", 1
    keys = "envelope.angle=360", "envelope.bore_radius=115", "structure.cell=3", "structure.wall=0.4"
    seconds, memory = finforge("build", "afsrm-gyroid", *(f"--set={key}" for key in keys), runs=1)
    yield f"250 mm ring of 3 mm cells ({megabytes('afsrm-gyroid.stl'):.0f} MB STL)", seconds, "s", 60
    yield "250 mm ring of 3 mm cells, memory", memory, "MB", 8000


def fill() -> Iterator[Result]:
    """A 6 mm gyroid in a housing 25 mm high, with 4 mm walls and a 5 mm floor."""
    figures = {}
    for side in (50, 100):
        block, pocket, cutter = (
            trimesh.creation.box(bounds=[(wall, floor, wall), (side - wall, top, side - wall)])
            for wall, floor, top in ((0, 0, 25), (4, 5, 25), (4, 5, 26))
        )
        trimesh.boolean.difference([block, cutter]).export("metal.stl")
        pocket.export("pocket.stl")
        envelope = ff.Solid(file="metal.stl", fill="pocket.stl")
        ff.Design(name="housing", envelope=envelope, structure=ff.Gyroid(cell=6, wall=0.8)).save("housing.toml")
        figures[side] = (*finforge("build", "housing.toml", runs=2), megabytes("housing.stl"))
    seconds, memory, file = figures[100]
    yield f"100 mm housing, filled ({file:.0f} MB STL)", seconds, "s", 15
    yield "100 mm housing, memory", memory, "MB", 2000
    seconds, memory, file = (large / small for small, large in zip(*figures.values(), strict=True))
    yield "from 50 to 100 mm, time over output", seconds / file, "", 1
    yield "from 50 to 100 mm, memory over output", memory / file, "", 1


def fan() -> Iterator[Result]:
    empty_the_cache()
    seconds, memory = finforge("simulate", "chip-cooler", runs=1)
    yield f"a 40 mm sink under its fan, at normal quality ({memory:.0f} MB)", seconds, "s", 180


def peer(python: str) -> Iterator[Result]:
    theirs, ours = process(python, "-c", PEER, "5", runs=5)[0], finforge("build", "afsrm-gyroid", runs=5)[0]
    yield f"gyroid sector, whole process: microgen {theirs:.2f} s, {theirs / ours:.1f}×", ours, "s", theirs / 4
    theirs = min(
        float(subprocess.check_output([python, "-c", PEER, "0"], stderr=subprocess.DEVNULL).split()[-1])
        for _ in range(3)
    )
    ours = in_process(lambda: ff.build(ff.load("afsrm-gyroid", {"envelope.angle": 360})).export("ring.stl"))
    yield f"gyroid ring, in process: microgen {theirs:.2f} s, {theirs / ours:.1f}×", ours, "s", theirs / 25


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP")
    parser.add_argument(
        "--peer", metavar="PYTHON", type=os.path.abspath, help="of an environment with microgen 2.0.0b1"
    )
    options = parser.parse_args()
    quick = stl, metrics, check, rate, choose, duty, size, large
    slow = step, editor, cq_editor, topology, scale, simulation, openfoam, rings, liquids, fill, fan
    groups = {group.__name__: group for group in (*quick, *slow)}
    if options.peer:
        groups["peer"] = lambda: peer(options.peer)
    if unknown := set(options.groups) - set(groups):
        parser.error(f"no group {min(unknown)}; peer needs --peer")
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in options.groups or groups:
            for label, value, unit, most in groups[name]():
                verdict = "MISSED" if value > most else ""
                print(f"{label:62}{value:9.2f} {unit:3} at most {most:<7.4g}{verdict}", flush=True)
                missed |= value > most
    sys.exit(1 if missed else 0)


if __name__ == "__main__":
    main()
