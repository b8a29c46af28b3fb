"""A large network (G + s C) T = B, projected on the few shapes that it takes at some real s.

That is moment matching on a rational Krylov space (Codecasa et al. 2003). It is exact at those s, and close between.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import orth
from scipy.sparse.linalg import SuperLU

from finforge.geometry.channel import Array
from finforge.transient.foster import Spectrum

_SHIFTS = (0, 10, 300, 10_000)  # over the slowest time constant
_MOMENTS = 3
_PULSES = np.geomspace(0.3, 1000, 22)  # likewise


class Reduced:
    def __init__(
        self,
        conductances: sparse.sparray,
        heat_capacities: Array,
        heats: Array,
        *,
        slowest: float,
        factorised: Callable[[Array], SuperLU],
    ) -> None:
        """`heats` are [node, input]. `factorised` gives the factors of G with more on its diagonal."""
        found = []
        for shift in _SHIFTS:
            factors, forcing = factorised(shift / slowest * heat_capacities), heats
            for _ in range(_MOMENTS):
                shapes = factors.solve(forcing)
                found.append(shapes / np.linalg.norm(shapes, axis=0))
                forcing = heat_capacities[:, None] * found[-1]
        self._basis = basis = orth(np.hstack(found), rcond=1e-10)
        self._conductances, self._capacities = basis.T @ (conductances @ basis), (basis.T * heat_capacities) @ basis
        self._heats, self._slowest = basis.T @ heats, slowest

    def after_pulses(self, inputs: list[int]) -> Array:
        """[node, case]: the shapes that these inputs give as pulses of every length."""
        systems = self._conductances + (_PULSES / self._slowest)[:, None, None] * self._capacities
        return self._basis @ np.hstack(list(np.linalg.solve(systems, self._heats[None, :, inputs])))

    def at(self, frequencies: Spectrum, readings: Array) -> Spectrum:
        """[frequency, reading, input], for `readings` that are [reading, node]."""
        systems = self._conductances + frequencies[:, None, None] * self._capacities
        return np.asarray(readings @ self._basis @ np.linalg.solve(systems, self._heats[None]))
