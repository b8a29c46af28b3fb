"""The flow's linear equations, for momentum and mass together:

    momentum @ velocity - outflow.T @ pressure = forces
    outflow @ velocity                         = outflows

They are solved by GMRES, with one round of the SIMPLER method as its preconditioner (Patankar 1980, section 6.8).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyamg.relaxation.relaxation import gauss_seidel
from scipy import sparse

from finforge.geometry.channel import Array
from finforge.solver.linear import Matrix, Operator, gmres, multigrid, with_short_indices

_STEP_GAIN, _MOST_IN_A_STEP = 0.15, 40  # a step need not be exact, since the next one fixes it
_MOST_IN_AN_ADJOINT = 180


@dataclass(frozen=True, kw_only=True, eq=False)
class Saddle:
    momentum: Matrix
    """With the flows that advect it held as they are."""
    advecting: tuple[Matrix, Matrix]
    """Their product is the rest of its derivative, through those flows."""
    outflow: Matrix
    """Of each cell, from the velocities. Its transpose is the push of the pressures."""
    damping: Array
    """Added to the diagonal of the first guess."""
    fronts: Array
    """mm², of each cell."""

    def size_of(self, residual: Array) -> float:
        """As a velocity."""
        return float(np.sqrt(np.mean((self._weights * residual) ** 2)))

    def step(self, residual: Array, exact: bool) -> Array:
        """Newton's step if `exact`, and else Picard's."""
        by_flows, flows = self.advecting

        def forces(velocity: Array) -> Array:
            if exact:
                return self.momentum @ velocity + by_flows @ (flows @ velocity)
            return self.momentum @ velocity

        load = self._weights * residual
        target = _STEP_GAIN * float(np.linalg.norm(load))
        precondition = self._preconditioner(self.momentum, "forward")
        step, _ = gmres(self._whole(forces), precondition, load, target, _MOST_IN_A_STEP)  # the next residual judges it
        return step

    def adjoint(self, load: Array, start: Array, tolerance: float) -> tuple[Array, bool]:
        """The transposed equations' solution, with -p, for a load on the velocities; and whether it converged."""
        by_flows, flows = (matrix.T for matrix in self.advecting)
        momentum = with_short_indices(self.momentum.T)
        whole = self._whole(lambda velocity: momentum @ velocity + flows @ (by_flows @ velocity))
        load = self._weights * load
        target = tolerance * float(np.linalg.norm(load))
        precondition = self._preconditioner(momentum, "backward")
        change, converged = gmres(whole, precondition, load - whole(start), target, _MOST_IN_AN_ADJOINT)
        return start + change, converged

    @cached_property
    def _diagonal(self) -> Array:
        return self.momentum.diagonal() + self.damping

    @cached_property
    def _weights(self) -> Array:
        return 1 / np.r_[self._diagonal, self.fronts]

    @cached_property
    def _darcy(self) -> Operator:
        """The pressures that drive a given outflow, if each face felt only its own diagonal."""
        return multigrid(with_short_indices(self.outflow @ sparse.diags_array(1 / self._diagonal) @ self.outflow.T))

    def _whole(self, forces: Operator) -> Operator:
        faces, push = len(self.damping), self.outflow.T

        def weighted(state: Array) -> Array:
            velocity, pressure = state[:faces], state[faces:]
            return self._weights * np.r_[forces(velocity) - push @ pressure, self.outflow @ velocity]

        return weighted

    def _preconditioner(self, momentum: Matrix, sweep: str) -> Operator:
        """One sweep with the flow, or against it for the adjoint, all but solves for the momentum."""
        damped = with_short_indices(momentum + sparse.diags_array(self.damping))
        faces, push = len(self.damping), self.outflow.T

        def guess(weighted: Array) -> Array:
            forces, outflows = np.split(weighted / self._weights, [faces])
            pressure = self._darcy(outflows - self.outflow @ (forces / self._diagonal))
            velocity = np.zeros(faces)
            gauss_seidel(damped, velocity, forces + push @ pressure, sweep=sweep)
            correction = self._darcy(outflows - self.outflow @ velocity)
            return np.r_[velocity + push @ correction / self._diagonal, pressure + correction]

        return guess
