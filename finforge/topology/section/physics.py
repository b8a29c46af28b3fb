"""Conduction and developed laminar flow in the section, with adjoint gradients. Conductances are of half a pitch.

    conduction:  ∇ · (k ∇T) = −q  (Lange's problem)
    flow:        −∇²w + α w = Δp / (μ L),    ρ c_p w ∂T/∂z = ∇ · (k ∇T)

α is the metal's impermeability (Borrvall and Petersson 2003). z is marched by implicit Euler steps.
"""

from dataclasses import dataclass

import numpy as np

from finforge.geometry.channel import Array
from finforge.topology.section.cross_section import CrossSection
from finforge.topology.standard_air import AIR_CAPACITY, AIR_VISCOSITY

SOLID_IMPERMEABILITY = 1e5  # 1/mm², the thesis's 1e11 /m²


@dataclass(frozen=True)
class _Links:
    """Conductances across the faces, by the harmonic mean of the cells' conductivities."""

    grid: CrossSection
    k: Array

    @property
    def values(self) -> Array:
        a, b, ratio = self.grid.faces
        return 2 * ratio / (1 / self.k[a] + 1 / self.k[b])

    def gradient(self, by_link: Array) -> Array:
        a, b, ratio = self.grid.faces
        weight = by_link * self.values**2 / (2 * ratio)
        return (np.bincount(a, weight, self.grid.size) + np.bincount(b, weight, self.grid.size)) / self.k**2


def conduction(grid: CrossSection, k: Array) -> tuple[float, Array]:
    """Lange's problem: heat leaves the section evenly, and comes from the base. Gives W/K and its gradient in k."""
    links, root, (a, b, _) = _Links(grid, k), grid.wall(top=False), grid.faces
    load = grid.areas / grid.areas.sum()
    drop = grid.factorised(links.values, root * k).solve(load)
    resistance, length = float(load @ drop), grid.channel.length * 1e-3
    by_k = -links.gradient((drop[a] - drop[b]) ** 2) - root * drop**2
    return length / resistance, -length / resistance**2 * by_k


class Duct:
    """Developed laminar flow along z, with metal as an impermeable medium."""

    def __init__(self, grid: CrossSection, impermeability: Array, solid: Array | None = None) -> None:
        """Where the cells of `solid` are known, the air stops at their faces and not at their centres."""
        a, b, ratio = grid.faces
        walls = grid.wall(top=False) + (grid.wall(top=True) if grid.channel.shroud else 0)
        links = ratio if solid is None else ratio * (1 + (solid[a] != solid[b]))
        self.grid, self._solver = grid, grid.factorised(links, walls + impermeability * grid.areas)
        self.shape = self._solver.solve(grid.areas)
        """mm²: the velocity is this × pressure gradient / viscosity."""

    def capacities(self, pressure_drop: float) -> Array:
        """W/K of the air through each cell."""
        return self._scale(pressure_drop) * self.shape * self.grid.areas

    def gradient(self, by_capacity: Array, pressure_drop: float) -> Array:
        """From a gradient in the capacities to that in the impermeability."""
        return -self._solver.solve(by_capacity * self.grid.areas) * self.capacities(pressure_drop)

    def _scale(self, pressure_drop: float) -> float:
        return AIR_CAPACITY * pressure_drop / (AIR_VISCOSITY * self.grid.channel.length * 1e-3) * 1e-12


class Warming:
    """The air's way from inlet to outlet in equal steps, past a root 1 K warmer than the inlet."""

    def __init__(self, grid: CrossSection, k: Array, capacities: Array, steps: int) -> None:
        self.grid, self.k, self.capacities = grid, k, capacities
        self._slice, self._links = grid.channel.length * 1e-3 / steps, _Links(grid, k)
        self._solver = grid.factorised(
            self._slice * self._links.values, self._slice * grid.wall(top=False) * k + capacities
        )
        self.deficits = [np.ones(grid.size)]
        """How far each cell is under the root's temperature, at the inlet and after each step."""
        for _ in range(steps):
            self.deficits.append(self._solver.solve(capacities * self.deficits[-1]))
        self.conductance = float(capacities @ (1 - self.deficits[-1]))

    def gradients(self) -> tuple[Array, Array]:
        """Of the conductance, in k and in the capacities. The problem is its own adjoint, run backwards."""
        a, b, _ = self.grid.faces
        states, adjoints = np.array(self.deficits), np.array(self.deficits[:0:-1])
        by_link = ((adjoints[:, a] - adjoints[:, b]) * (states[1:, a] - states[1:, b])).sum(axis=0)
        by_k = self._links.gradient(by_link) + self.grid.wall(top=False) * (adjoints * states[1:]).sum(axis=0)
        return self._slice * by_k, 1 - states[-1] + (adjoints * np.diff(states, axis=0)).sum(axis=0)
