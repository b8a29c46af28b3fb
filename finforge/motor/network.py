"""A steady network of thermal conductances, with coolant streams that warm as they pass.

At each node Σ G (T_i − T_j) = Q_i. A stream of capacity rate C warms by ε-NTU in each slice: T_out = T_wall + (T_in −
T_wall) exp(−G / C). See Mellor, Roberts and Turner 1991, IEE Proc. B 138, 205, for such networks in motors.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import coo_array, csc_array, diags_array
from scipy.sparse.linalg import SuperLU, splu

from finforge.geometry.channel import Array

Indices = NDArray[np.intp]

_TINY_NTU = 1e-6


@dataclass(frozen=True)
class Stream:
    """The nodes of a coolant."""

    slices: Indices
    """Its mean in each slice, along the flow."""
    outlet: int


class Network:
    """Built up, then factorised once and solved for any heat.

    Every conductance has an owner, a small whole number, by which the rise at a node is shared out.
    """

    def __init__(self) -> None:
        self.size = 0
        self._entries: list[list[NDArray]] = []
        """Rows, columns, values and owners of the matrix."""
        self._held: dict[int, float] = {}

    def nodes(self, *shape: int) -> Indices:
        first = self.size
        self.size += math.prod(shape)
        return np.arange(first, self.size).reshape(shape)

    def reservoir(self, celsius: float) -> int:
        """A node that stays at one temperature."""
        node = int(self.nodes(1)[0])
        self._held[node] = celsius
        return node

    def link(self, one: ArrayLike, other: ArrayLike, conductance: ArrayLike, owner: ArrayLike) -> None:
        """W/K between nodes. The arguments broadcast against each other."""
        across = np.negative(conductance)
        self._enter(one, one, conductance, owner)
        self._enter(other, other, conductance, owner)
        self._enter(one, other, across, owner)
        self._enter(other, one, across, owner)

    def stream(self, walls: Indices, films: Array, inlet: float, capacity: float, owner: int) -> Stream:
        """A coolant of `capacity` W/K. `walls` and their `films` (W/K) are [..., slice], and it passes each slice.

        Within a slice it nears the walls exponentially, so its mean there is a known blend of its two ends.
        """
        count = walls.shape[-1]
        if math.isinf(capacity):
            room = self.reservoir(inlet)
            self.link(walls, room, films, owner)
            return Stream(slices=np.full(count, room), outlet=room)
        means, exits = self.nodes(count), self.nodes(count)
        entries = np.r_[self.reservoir(inlet), exits[:-1]]
        self.link(walls, means, films, owner)
        self._enter(means, exits, capacity, owner)
        self._enter(means, entries, -capacity, owner)
        ntu = np.maximum(films.reshape(-1, count).sum(axis=0) / capacity, _TINY_NTU)
        of_entry = 1 / ntu + np.exp(-ntu) / np.expm1(-ntu)
        self._enter(exits, exits, capacity * (1 - of_entry), owner)
        self._enter(exits, entries, capacity * of_entry, owner)
        self._enter(exits, means, -capacity, owner)
        return Stream(slices=means, outlet=int(exits[-1]))

    def factorise(self) -> None:
        self._rows, self._columns, self._values, self._owners = map(np.concatenate, zip(*self._entries, strict=True))
        self._free = np.zeros(self.size, dtype=bool)  # a node that nothing touches stays at 0
        self._free[self._rows] = True
        self._free[list(self._held)] = False
        self._fixed = np.zeros(self.size)
        self._fixed[list(self._held)] = list(self._held.values())
        balances = coo_array((self._values * self._free[self._rows], (self._rows, self._columns)), (self.size,) * 2)
        self.matrix = (balances + diags_array(np.where(self._free, 0.0, 1.0))).tocsc()
        self._factors = _factors_of(self.matrix)

    def factors_with(self, diagonal: Array) -> SuperLU:
        """Of its matrix, with these W/K from each node to 0 °C."""
        return _factors_of((self.matrix + diags_array(diagonal)).tocsc()) if diagonal.any() else self._factors

    def temperatures(self, heat: Array) -> Array:
        """°C at every node, with `heat` W put into each."""
        return self._factors.solve(np.where(self._free, heat, self._fixed))

    def rises(self, heat: Array) -> Array:
        """What `heat` adds to the temperatures, in K."""
        return self._factors.solve(np.where(self._free, heat, 0.0))

    def heat_into(self, owner: int, nodes: Indices, temperatures: Array) -> float:
        """W that leave `nodes` by this owner's conductances."""
        return float(self.conductances_into(owner, nodes) @ temperatures)

    def conductances_into(self, owner: int, nodes: Indices) -> Array:
        """The same for one kelvin at each node of the network."""
        chosen = (self._owners == owner) & np.isin(self._rows, nodes)
        return np.bincount(self._columns[chosen], weights=self._values[chosen], minlength=self.size).astype(float)

    def shares(self, node: int, heat: Array, owners: int) -> Array:
        """By owner: the share of the rise at `node` that is due to it. They sum to 1.

        An owner with a share of 0.3 takes 0.3% off the rise if it conducts 1% better. Where all the heat takes one
        path, that is the fall in temperature across the owner, over the whole fall.
        """
        rises = self.rises(heat)
        probe = np.zeros(self.size)
        probe[node] = 1
        influence = np.where(self._free, self._factors.solve(probe, trans="T"), 0.0)
        parts = influence[self._rows] * self._values * rises[self._columns]
        return np.bincount(self._owners, weights=parts, minlength=owners) / rises[node]

    def _enter(self, row: ArrayLike, column: ArrayLike, value: ArrayLike, owner: ArrayLike) -> None:
        rows, columns, values, owners = np.broadcast_arrays(row, column, value, owner)
        present = values != 0
        self._entries.append([rows[present], columns[present], values[present], owners[present]])


def _factors_of(matrix: csc_array) -> SuperLU:
    """It is symmetric but for the streams, and needs no pivoting, which would spoil the ordering."""
    return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
