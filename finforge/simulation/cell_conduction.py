"""How well a cellular structure conducts from its base to its shroud, each held at one temperature.

With the conductance G of a layer H high and A wide, of solid fraction φ, the conduction efficiency is G H / (k φ A).
"""

import numpy as np
from scipy import sparse

from finforge.problem.problem import Problem
from finforge.simulation.domain import one_period
from finforge.simulation.gridding import metal_grid, sampling_planes
from finforge.solver.conduction import MetalNetwork
from finforge.solver.grid import UP, Grid
from finforge.solver.linear import ConjugateGradients

_CELLS_IN_A_WALL, _FEWEST_A_SIDE, _MOST_A_SIDE = 4, 32, 64
_TOLERANCE = 1e-7


def conduction_up(problem: Problem) -> float:
    """The efficiency of a shrouded plate that is one cell long, and so repeats along the flow too."""
    domain, core = one_period(problem), problem.core
    channel = domain.channel
    count = np.clip(_CELLS_IN_A_WALL * core.length / core.mean_wall, _FEWEST_A_SIDE, _MOST_A_SIDE)
    across, up, along = (np.linspace(0, side, 1 + round(count * side / channel.length)) for side in channel.extents)
    grid = metal_grid(domain, Grid((across, up, along), repeats_along=True))
    metal = MetalNetwork(grid, domain.triangles, (1.0, 1.0, 1.0), sampling_planes(domain, grid))

    to_base = metal.on_face(metal.face.areas / metal.face.depths)
    to_shroud = np.zeros_like(to_base)
    to_shroud[metal.index[:, -1]] = grid.areas(UP)[:, -1] / (grid.widths[UP][-1] / 2)
    solver = ConjugateGradients(metal.matrix + sparse.diags_array(to_base + to_shroud))
    conductance = float(to_shroud @ solver.solve(to_base, _TOLERANCE))
    area = channel.width * channel.length
    in_structure = 1 / conductance - (channel.base + channel.shroud) / area
    return channel.height / (in_structure * core.solid_fraction * area)
