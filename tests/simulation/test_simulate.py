"""`simulate` as a user calls it, on parts small enough to solve in a second or two."""

import json
import os
import signal
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from pytest import approx
from samples import STEEL_PINS, STEEL_PINS_BY_OPENFOAM, known_miss, small

import finforge as ff
from finforge.result.estimates import hottest
from finforge.simulation import conjugate, sequence
from finforge.simulation.run import DivergedError, Run
from finforge.simulation.scenarios.ducted import Ducted
from finforge.simulation.stopping import History
from finforge.solver.flow import FlowField
from finforge.structures import STRUCTURES
from finforge.support import cache, memory, progress
from finforge.support.notices import announcing_to

AIR_CAPACITY = 1.204 * 1006 / 3600  # W/K for each m³/h
FINS = ff.Design(
    envelope=ff.Plate(width=12, length=10, base=1, fin_height=3, shroud=0.5),
    structure=ff.Straight(count=4, thickness=1),
    cooling=ff.Flow(flow=0.15),
)


def forget_results(folder):
    """The grids stay in the cache."""
    for result in folder.glob("simulation-*"):
        result.unlink()


def draft(design, **changes):
    return ff.simulate(design.replace({key.replace("__", "."): value for key, value in changes.items()}), "draft")


def test_the_result_has_the_keys_of_a_rating_and_balances_its_heat():
    rating, simulation = ff.rate(FINS).to_dict(), draft(FINS).to_dict()
    assert [key for key, value in rating.items() if value is not None and simulation[key] is None] == []
    assert (simulation["velocity_m_s"], simulation["reynolds"]) == approx(
        (rating["velocity_m_s"], rating["reynolds"]), rel=0.1
    )
    assert simulation["energy_imbalance"] < 0.01
    assert 0 < simulation["resistance_uncertainty"] < 0.1
    assert simulation["steady"] is True
    assert json.loads(json.dumps(simulation)) == simulation


def test_the_fluid_leaves_with_the_heat_that_the_resistance_implies():
    simulation = draft(FINS)
    fields, last = simulation.fields, np.s_[:, :, -1]
    areas = np.outer(np.diff(fields.faces[0]), np.diff(fields.faces[1]))
    weights = np.nan_to_num(fields.velocity[2][last]) * areas
    warming = np.average(np.nan_to_num(fields.fluid_temperature[last]), weights=weights)
    assert 4 * weights.sum() * 3600e-6 == approx(0.15, rel=0.002)
    assert warming * 0.15 * AIR_CAPACITY == approx(1 / simulation.thermal_resistance_K_W, rel=0.03)


@pytest.mark.heavy
def test_steel_pins_against_openfoam():
    """Normal quality is 5.05% high in resistance, and is held only to the uncertainty that it states."""
    normal, fine = ff.simulate(STEEL_PINS), ff.simulate(STEEL_PINS, "fine")
    assert (fine.thermal_resistance_K_W, fine.pressure_drop_Pa) == approx(STEEL_PINS_BY_OPENFOAM, rel=0.05)
    resistance, pressure = STEEL_PINS_BY_OPENFOAM
    assert normal.thermal_resistance_K_W == approx(resistance, rel=normal.resistance_uncertainty)
    assert normal.pressure_drop_Pa == approx(pressure, rel=0.05)


def test_a_ring_of_a_large_bore_is_its_plate():
    angle = np.degrees(12 / 1502.5)
    sector = ff.Sector(bore_radius=1500, angle=angle, length=10, base=1, fin_height=3, shroud=0.5)
    flat, curved = draft(FINS), draft(FINS, envelope=sector)
    assert curved.thermal_resistance_K_W == approx(flat.thermal_resistance_K_W, rel=0.01)
    assert curved.pressure_drop_Pa == approx(flat.pressure_drop_Pa, rel=0.01)


def test_a_fan_runs_on_its_curve_and_agrees_with_that_flow_given():
    on_fan = draft(FINS, cooling=ff.Fan(free_flow=0.3, shutoff_pressure=10))
    assert on_fan.flow_m3_h / 0.3 + on_fan.pressure_drop_Pa / 10 == approx(1, abs=0.01)
    given = draft(FINS, cooling__flow=on_fan.flow_m3_h)
    assert given.pressure_drop_Pa == approx(on_fan.pressure_drop_Pa, rel=0.02)
    assert given.thermal_resistance_K_W == approx(on_fan.thermal_resistance_K_W, rel=0.01)


def test_anisotropic_metal_conducts_up_the_pins_by_its_direction():
    def resistance(along, across, direction):
        material = {"density": 8, "conductivity": along, "conductivity_across": across}
        return draft(STEEL_PINS, material=material, process__direction=direction).thermal_resistance_K_W

    standing, lying = resistance(14, 3, "y"), resistance(14, 3, "z")
    assert standing == approx(draft(STEEL_PINS).thermal_resistance_K_W, rel=0.02)
    assert lying == approx(resistance(3, 3, "z"), rel=0.02)
    assert lying > 1.2 * standing


