"""Flows and conduction whose answers are known. Each function gives the solver's figure on a grid of some fineness.

The tests run them on small grids, and scripts/simulation_validation.py on finer ones.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import sparse

import finforge as ff
from finforge.geometry.channel import Directions
from finforge.mesh.unrolling import unrolled
from finforge.part.blueprint import blueprint_of
from finforge.problem.setup import core_of
from finforge.simulation.run import Run
from finforge.simulation.setup import set_up
from finforge.solver.compiling import on_threads
from finforge.solver.conduction import MetalNetwork
from finforge.solver.flow import FlowField
from finforge.solver.grid import ALONG, INNER, Grid
from finforge.solver.linear import ConjugateGradients
from finforge.thermal.rate import pose

CELL = 4.0
IDEAL_METAL = {"density": 1, "conductivity": 5000}
GYROID_AREA = 3.0916  # in a cell of side 1

# Shah and London 1978: Fanning f·Re, and Nu at one wall temperature.
DUCTS = {"square": (14.227, 2.98), "plates": (24, 7.541)}
# Sangani and Acrivos 1982: gradient × pitch² / (viscosity × superficial velocity), by solid fraction.
CYLINDERS = {0.1: 24.83, 0.3: 102.90, 0.5: 532.55}
# Half solid, from zain4366/voxlat: permeability / cell², and conductivity over the metal's.
SKELETONS = {"gyroid": (0.00222, 0.332), "diamond": (0.00141, 0.333)}


def scenario_of(design):
    return set_up(pose(design, core_of(design)))


def with_ideal_metal(scenario, spacing, **domain):
    domain = replace(scenario.domain, conductivities=Directions.alike(1e5), **domain)
    return replace(scenario, domain=domain, spacing=spacing)


def duct(shape, cells_across, fluid="air"):
    """f·Re and Nu where the flow is developed. Plates are the middle of tall fins."""
    gap, height, diameter = (1, 1, 1) if shape == "square" else (1, 24, 2)
    properties = ff.Flow(flow=1, fluid=fluid).supply.at(20)
    viscosity = 1e6 * properties.viscosity / properties.density
    speed = 70 * viscosity / properties.prandtl / diameter  # a Péclet number at which little heat conducts upstream
    length = 10 * diameter if shape == "square" else 5 * diameter
    design = ff.Design(
        material=IDEAL_METAL,
        envelope=ff.Plate(width=2, length=length, base=0.5, fin_height=height, shroud=0.5),
        structure=ff.Straight(count=1, thickness=1),
        cooling=ff.Flow(flow=speed * gap * height * 3600e-9, fluid=fluid),
    )
    scenario = with_ideal_metal(scenario_of(design), spacing=gap / cells_across)
    grid = scenario.grid(1)
    layers = cells_across if shape == "square" else 15
    grid = replace(grid, faces=(grid.faces[0], np.linspace(0, height, layers + 1), grid.faces[2]))
    with on_threads(1):
        run = Run(scenario, grid)
        run.converge()
    _, _, w, pressure, temperature = run.mean_fields()
    middle = grid.shape[1] // 2
    chosen = (slice(None), slice(None) if shape == "square" else slice(middle, middle + 1))
    in_fluid = run.state.interface.is_fluid[INNER][chosen] > 0
    z = grid.centres[ALONG]
    first, last = np.searchsorted(z, (0.6 * length, 0.85 * length))

    def at(layer):
        speeds, pressures, temperatures = (
            f[chosen][..., layer][in_fluid[..., layer]] for f in (w, pressure, temperature)
        )
        return speeds.mean(), pressures.mean(), 1 - np.average(temperatures, weights=speeds)

    (speed, high, warm), (_, low, cool) = at(first), at(last)
    run_length = z[last] - z[first]
    friction = (high - low) / run_length * diameter**2 / (2 * viscosity * speed)
    return friction, math.log(warm / cool) / run_length * speed * diameter**2 / (4 * 1e6 * properties.diffusivity)


def _block(structure, cells_up):
    """One cell across and three along."""
    envelope = ff.Plate(width=CELL, length=3 * CELL, base=0.5, fin_height=cells_up * CELL, shroud=0.5)
    design = ff.Design(envelope=envelope, structure=structure, mesh={"tolerance": 0.004})
    return unrolled(ff.build(design)._body.against_air(), blueprint_of(design).channel)


def _darcy_resistance(triangles, grid, layers, n, duration):
    """Gradient × cell² / (viscosity × superficial velocity) of creeping flow, in the middle cell of these layers.

    `duration` is in times that momentum takes to diffuse across a cell.
    """
    with on_threads(1):
        flow = FlowField(grid, triangles, viscosity=1.0, inflow=0.01)
        flow.start_uniform()
        dt = flow.time_step()
        for _ in range(round(duration * CELL**2 / dt)):
            flow.step(dt)
    start = int(np.searchsorted(grid.centres[ALONG], CELL))
    w, pressure = flow.velocity[ALONG][INNER][:, layers], flow.pressure[INNER][:, layers]
    fall = np.average(pressure[..., start] - pressure[..., start + n], weights=np.abs(w[..., start]))
    return fall * CELL / w[..., start : start + n].mean()


def _even(cells, n, beyond=0):
    return np.arange(-beyond, cells * n + beyond + 1) * CELL / n


def cylinders(solid_fraction, n):
    """The middle of tall pins. `n` is the cells to a pitch."""
    diameter = CELL * math.sqrt(4 * solid_fraction / math.pi)
    triangles = _block(ff.Pins(diameter=diameter, count=1, rows=3), cells_up=10)
    grid = Grid((_even(1, n), np.linspace(0, 10 * CELL, 8), _even(3, n, beyond=n // 2)))
    return _darcy_resistance(triangles, grid, slice(3, 4), n, duration=0.15)


def permeability(kind, n):
    triangles = _block({"kind": kind, "cell": CELL, "form": "skeletal", "offset": 0}, cells_up=3)
    grid = Grid((_even(1, n), _even(3, n), _even(3, n, beyond=n // 2)))
    return 1 / _darcy_resistance(triangles, grid, slice(n, 2 * n), n, duration=0.03)


def conductivity(structure, n):
    """Up through the middle cell of a block, over the metal's."""
    triangles = _block(structure | {"cell": CELL}, cells_up=3)
    grid = Grid((_even(1, n), _even(3, n), _even(3, n)))
    planes = [faces[:-1].copy() for faces in grid.faces]
    planes[1][0], planes[2][0] = 1e-3, -1e-3
    metal = MetalNetwork(grid, triangles, (1, 1, 1), tuple(planes))
    layer = np.unravel_index(metal.cells, grid.shape)[1]
    hot, cold = 1e3 * (layer == 0), 1e3 * (layer == 3 * n - 1)
    temperatures = ConjugateGradients(metal.matrix + sparse.diags_array(hot + cold)).solve(hot, 1e-10)
    field, middle = metal.as_field(temperatures), slice(n, 2 * n)
    under, over = metal.index[:, n, middle].ravel(), metal.index[:, n + 1, middle].ravel()
    under, over = under[(under >= 0) & (over >= 0)], over[(under >= 0) & (over >= 0)]
    heat = -metal.matrix.tocsr()[under, over] @ (temperatures[under] - temperatures[over])
    return heat / np.nanmedian(field[:, n, middle] - field[:, 2 * n, middle]) / CELL


def sheet_conductivity(n):
    """Of a gyroid sheet a fiftieth of its cell thick, over that of its metal laid straight."""
    return conductivity({"kind": "gyroid", "wall": CELL / 50}, n) / (GYROID_AREA / 50)
