"""The subgrid model, the wall laws and the periodic grid, each against what can be worked out by hand."""

import numpy as np
import pytest
import turbulent_cases as known
from open_air_cases import box
from pytest import approx

from finforge.solver import wall_laws
from finforge.solver.boundaries import PeriodicBoundaries
from finforge.solver.compiling import on_threads
from finforge.solver.flow import FlowField
from finforge.solver.grid import ACROSS, ALONG, AXES, GHOSTS, INNER, Grid
from finforge.solver.subgrid import vreman
from finforge.solver.walls import missed_fraction

EVEN = np.linspace(0, 1.6, 17)


def test_the_wall_laws_are_laminar_at_the_wall_and_logarithmic_far_from_it():
    near, far = np.array([0.01, 0.3]), np.array([300.0, 3000])
    assert wall_laws.u_plus(near) == approx(near, rel=1e-3)
    assert wall_laws.t_plus(near, 7) == approx(7 * near, rel=1e-3)
    assert wall_laws.u_plus(far) == approx(2.5 * np.log(far) + 5.5, rel=0.01)
    assert wall_laws.y_plus(far * wall_laws.u_plus(far)) == approx(far, rel=1e-3)


def eddy_viscosity(gradient):
    """In the middle of a velocity with this constant gradient, ∂u_j/∂x_i, on cells of 0.1."""
    grid = Grid((EVEN, EVEN, EVEN))
    places = np.meshgrid(*[0.1 * np.arange(20)] * 3, indexing="ij")
    velocity, found = np.einsum("ij,i...->j...", gradient, places).astype(np.float32), grid.zeros()
    fields = velocity.ravel(), np.ones(found.size, np.float32), found.ravel()
    vreman(*fields, grid.stencil(), grid.inverse_scale(), grid.padded, np.float32(1))
    return found[10, 10, 10]


def test_the_eddy_viscosity_vanishes_in_plain_shear_and_not_in_strain():
    assert eddy_viscosity([[0, 0, 300], [0, 0, 400], [0, 0, 0]]) < 1e-6
    assert eddy_viscosity(np.diag([100.0, -100, 0])) == approx(0.1**2 * 100 / 2**0.5, rel=1e-3)


def test_a_periodic_flow_keeps_its_rate_and_makes_no_fluid_in_any_cell():
    uneven = EVEN + 0.05 * np.sin(EVEN * np.pi / 0.8)
    grid = Grid((EVEN, uneven, uneven), curvature=0.3, middle=0.8, repeats_along=True)
    with on_threads(2):
        flow = FlowField(grid, box((0.5, 0.9), (-1, 1), (0.2, 0.7)), 1.0, 50.0, PeriodicBoundaries(grid))
        flow.start_uniform()
        for _ in range(20):
            flow.step(flow.time_step())
    net = np.zeros(grid.shape)
    for axis in AXES:
        faces = list(INNER)
        faces[axis] = slice(GHOSTS, 1 - GHOSTS)
        net += np.diff(flow.velocity[axis][tuple(faces)] * grid.areas(axis), axis=axis)
    assert np.abs(net / grid.areas(ALONG)).max() < 1e-4 * 50
    assert grid.section_mean(flow.velocity[ALONG][INNER][..., 7]) == approx(50, rel=1e-5)


@pytest.mark.parametrize(("thin_fin", "missed"), [((0.96, 1.04), 0.5), ((0.91, 0.99), 0)])
def test_a_wall_between_two_nodes_is_noticed(thin_fin, missed):
    fins = np.concatenate([box(across, (-1, 2), (-1, 2)) for across in ((0.2, 0.5), thin_fin)])
    grid = Grid((EVEN, EVEN, EVEN))
    assert not ((grid.centres[ACROSS] > 0.96) & (grid.centres[ACROSS] < 1.04)).any()
    assert missed_fraction(fins, grid) == approx(missed)


@pytest.mark.heavy
def test_vortex_shedding_from_a_cylinder_whatever_the_step():
    usual, halved = (known.vortex_shedding(12, step_fraction) for step_fraction in (1, 0.5))
    assert usual == approx(known.SHEDDING, rel=0.03)
    assert halved == approx(usual, rel=0.01)