def test_sources_on_a_whole_part_agree_with_the_rating():
    sources = [
        ff.Source(name="chip", power=0.6, centre=(3, 3), size=(3, 3), internal=2),
        ff.Source(name="led", power=0.2, centre=(9, 7), diameter=3),
    ]
    design = FINS.replace({"material": "316L", "source": sources})
    rating, simulation = ff.rate(design), draft(design)
    assert simulation.fields.channel.width == 12
    for rated, simulated in zip(rating.sources, simulation.sources, strict=True):
        assert rated.base_C - 20 == approx(simulated.base_C - 20, rel=0.15)
    assert simulation.sources[0].temperature_C == approx(simulation.sources[0].base_C + 1.2)
    assert simulation.fields.outlet_temperature() - 20 == approx(0.8 / (0.15 * AIR_CAPACITY), rel=0.05)
    assert np.nanmax(simulation.fields.metal_temperature) > simulation.sources[0].base_C
    even = draft(FINS, material="316L").thermal_resistance_K_W
    assert simulation.thermal_resistance_K_W == approx(even, rel=0.03)


@pytest.mark.heavy
def test_the_temperature_under_a_small_source_has_an_uncertainty_of_its_own():
    design = FINS.replace({"material": "316L", "source": [ff.Source(power=0.3, centre=(6, 5), size=(0.8, 0.8))]})
    coarse, fine = draft(design), ff.simulate(design, "fine")
    assert hottest(coarse).uncertainty > 0.3 * coarse.thermal_resistance_K_W * coarse.resistance_uncertainty
    assert hottest(fine).value == approx(hottest(coarse).value, abs=hottest(coarse).uncertainty)


def test_a_limit_that_is_met_by_less_than_the_uncertainty_is_warned_of():
    def warning_codes(margin):
        return draft(FINS, source=[ff.Source(power=1, limit=celsius + margin)]).warning_codes

    celsius, uncertainty = hottest(draft(FINS, source=[ff.Source(power=1)]))
    assert "close-to-limit" in warning_codes(uncertainty / 2)
    assert "close-to-limit" not in warning_codes(2 * uncertainty)


def test_a_part_too_large_to_solve_whole_says_that_its_period_was_coupled():
    source = ff.Source(power=20, centre=(700, 5), size=(50, 5))
    wide = {"envelope__width": 1500, "structure__count": 500, "cooling__flow": 0.15 * 125}
    simulation = draft(FINS, source=[source], **wide)
    assert simulation.fields.channel.width == approx(3)
    assert simulation.sources[0].base_C > 20 + 20 * simulation.thermal_resistance_K_W
    assert any("too large to solve" in note for note in simulation.notes)
    assert simulation.resistance_uncertainty > max(0.1, draft(FINS).resistance_uncertainty)


@pytest.mark.heavy
def test_hot_water_thins_and_takes_less_pressure():
    water = {"cooling": ff.Flow(flow=0.002, fluid="water")}
    cold, hot = (draft(FINS, source=[ff.Source(power=power)], **water) for power in (0.01, 20))
    assert hot.fields.outlet_temperature() - 20 == approx(20 / (0.002 / 3600 * 998 * 4180), rel=0.05)
    assert 0.5 < hot.pressure_drop_Pa / cold.pressure_drop_Pa < 0.8


@pytest.mark.heavy
@pytest.mark.parametrize("kind", [kind for kind in STRUCTURES if kind != "annular"])
def test_every_structure_is_solved_on_a_sector(kind):
    design = small(kind, "sector").replace({"cooling": ff.Flow(flow=0.06)})
    simulation = ff.simulate(design, "draft")
    assert simulation.energy_imbalance < 0.01
    assert simulation.thermal_resistance_K_W > 1 / (0.06 * AIR_CAPACITY)


FAR_FROM_THE_SOLVER = {"schwarz-p": "rate is 28% high"}


@pytest.mark.heavy
@pytest.mark.parametrize(
    "kind",
    [
        pytest.param(kind, marks=[known_miss(FAR_FROM_THE_SOLVER[kind])] if kind in FAR_FROM_THE_SOLVER else [])
        for kind in STRUCTURES
        if kind != "annular"
    ],
)
def test_every_structures_rating_is_within_a_fifth_of_its_simulation(kind):
    design = small(kind, "sector").replace({"cooling": ff.Flow(flow=0.06)})
    assert ff.rate(design).thermal_resistance_K_W == approx(
        ff.simulate(design, "draft").thermal_resistance_K_W, rel=0.2
    )


