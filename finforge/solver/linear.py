"""Sparse linear systems: Krylov methods, preconditioned by classical algebraic multigrid (AMG).

References: Ruge and Stüben, "Algebraic multigrid", 1987; Saad, Iterative Methods for Sparse Linear Systems, 2003.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
import pyamg
from scipy import sparse
from scipy.sparse import linalg

from finforge.geometry.channel import Array
from finforge.support.errors import BuildError

Matrix: TypeAlias = sparse.csr_array
Operator = Callable[[Array], Array]

_MOST_CG_ITERATIONS = 200
_GMRES_RESTART = 60


def with_short_indices(matrix: sparse.sparray) -> Matrix:
    """As pyamg takes it."""
    rows = Matrix(matrix)
    return Matrix((rows.data, rows.indices.astype(np.int32), rows.indptr.astype(np.int32)), shape=rows.shape)


def multigrid(matrix: Matrix) -> linalg.LinearOperator:
    """One V-cycle toward the matrix's inverse. It is symmetric if the matrix is."""
    levels = pyamg.ruge_stuben_solver(
        matrix,
        presmoother=("gauss_seidel", {"sweep": "forward"}),
        postsmoother=("gauss_seidel", {"sweep": "backward"}),
        max_coarse=200,
        coarse_solver="splu",
    )
    return levels.aspreconditioner()


class ConjugateGradients:
    """Solves one symmetric, positive definite system for many loads."""

    def __init__(self, matrix: sparse.sparray) -> None:
        self._matrix = with_short_indices(matrix)
        self._cycle = multigrid(self._matrix)

    def solve(self, load: Array, tolerance: float) -> Array:
        """To a residual of `tolerance` times the load's norm. Raises BuildError if it does not get there."""
        solution, failure = linalg.cg(self._matrix, load, rtol=tolerance, maxiter=_MOST_CG_ITERATIONS, M=self._cycle)
        if failure:
            raise BuildError(f"conduction in the metal did not converge in {_MOST_CG_ITERATIONS} iterations")
        return solution


def gmres(apply: Operator, precondition: Operator, load: Array, target: float, most_steps: int) -> tuple[Array, bool]:
    """The solution, and whether the residual's norm is under `target`.

    It is preconditioned from the right, so the residual that it judges is the true one. scipy's is preconditioned from
    the left. pyamg's `fgmres` would do, but its Householder reflections make an optimisation 10% to 30% slower.
    """
    solution, residual = np.zeros(len(load)), load
    while most_steps > 0 and (norm := np.linalg.norm(residual)) > target:
        length = min(most_steps, _GMRES_RESTART)
        basis, hessenberg = np.empty((length + 1, len(load))), np.zeros((length + 1, length))
        basis[0], wanted = residual / norm, np.r_[norm, np.zeros(length)]
        for step in range(1, length + 1):
            new = apply(precondition(basis[step - 1]))
            hessenberg[:step, step - 1] = overlaps = basis[:step] @ new
            new -= overlaps @ basis[:step]
            hessenberg[step, step - 1] = np.linalg.norm(new)
            small = hessenberg[: step + 1, :step]
            weights = np.linalg.lstsq(small, wanted[: step + 1])[0]
            if np.linalg.norm(small @ weights - wanted[: step + 1]) <= target:
                break
            basis[step] = new / hessenberg[step, step - 1]
        solution += precondition(weights @ basis[:step])
        residual, most_steps = load - apply(solution), most_steps - step
    return solution, bool(np.linalg.norm(residual) <= target)
