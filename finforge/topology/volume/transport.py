"""Steady advection and diffusion between nodes, of momentum and heat alike: ∇ · (u φ) = ∇ · (Γ ∇φ).

Advection is first-order upwind (Patankar, Numerical Heat Transfer and Fluid Flow, 1980, section 5.2).
"""

import numpy as np
from scipy import sparse

from finforge.geometry.channel import Array
from finforge.solver.linear import Matrix, with_short_indices


class Links:
    """Pairs of nodes. Each node takes in the value of the one upwind of it."""

    def __init__(self, lower: Matrix, higher: Matrix, flows: Matrix) -> None:
        """`flows` gives mm³/s from the lower node to the higher, from the velocities."""
        self.lower, self.higher, self.flows = lower, higher, flows
        self.rise = Matrix(higher - lower)
        self._to_lower, self._to_higher = Matrix(lower.T), Matrix(higher.T)

    def matrix(self, velocity: Array, diffusion: Array, own: Array) -> Matrix:
        """What leaves each node, for given values. `own` leaves to ground."""
        flows = self.flows @ velocity
        into = _scaled(self._to_higher, diffusion + flows.clip(min=0)) - _scaled(
            self._to_lower, diffusion - flows.clip(max=0)
        )
        return with_short_indices(into @ self.rise + sparse.diags_array(own))

    def by_flows(self, velocity: Array, values: Array) -> Matrix:
        """The derivative of `matrix @ values` in the links' flows."""
        forward, rises = self.flows @ velocity > 0, self.rise @ values
        onward, back = np.where(forward, rises, 0), np.where(forward, 0, rises)
        return Matrix(_scaled(self._to_higher, onward) + _scaled(self._to_lower, back))


def _scaled(matrix: Matrix, columns: Array) -> Matrix:
    return Matrix((matrix.data * columns[matrix.indices], matrix.indices, matrix.indptr), shape=matrix.shape)
