"""What stands round a ring: a swirling inflow, a cooled casing and a floor."""

import math

import numpy as np
import pytest
from pytest import approx

import finforge as ff
from finforge.problem.setup import core_of, problem_of
from finforge.simulation.setup import set_up
from finforge.solver.grid import ALONG
from finforge.solver.scanlines import Scanlines

SECTOR = ff.Design(
    material={"name": "steel", "density": 8, "conductivity": 15},
    envelope=ff.Sector(bore_radius=19, angle=10, length=6, base=1, fin_height=4, shroud=0.5),
    structure=ff.Straight(count=2, thickness=0.5),
    cooling=ff.Flow(flow=0.08),
)
AXIAL_SPEED = 0.08 / 3600 / (math.radians(10) * 22 * 4e-6)
LEVEL_RING = ff.Design(
    envelope=ff.Ring(bore_radius=6, length=8, base=1, fin_height=3),
    structure=ff.Annular(count=2, thickness=1.5),
    cooling=ff.Natural(power=0.4, emissivity=0),
)


def swirled(design, degrees):
    return design.replace({"cooling.swirl": degrees})


def test_the_air_enters_at_its_angle_and_fins_straighten_it():
    fields = ff.simulate(swirled(SECTOR, 30), "draft").fields
    across, _, along = fields.velocity[:, :, len(fields.centres[1]) // 2].mean(axis=1)
    assert -across[0] == approx(AXIAL_SPEED * math.tan(math.radians(30)), rel=0.08)
    behind = np.searchsorted(fields.centres[ALONG], 7)
    assert abs(across[behind]) < 0.02 * along[behind]


@pytest.mark.heavy
def test_swirl_along_the_blades_saves_pressure():
    """Blades with no suction at their noses save the most, and are the rating's. With an ideal one, they save none."""
    blades = SECTOR.replace({"structure": ff.Airfoil(naca="0012", chord=5, angle_of_attack=25, count=2, rows=1)})
    along, against = swirled(blades, 25), swirled(blades, -25)
    most = 2 * 1.204 * AXIAL_SPEED**2 * math.tan(math.radians(25)) ** 2
    assert ff.rate(against).pressure_drop_Pa - ff.rate(along).pressure_drop_Pa == approx(most, rel=0.01)
    assert 0 < ff.simulate(against, "draft").pressure_drop_Pa - ff.simulate(along, "draft").pressure_drop_Pa < most


def test_swirl_either_way_raises_a_lattices_loss_by_less_than_its_speed():
    lattice = SECTOR.replace({"structure": ff.Cubic(cell=4, strut=0.6)})
    straight, left, right = (ff.rate(swirled(lattice, degrees)).pressure_drop_Pa for degrees in (0, 45, -45))
    assert 1.02 * straight < left == right < math.sqrt(2) * straight


@pytest.mark.parametrize("model", [ff.rate, lambda design: ff.simulate(design, "draft")], ids=["rate", "simulate"])
def test_with_hardly_any_flow_a_cooled_casing_takes_the_heat_through_the_fins(model):
    plate = ff.Plate(width=1.5, length=6, base=1, fin_height=4, shroud=0.5)
    changes = {"envelope": plate, "structure": ff.Straight(count=1, thickness=1), "source": [ff.Source(power=0.1)]}
    result = model(SECTOR.replace(changes | {"cooling": ff.Flow(flow=0.001, casing_h=2000)}))
    in_series = ((1.5 / 15e-3 + 1 / 2000e-6) / 1.5 + 4 / 15e-3 / 1) / 6
    air = 0.001 / 3600 * 1.204 * 1007
    assert 1 / result.thermal_resistance_K_W == approx(1 / in_series + 0.6 * air, rel=0.03)
    assert result.casing_fraction == approx(0.975, abs=0.015)
    assert result.outlet_C - 20 == approx(0.1 * (1 - result.casing_fraction) / air, rel=0.01)


@pytest.mark.parametrize("up", ["-x", "y"])
def test_the_floor_is_a_plane_under_the_ring(up):
    design = LEVEL_RING.replace({"cooling.floor": 2, "cooling.up": up})
    domain = set_up(problem_of(design, core_of(design))).domain
    u, h, z = np.linspace(0.1, domain.channel.width - 0.1, 53), np.geomspace(3.1, 60, 37), np.array([-20.0, 3.3])
    is_solid = Scanlines.through(domain.walls, ALONG, (u, h, z)).inside(z)
    x, y, _ = np.moveaxis(domain.channel.place(u[:, None], h, 0), -1, 0)
    depth = (x if up == "-x" else -y) - 12
    is_clear = np.abs(depth) > 0.1
    assert (is_solid[is_clear] == (depth > 0)[is_clear, None]).all()


@pytest.mark.heavy
def test_a_close_floor_hinders_the_rising_air():
    free, over_it = (ff.simulate(LEVEL_RING.replace({"cooling.floor": floor}), "draft") for floor in (None, 1))
    assert over_it.energy_imbalance < 0.01
    assert 1.03 < over_it.thermal_resistance_K_W / free.thermal_resistance_K_W < 1.5


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("plate-fins", {"cooling.swirl": 20}, "cooling.swirl = 20: .*ring or a sector"),
        ("afsrm-straight", {"cooling.swirl": 75}, "cooling.swirl = 75"),
        ("propulsion-straight", {"cooling.swirl": 20}, "cooling.swirl = 20: it is for air in a duct"),
        ("helical-jacket", {"cooling.swirl": 20}, "cooling.swirl = 20: it is for air"),
        ("afsrm-straight", {"cooling.casing_h": 10, "envelope.shroud": 0}, "casing_h = 10: the casing is the shroud"),
        ("propulsion-straight", {"cooling.casing_h": 10}, "casing_h = 10: air already flows"),
        ("passive-pins", {"cooling.floor": 10, "cooling.axis": "vertical"}, "floor = 10: .*level"),
        ("led-still-air", {"cooling.floor": 10}, "floor = 10: .*level ring"),
        ("heat-pipe-topology", {"structure.casing_fraction": 0.1}, "casing_fraction = 0.1: .*shroud"),
    ],
)
def test_refusals(name, changes, words):
    with pytest.raises(ff.DesignError, match=words):
        ff.load(name, changes)
