"""Conjugate heat in metal and moving air as one medium, ρ c_p u · ∇T = ∇ · (k ∇T), and its discrete adjoint.

The root is 1 K warmer than the inlet. A face's k is the harmonic mean of its cells' (Patankar 1980, section 4.2).
"""

import numpy as np
from scipy import sparse

from finforge.geometry.channel import Array
from finforge.solver.grid import AXES
from finforge.solver.linear import Matrix, gmres, multigrid, with_short_indices
from finforge.solver.operators import inner_ratios, pairs
from finforge.topology.standard_air import AIR_CAPACITY
from finforge.topology.volume.airflow import Airflow
from finforge.topology.volume.transport import Links

_CAPACITY = AIR_CAPACITY * 1e-9  # J/mm³/K
_AS_DIFFUSIVITY = 1e-3 / _CAPACITY  # from W/m/K to mm²/s
_MOST_STEPS = 180


class Heat:
    """Keeps its last solution and its last adjoint, from which the next ones start."""

    def __init__(self, flow: Airflow) -> None:
        space, self.flow = flow.space, flow
        lowers, highers = zip(*(pairs(space.shape, axis) for axis in AXES), strict=True)
        self._links = Links(
            lower=Matrix(sparse.vstack(lowers)),
            higher=Matrix(sparse.vstack(highers)),
            flows=Matrix(sparse.vstack([flow.inner_flows(axis) for axis in AXES])),
        )
        self._ratios = np.concatenate([inner_ratios(space.grid, axis) for axis in AXES])
        self._root = space.beside_wall(0)
        self._inlet = Matrix(sparse.eye_array(space.grid.cells, flow.inlet.shape[0]) @ flow.inlet)
        self.deficit = np.zeros(space.grid.cells)
        """How far each cell is under the root's temperature."""
        self._adjoint = np.zeros(space.grid.cells)
        self.converged = True
        """Whether the last solve, and any adjoint since, met its tolerance."""

    def solve(self, conductivity: Array, tolerance: float) -> float:
        """W/K of half a pitch, in the flow as it stands. `conductivity` is in W/m/K for each cell."""
        links, velocity = self._links, self.flow.velocity
        self._k = k = conductivity * _AS_DIFFUSIVITY
        self._diffusion = 2 * self._ratios / (links.lower @ (1 / k) + links.higher @ (1 / k))
        self._entering = (self._inlet @ velocity).clip(min=0)
        self._matrix = links.matrix(velocity, self._diffusion, self._root * k + self._entering)
        self.converged = True
        self.deficit = self._improved(self.deficit, self._matrix, self._entering, tolerance)
        return float(_CAPACITY * (self._root * k) @ self.deficit)

    def gradients(self, tolerance: float) -> tuple[Array, Array]:
        """Of the last conductance, in the conductivities and in the velocities."""
        links, velocity, k, deficit = self._links, self.flow.velocity, self._k, self.deficit
        # The adjoint is near 1 in the metal, where the equations are stiff, so what it lacks of 1 is solved for.
        load = self._matrix.T @ np.ones(len(k)) - self._root * k
        lack = self._adjoint = self._improved(self._adjoint, with_short_indices(self._matrix.T), load, tolerance)
        by_link = (links.rise @ lack) * (links.rise @ deficit) * self._diffusion**2 / (2 * self._ratios)
        by_k = (links.lower.T @ by_link + links.higher.T @ by_link) / k**2 + self._root * lack * deficit
        by_inflow = np.where(self._entering > 0, (1 - lack) * (1 - deficit), 0)
        by_velocity = self._inlet.T @ by_inflow - links.flows.T @ (links.by_flows(velocity, deficit).T @ (1 - lack))
        return _CAPACITY * _AS_DIFFUSIVITY * by_k, _CAPACITY * by_velocity

    def _improved(self, start: Array, matrix: Matrix, load: Array, tolerance: float) -> Array:
        target = tolerance * float(np.linalg.norm(load))
        change, converged = gmres(matrix.dot, multigrid(matrix), load - matrix @ start, target, _MOST_STEPS)
        self.converged &= converged
        return start + change