def test_a_result_is_cached_by_what_it_depends_on(monkeypatch, tmp_path):
    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    told = []
    with progress.listening(told.append):
        first = draft(FINS)
    assert any(" s left" in line for line in told)
    with monkeypatch.context() as patched:
        patched.setattr(sequence, "Run", None)
        assert draft(FINS, name="another", process__min_wall=0.3).pressure_drop_Pa == first.pressure_drop_Pa
        for change in ({"cooling__ambient": 21}, {"material": "copper"}, {"envelope__base": 1.1}):
            with pytest.raises(TypeError, match="not callable"):
                draft(FINS, **change)
        patched.setattr(cache, "package_digest", lambda: "upgraded")
        with pytest.raises(TypeError, match="not callable"):
            draft(FINS)
    for kept in tmp_path.iterdir():
        kept.write_bytes(kept.read_bytes()[:5000])
    assert draft(FINS) == first


def test_a_cached_result_is_read_before_anything_is_meshed(monkeypatch):
    design = STEEL_PINS.replace({"source": [ff.Source(power=0.2, limit=90)]})
    first = draft(design)
    monkeypatch.setattr("finforge.mesh.body._tiled", None)
    again = draft(design, name="renamed")
    assert again.to_dict() == first.to_dict() | {"name": "renamed"}
    assert again.fields.hottest_metal == first.fields.hottest_metal


def test_a_cache_entry_cannot_run_a_program(monkeypatch, tmp_path):
    class Payload:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    entry = cache.CacheEntry("grid", "anything")
    entry.write_object(Payload())
    assert entry.read_object() is None
    assert not (tmp_path / "ran").exists()


def test_a_finer_quality_goes_on_from_the_coarser_and_an_interrupted_one_resumes(monkeypatch, tmp_path):
    uninterrupted = ff.simulate(STEEL_PINS)
    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    monkeypatch.setattr(sequence, "_SECONDS_A_CHECKPOINT", 0)
    draft(STEEL_PINS)
    told = []

    def interrupt(line):
        told.append(line)
        if "1.5 flow-through times" in line:
            raise KeyboardInterrupt

    with progress.listening(interrupt), pytest.raises(KeyboardInterrupt):
        ff.simulate(STEEL_PINS)
    assert {line.split("grid ")[1][0] for line in told if "grid " in line} == {"3"}
    told.clear()
    with progress.listening(told.append):
        resumed = ff.simulate(STEEL_PINS)
    assert "1.6 flow-through times" in next(line for line in told if "flow-through" in line)
    assert resumed.thermal_resistance_K_W == approx(uninterrupted.thermal_resistance_K_W, rel=0.002)


def test_implicit_heat_in_a_frozen_flow_is_what_marching_gives(monkeypatch, tmp_path):
    implicit = draft(STEEL_PINS)
    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    monkeypatch.setattr(History, "is_expected_steady", False)
    marched = draft(STEEL_PINS)
    assert 0 < abs(implicit.thermal_resistance_K_W / marched.thermal_resistance_K_W - 1) < 0.005
    assert implicit.pressure_drop_Pa == approx(marched.pressure_drop_Pa, rel=0.01)


def test_a_laminar_flow_has_no_turbulence_model(monkeypatch, tmp_path):
    usual = draft(FINS)
    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    monkeypatch.setattr(conjugate, "Turbulence", None)
    assert draft(FINS) == usual


@pytest.mark.heavy
def test_a_run_that_diverges_gives_no_figure(monkeypatch, tmp_path):
    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    step = FlowField.step
    monkeypatch.setattr(FlowField, "step", lambda flow, *given: (step(flow, *given), flow.scale(1.5, 1)))
    with np.errstate(all="ignore"), pytest.raises(ff.BuildError, match="diverged"):
        draft(FINS)
    assert not list(tmp_path.iterdir())


@pytest.mark.heavy
def test_fast_jets_do_not_run_away():
    plate = ff.Plate(width=5, length=25, base=1, fin_height=5, shroud=0.5)
    jets = ff.Design(envelope=plate, structure=ff.CubicPlate(cell=5, wall=0.6, hole=3), cooling=ff.Flow(flow=0.27))
    stages = []
    with progress.listening(stages.append):
        assert ff.simulate(jets, "draft").energy_imbalance < 0.01
    assert [stage for stage in stages if "diverged" in stage] == []


def test_a_flow_that_runs_away_once_is_solved_again(monkeypatch, tmp_path):
    usual, step, flows = draft(FINS), FlowField.step, []

    def first_flow_runs_away(flow, *given):
        flows.append(flow)
        step(flow, *given)
        if flow is flows[0]:
            flow.scale(1.5, 1)

    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    monkeypatch.setattr(FlowField, "step", first_flow_runs_away)
    with np.errstate(all="ignore"):
        damped = draft(FINS)
    assert damped.thermal_resistance_K_W == approx(usual.thermal_resistance_K_W, rel=0.01)
    assert damped.to_dict()["warning_codes"] == draft(FINS).to_dict()["warning_codes"] == ["damped"]


