"""The optimiser's solvers, and the parts that it grows."""

import math

import numpy as np
import pytest
import shapely
from pytest import approx
from samples import ROOT, built, small

import finforge as ff
from finforge.design.layout import channel_of
from finforge.geometry.channel import FlatChannel
from finforge.part import optimised
from finforge.topology import cache
from finforge.topology.section import search
from finforge.topology.section.cross_section import CrossSection
from finforge.topology.section.density import DensityModel
from finforge.topology.section.outline import polygons
from finforge.topology.section.physics import Warming, conduction, sharp_duct
from finforge.topology.standard_air import AIR_CONDUCTIVITY


def problem_of(design):
    return optimised.section_task_of(design.structure, channel_of(design))


@pytest.mark.parametrize("name", ["propulsion-topology", "heat-pipe-topology", ROOT / "docs/examples/lange-grown.toml"])
@pytest.mark.parametrize("response", ["conductance", "fraction"])
def test_gradients_agree_with_finite_differences(name, response):
    problem, random = problem_of(ff.load(name)), np.random.default_rng(1)
    respond = getattr(DensityModel(problem, CrossSection(problem.channel, (30, 12))), response)
    design = random.uniform(0.1, 0.7, 360)
    for way in 1e-5 * random.normal(size=(4, 360)):
        change = (respond(design + way, 6)[0] - respond(design - way, 6)[0]) / 2
        assert respond(design, 6)[1] @ way == approx(change, rel=1e-4)


@pytest.mark.parametrize(
    ("height", "shroud", "friction", "nusselt"), [(2, 0, 14.227, 2.98), (4000, 1, 24, 7.541)], ids=["square", "plates"]
)
def test_the_flow_solver_gives_the_laminar_duct_values(height, shroud, friction, nusselt):
    """Walls stand 4 mm apart. With open tips, the top is the duct's plane of symmetry."""
    channel = FlatChannel(
        width=5, height=height, length=1000, base=1, shroud=shroud, depth=1, tolerance=0.02, conductivity=1
    )
    grid = CrossSection(channel, (40 if height == 2 else 400, 50))
    solid = grid.centres[1] < 0.5
    diameter, area = (4 if height == 2 else 8 * height / (4 + height)), 2 * height
    flows = sharp_duct(grid, solid).shape * grid.areas
    assert diameter**2 / (2 * flows.sum() / area) == approx(friction, rel=0.02)

    capacities = flows / flows.sum() * area * 1e-3
    before, after = (
        capacities @ d for d in Warming(grid, np.where(solid, 1e9, AIR_CONDUCTIVITY), capacities, 400).deficits[-2:]
    )
    conductance = (before / after - 1) * 400 * capacities.sum()
    assert conductance / (4 * area / diameter * 1e-3) * diameter * 1e-3 / AIR_CONDUCTIVITY == approx(nusselt, rel=0.02)


def test_the_conduction_solver_meets_the_closed_form_for_a_ring():
    channel = problem_of(ff.load("heat-pipe-topology")).channel
    inner, outer, grid = 4.5, 18.5, CrossSection(channel, (200, 4))
    mean_drop = (outer**4 * math.log(outer / inner) / (outer**2 - inner**2) - (3 * outer**2 - inner**2) / 4) / (
        2 * (outer**2 - inner**2)
    )
    assert 1 / conduction(grid, np.full(grid.size, 150.0))[0] == approx(
        mean_drop * 2 / (math.pi / 6 * 150 * 0.04), rel=0.01
    )


def test_heat_that_all_leaves_by_the_casing_meets_the_closed_form_for_a_tube():
    grid = CrossSection(problem_of(ff.load("heat-pipe-topology")).channel, (200, 4))
    conductance, _ = conduction(grid, np.full(grid.size, 150.0), casing_fraction=1)
    assert conductance == approx(math.pi / 6 * 150 * 0.04 / math.log(18.5 / 4.5), rel=0.01)


def assert_printable(part):
    structure, channel = part.design.structure, channel_of(part.design)
    assert 1 - part.metrics.porosity == approx(structure.solid_fraction, abs=0.02)
    assert part.metrics.removed_pieces == 0
    limits = ff.Process(min_wall=structure.min_wall, min_strut=structure.min_wall, min_gap=structure.min_gap)
    assert [f.message for f in ff.check(part, limits).findings if f.level == "error"] == []
    for piece in shapely.get_parts(polygons(optimised.optimised_section(structure, channel).section.outlines)):
        assert piece.buffer(-0.45 * structure.min_wall).buffer(0.47 * structure.min_wall).area > 0.97 * piece.area
        steps = np.diff(np.array(piece.exterior.coords), axis=0) @ (1, 1j)
        assert np.quantile(np.abs(np.angle(steps[1:] / steps[:-1])), 0.9) < 0.3  # pixel steps would turn by 90°


@pytest.mark.parametrize(
    ("shape", "changes"),
    [
        ("sector", {}),
        ("sector", {"structure.thin_branches": "drop"}),
        ("plate", {"structure.model": "flow"}),
        pytest.param("ring", {"structure.thin_branches": "drop"}, marks=pytest.mark.heavy),
    ],
)
def test_an_optimised_part_keeps_its_limits(shape, changes):
    assert_printable(ff.build(small("topology", shape).replace(changes)))


@pytest.mark.heavy
@pytest.mark.parametrize(("name", "gain"), [("propulsion-topology", 0.03), ("heat-pipe-topology", 0.15)])
def test_the_bundled_examples_print_and_beat_straight_fins(name, gain):
    part = built(name)
    assert_printable(part)
    figures = part.to_dict()["built"]
    assert figures["model_resistance_K_W"] < (1 - gain) * figures["straight_fins_resistance_K_W"]


def test_rating_a_section_of_plain_ribs_agrees_with_the_plate_fin_model():
    design = small("topology", "plate").replace(
        {"envelope.length": 60, "envelope.shroud": 0.5, "cooling": ff.Flow(flow=0.4)}
    )
    part = ff.build(design)
    ribs = 4 * len(optimised.optimised_section(design.structure, channel_of(design)).section.outlines)
    plain = ff.rate(design.replace({"structure": ff.Straight(count=ribs, thickness=3.5 / ribs)}))
    assert ff.rate(part).thermal_resistance_K_W == approx(plain.thermal_resistance_K_W, rel=0.15)


def test_the_same_design_gives_the_same_part_and_is_optimised_once(tmp_path, monkeypatch):
    design, runs, real = small("topology", "sector"), [], search.search
    monkeypatch.setattr(search, "search", lambda problem: runs.append(problem) or real(problem))
    files = []
    for folder in ("first", "first", "second"):
        monkeypatch.setenv("FINFORGE_CACHE", str(tmp_path / folder))
        cache.cached_section.cache_clear()
        files.append(ff.build(design).export(tmp_path / "part.stl").read_bytes())
    assert len(runs) == 2
    assert files[0] == files[1] == files[2]
