"""The optimiser in three dimensions, and the parts that it grows."""

import numpy as np
import pytest
from judge import assert_sound
from pytest import approx
from samples import built

import finforge as ff
from finforge.part.optimised import volume_task_of
from finforge.topology import cache
from finforge.topology.standard_air import AIR_DENSITY, AIR_VISCOSITY
from finforge.topology.volume.airflow import Airflow
from finforge.topology.volume.objective import Accuracy, Cooler, Density
from finforge.topology.volume.space import Space

TIGHT = Accuracy(flow=1e-10, flow_adjoint=1e-9, heat=1e-11)
SMALL = ff.Design(
    envelope=ff.Ring(bore_radius=8, length=6, base=1, fin_height=4),
    structure=ff.Topology(dimensions=3, count=20, solid_fraction=0.25, min_wall=0.6, pressure_drop=10, bypass=True),
    cooling=ff.Stream(velocity=4),
)
ON_A_PLATE = {"envelope": ff.Plate(width=6, length=6, base=1, fin_height=4), "structure.count": 2}
IN_A_DUCT = {"structure.bypass": None, "cooling": ff.Flow(flow=0.2)}


@pytest.mark.parametrize("changes", [{}, ON_A_PLATE | IN_A_DUCT | {"process.direction": "y"}], ids=["stream", "duct"])
def test_gradients_agree_with_finite_differences(changes):
    """Through the filter, the overhang rule, the projection, the flow and the heat."""
    task, random = volume_task_of(SMALL.replace(changes)), np.random.default_rng(1)
    space = Space.of(task)
    cooler = Cooler(space, task.pressure, task.channel.conductivity)

    def responses(design):
        density = Density(design, 4, task, space)
        return np.array([cooler.conductance(density.metal, TIGHT), density.fraction])

    design = random.uniform(0, 0.9, space.channel_grid.shape)
    density = Density(design, 4, task, space)
    cooler.conductance(density.metal, TIGHT)
    gradients = density.back(cooler.gradient(TIGHT)), density.back(density.weights)
    for way in 1e-4 * random.normal(size=(2, *design.shape)):
        changes = (responses(design + way) - responses(design - way)) / 2
        assert [(gradient * way).sum() for gradient in gradients] == approx(changes, rel=2e-3)


def test_the_flow_between_base_and_roof_is_poiseuilles():
    plate = {"envelope": ff.Plate(width=6, length=60, base=1, fin_height=6), "structure.pressure_drop": 0.01}
    space = Space.of(volume_task_of(SMALL.replace(ON_A_PLATE | IN_A_DUCT | plate)))
    flow = Airflow(space, pressure=0.01)
    flow.solve(np.zeros(space.grid.cells), tolerance=1e-8)
    speed = (flow.inlet @ flow.velocity).sum() / (1.5 * 6) / 1000
    pascals = AIR_DENSITY * 1e-6 * space.in_channel(flow.pressure).mean(axis=(0, 1))
    middle, step = len(pascals) // 2, space.channel_grid.widths[2][0] / 1000
    assert (pascals[middle] - pascals[middle + 1]) / step == approx(12 * AIR_VISCOSITY * speed / 0.006**2, rel=0.03)


@pytest.mark.heavy
@pytest.mark.parametrize(
    "changes",
    [{}, ON_A_PLATE | IN_A_DUCT | {"process.direction": "y"}, IN_A_DUCT | {"envelope.shroud": 0.6}],
    ids=["stream", "plate", "shroud"],
)
def test_an_optimised_part_is_sound_keeps_its_limits_and_needs_no_support(changes, tmp_path):
    part = ff.build(SMALL.replace(changes | {"process.min_wall": 0.6, "process.min_gap": 0.5}))
    assert_sound(part, tmp_path / "part.stl")
    assert 0.1 < 1 - part.metrics.porosity < 0.255
    assert [str(finding) for finding in ff.check(part).findings] == []
    with pytest.raises(ff.BuildError, match="use STL or 3MF"):
        part.export(tmp_path / "part.step")


@pytest.mark.heavy
def test_the_bundled_example_passes_the_check():
    assert ff.check(built("propulsion-topology-3d")).passed


@pytest.mark.heavy
def test_the_same_design_gives_the_same_part(tmp_path, monkeypatch):
    first = ff.build(SMALL).export(tmp_path / "part.stl").read_bytes()
    monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path))
    for _ in ("optimised afresh", "from its file"):
        cache.cached_volume.cache_clear()
        assert ff.build(SMALL).export(tmp_path / "part.stl").read_bytes() == first


@pytest.mark.heavy
def test_the_optimisers_model_agrees_with_a_simulation_of_what_it_shaped():
    simulated = ff.simulate(SMALL, "draft").thermal_resistance_K_W
    assert ff.build(SMALL).to_dict()["built"]["model_resistance_K_W"] == approx(simulated, rel=0.2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"structure.dimensions": 2}, "structure.bypass.*dimensions = 3"),
        ({"envelope.shroud": 1}, "structure.bypass.*shroud"),
        ({"process.direction": "x"}, 'process.direction.*"z" or "-z"'),
        ({"envelope.length": 2000}, "structure.count.*too large"),
    ],
)
def test_what_cannot_be_optimised_is_refused(changes, message):
    with pytest.raises(ff.DesignError, match=message):
        SMALL.replace(changes)


def test_a_step_is_refused_before_the_fins_are_optimised(finforge, tmp_path):
    assert "use stl or 3mf" in finforge("build", "propulsion-topology-3d", "-f", "stl,step", status=2).stderr
    assert not list(tmp_path.iterdir())