@pytest.mark.heavy
def test_a_damped_retry_leaves_the_coarser_result_as_it_was(monkeypatch, tmp_path):
    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    usual, runs = draft(FINS), []

    def third_grid_diverges(*given):
        runs.append(given)
        if len(runs) == 1:
            raise DivergedError("diverged")
        return Run(*given)

    monkeypatch.setattr(sequence, "Run", third_grid_diverges)
    assert ff.simulate(FINS).to_dict()["warning_codes"] == ["damped"]
    forget_results(tmp_path)
    assert draft(FINS) == usual


def test_what_is_known_is_said_before_the_solve(monkeypatch, tmp_path):
    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    monkeypatch.setattr(sequence, "Run", None)
    said = []
    with announcing_to(said.append), pytest.raises(TypeError, match="not callable"):
        draft(FINS, source=[ff.Source(power=1e6, limit=398)])
    assert [notice.code for notice in said] == ["limit-unit", "metal-too-hot"]


def test_a_simulation_has_the_same_checks_as_a_rating():
    hot = draft(FINS, source=[ff.Source(power=40, limit=398)])
    assert hot.to_dict()["warning_codes"] == ["limit-unit", "over-limit", "metal-too-hot"]


def test_the_memory_of_a_container_counts(monkeypatch, tmp_path):
    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    for folder, limit in (("", "max"), ("job", "1000000"), ("job/step", "max")):
        (tmp_path / folder).mkdir(exist_ok=True)
        (tmp_path / folder / "memory.max").write_text(f"{limit}\n")
    (tmp_path / "cgroup").write_text("0::/job/step\n")
    monkeypatch.setattr(memory, "_CGROUP_MOUNT", tmp_path)
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "cgroup")
    assert memory.memory_limit() == 1e6
    with pytest.raises(ff.DesignError, match=r"too large to simulate.* GB"):
        draft(FINS)


def test_refusals():
    with pytest.raises(ff.DesignError, match=r"too large to simulate.*structure\.wall"):
        draft(FINS, structure=ff.Gyroid(cell=12, wall=0.06), envelope__length=240, envelope__fin_height=24)
    with pytest.raises(ff.DesignError, match="did you mean fine"):
        ff.simulate(FINS, "fin")
    with pytest.raises(ff.DesignError, match="cooling is missing"):
        draft(FINS, cooling=None)


@pytest.mark.heavy
def test_a_flow_past_what_was_tested_says_so(monkeypatch):
    monkeypatch.setattr(Ducted, "most_work", 4e8)  # a coarse grid will do
    simulation = draft(FINS, cooling__flow=1.2, cooling__fluid="water", source=[ff.Source(power=1, limit=100)])
    assert "tested only up to 25,000" in simulation.warnings[0]
    assert simulation.within_limits is None
    assert simulation.resistance_uncertainty >= 0.5


@pytest.mark.cad
def test_the_command_writes_fields_that_vtk_reads(finforge, tmp_path):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
    from vtkmodules.vtkIOXML import vtkXMLStructuredGridReader

    sector = ff.Sector(bore_radius=10, angle=60, length=10, base=1, fin_height=3, shroud=0.5)
    FINS.replace({"envelope": sector, "name": "fins", "source": [ff.Source(power=1)]}).save(tmp_path / "fins.toml")
    record = json.loads(finforge("simulate", "fins.toml", "--quality", "draft", "--fields", "--json").stdout)
    reader, sizes = vtkXMLStructuredGridReader(), vtkCellSizeFilter()
    reader.SetFileName(str(tmp_path / record["files"][0]))
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    cells = sizes.GetOutput().GetCellData()
    volume, metal, celsius = (vtk_to_numpy(cells.GetArray(name)) for name in ("Volume", "metal", "temperature_C"))
    assert 4 * volume[metal == 1].sum() == approx(ff.build(tmp_path / "fins.toml").metrics.solid_volume_mm3, rel=0.06)
    assert celsius[metal == 1].mean() == approx(record["sources"][0]["base_C"], rel=0.03)
    assert celsius[metal == 1].max() == approx(record["sources"][0]["peak_C"], abs=0.01)


@pytest.mark.heavy
@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_is_clean(tmp_path):
    command = [sys.executable, "-m", "finforge", "simulate", "afsrm-gyroid", "--fields"]
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background jobs ignore it
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, text=True, preexec_fn=heed_ctrl_c, **pipes) as process:
        assert any("flow-through times" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        printed, errors = process.communicate(timeout=60)
    assert (process.returncode, printed) == (130, "")
    assert "Traceback" not in errors
    assert not list(tmp_path.iterdir())
