"""The linear solvers, and that each says when it has not converged."""

import numpy as np
import pyamg
import pytest
from pytest import approx

import finforge as ff
from finforge.solver import linear

POISSON = pyamg.gallery.poisson((30, 30), format="csr")
KNOWN = np.sin(np.arange(900))


def test_conjugate_gradients_converge_or_raise(monkeypatch):
    solver = linear.ConjugateGradients(POISSON)
    assert solver.solve(POISSON @ KNOWN, tolerance=1e-10) == approx(KNOWN, abs=1e-7)
    monkeypatch.setattr(linear, "_MOST_CG_ITERATIONS", 1)
    with pytest.raises(ff.BuildError, match="did not converge"):
        solver.solve(POISSON @ KNOWN, tolerance=1e-10)


def test_gmres_says_whether_it_converged():
    solution, converged = linear.gmres(POISSON.dot, np.copy, POISSON @ KNOWN, target=1e-9, most_steps=900)
    assert converged
    assert solution == approx(KNOWN, abs=1e-7)
    assert not linear.gmres(POISSON.dot, np.copy, POISSON @ KNOWN, target=1e-9, most_steps=3)[1]
