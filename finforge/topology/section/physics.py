"""Conduction and developed laminar flow in the section, with adjoint gradients. Conductances are of half a pitch.

    conduction:  ∇ · (k ∇T) = −q
    flow:        −∇²w + α w = Δp / (μ L),    ρ c_p w ∂T/∂z = ∇ · (k ∇T)

α is the metal's impermeability (Borrvall and Petersson 2003). z is marched by implicit Euler steps.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from finforge.geometry.channel import Array, Channel
from finforge.topology.section.cross_section import CrossSection
from finforge.topology.standard_air import AIR_CAPACITY, AIR_CONDUCTIVITY, AIR_VISCOSITY
from finforge.topology.tasks import SectionTask

SOLID_IMPERMEABILITY = 1e5  # 1/mm², the thesis's 1e11 /m²

_MOST_CELLS = 80_000
STEPS_ALONG = 32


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


def conduction(grid: CrossSection, k: Array, casing_fraction: float = 0.0) -> tuple[float, Array]:
    """Heat comes from the base. That fraction leaves by a casing at one temperature, and the rest evenly everywhere.

    Gives W/K, on the mean drop at which the heat leaves, and its gradient in k.
    """
    links, root, (a, b, _) = _Links(grid, k), grid.wall(top=False), grid.faces
    top = grid.wall(top=True) if casing_fraction else np.zeros(grid.size)
    load = (1 - casing_fraction) * grid.areas / grid.areas.sum()
    solver = grid.factorised(links.values, (root + top) * k)
    drop, casing_drop = solver.solve(load), 0.0
    if casing_fraction:  # one more unknown, by its Schur complement
        per_kelvin = solver.solve(top * k)
        casing_drop = (casing_fraction + top * k @ drop) / (top * k @ (1 - per_kelvin))
        drop += casing_drop * per_kelvin
    resistance, length = float(load @ drop + casing_fraction * casing_drop), grid.channel.length * 1e-3
    by_k = -links.gradient((drop[a] - drop[b]) ** 2) - root * drop**2 - top * (drop - casing_drop) ** 2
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


def fine_grid(task: SectionTask, channel: Channel) -> CrossSection:
    """For a finished outline, which is only metal and air. It is finer than the optimiser's."""
    pixel = min(task.min_wall, task.min_gap) / 12
    return CrossSection.of(channel, max(pixel, math.sqrt(task.channel.frontal_area / 2 / _MOST_CELLS)))


def solid_cells(shape: shapely.Geometry, grid: CrossSection) -> Array:
    h, u = grid.centres
    return shapely.contains_xy(shape, *grid.channel.to_section(u, h).T)


def sharp_duct(grid: CrossSection, solid: Array) -> Duct:
    return Duct(grid, 1e9 * solid, solid)


def resistance(task: SectionTask, shape: shapely.Geometry, channel: Channel) -> float:
    """K/W, in the task's model, of as many pitches of `channel` as fill the task's own."""
    grid = fine_grid(task, channel)
    solid = solid_cells(shape, grid)
    k = np.where(solid, channel.conductivity, AIR_CONDUCTIVITY)
    if task.model == "conduction":
        half = conduction(grid, k, task.casing_fraction)[0]
    else:
        half = Warming(grid, k, sharp_duct(grid, solid).capacities(task.pressure_drop), STEPS_ALONG).conductance
    return channel.width / task.channel.width / (2 * half)


def best_straight_fins(task: SectionTask, fraction: float) -> float | None:
    """The least resistance of parallel-sided fins of any pitch, with this much metal and the same limits."""
    channel = task.channel
    least = max(task.min_wall / fraction, task.min_gap / max(float(channel.scale_factor(0)) - fraction, 1e-9))
    if least * channel.curvature > math.pi / 2:
        return None
    best = math.inf
    for pitch in least * 1.12 ** np.arange(40):
        half = fraction * pitch / 2
        fin = shapely.box(-half, -channel.height, half, 2 * channel.height)
        if (
            pitch * channel.curvature > math.pi / 2
            or (found := resistance(task, fin, replace(channel, width=pitch))) > 1.03 * best
        ):
            break
        best = min(best, found)
    return best
