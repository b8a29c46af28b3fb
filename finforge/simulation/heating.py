"""The metal's steady temperature, kept in step with the fluid's.

Metal settles a thousand times slower than air, so it is not marched in time. It is solved now and then, from the mean
heat that the fluid took since the last solve. The problem is linear, so it is scaled: the heated face is 1 K over the
inlet.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from finforge.geometry.channel import Array
from finforge.simulation.case import Patch
from finforge.solver.conduction import MetalNetwork
from finforge.solver.energy import FluidTemperature
from finforge.solver.grid import ACROSS, ALONG, Grid
from finforge.solver.linear import ConjugateGradients

_ROUGH, _CLOSE = 0.05, 1e-4  # of a solve's residual: each update only has to gain on the last
_POINTS_A_SIDE = 4


class Heating:
    def __init__(
        self, metal: MetalNetwork, fluid: FluidTemperature, patches: tuple[Patch, ...], has_edges: bool
    ) -> None:
        self.metal, self.fluid = metal, fluid
        self._covers = [_cover(patch, metal.grid, has_edges) * metal.face_areas for patch in patches]
        self._flux = np.zeros_like(metal.face_areas)
        """The share of the heat that enters at each cell of the face, if there are patches."""
        for patch, cover in zip(patches, self._covers, strict=True):
            self._flux += patch.power * cover / cover.sum()
        self._held = np.zeros(len(metal.cells)) if patches else metal.on_face(metal.face_areas / metal.face_depth)
        """W/K from each cell to the face, if that is at one temperature."""
        self._solver = ConjugateGradients(metal.matrix + sparse.diags_array(self._held + fluid.interface.response))

        self._beside_walls, self._carried, self._samples = np.zeros(len(fluid.interface.nodes)), 0.0, 0
        self.power = 0.0
        """W into the mounting face."""
        self.radiation: Callable[[Array], Array] | None = None
        """From the metal's temperatures to the W that each of its cells radiates."""
        self.radiated = 0.0
        if patches:
            self._flux /= self._flux.sum()
            self._load = metal.on_face(self._flux)
            self._per_watt = self._solver.solve(self._load, _CLOSE)
            self.temperatures = np.zeros(len(metal.cells))
            self._hold_face()
        else:
            self.temperatures = self._solver.solve(self._held, _CLOSE)
        fluid.set_metal(self.temperatures)

    def start_from(self, other: "Heating") -> None:
        self.fluid.start_from(other.fluid)
        coarse = other.metal.as_field(other.temperatures)
        known = self.metal.grid.resampled(np.isfinite(coarse).astype(np.float32), other.metal.grid)
        total = self.metal.grid.resampled(np.nan_to_num(coarse), other.metal.grid)
        known, total = known.flat[self.metal.cells], total.flat[self.metal.cells]
        self.temperatures = np.divide(total, known, out=self.temperatures, where=known > 0)
        self.power = other.power
        self.fluid.set_metal(self.temperatures)

    def sample(self, leaving: float) -> None:
        """Note the fluid's temperature by the walls, and the heat that is leaving, as `carried_off` gives it."""
        self._beside_walls += self.fluid.beside_walls()
        self._carried += leaving
        self._samples += 1

    def carried_off(self) -> float:
        """The mean of what passed since the last update, over the fluid's heat capacity: K·mm³/s."""
        return self._carried / self._samples

    def update(self) -> None:
        losses = self.fluid.interface.losses(self.temperatures, self._beside_walls / self._samples)
        self._beside_walls[:], self._carried, self._samples = 0, 0.0, 0
        if self.radiation:
            radiated = self.radiation(self.temperatures)
            losses, self.radiated = losses + radiated, float(radiated.sum())
        surplus = -losses - self.metal.matrix @ self.temperatures
        if self._covers:
            surplus += self.power * self._load
        else:
            surplus += self._held * (1 - self.temperatures)
        self.temperatures += self._solver.solve(surplus, _ROUGH)
        if self._covers:
            self._hold_face()
        else:
            self.power = float(self._held @ (1 - self.temperatures))
        self.fluid.set_metal(self.temperatures)

    def face(self) -> Array:
        """(u, z): the mounting face's temperature; NaN off it."""
        under = self.metal.as_field(self.temperatures)[:, 0]
        if not self._covers:
            return np.where(np.isnan(under), np.nan, 1.0)
        return under + self.power * self.metal.face_depth * self._flux / np.maximum(self.metal.face_areas, 1e-30)

    def under_patches(self) -> list[float]:
        """The mean temperature of the face under each patch."""
        if not self._covers:
            return []
        face = np.nan_to_num(self.face())
        return [float((face * cover).sum() / cover.sum()) for cover in self._covers]

    def _hold_face(self) -> None:
        """Change the power so that the cells which it enters stay at 1 K."""
        change = (1 - self._load @ self.temperatures) / (self._load @ self._per_watt)
        self.power += float(change)
        self.temperatures += change * self._per_watt


def _cover(patch: Patch, grid: Grid, has_edges: bool) -> Array:
    """(u, z): the share of each cell of the mounting face that lies under a patch."""
    steps = (np.arange(_POINTS_A_SIDE) + 0.5) / _POINTS_A_SIDE
    reaches = []
    for axis, centre, size in zip((ACROSS, ALONG), patch.centre, patch.size, strict=True):
        widths = grid.widths[axis][:, None]
        offsets = grid.faces[axis][:-1, None] + widths * steps - centre
        if axis == ACROSS and not has_edges:
            offsets = (offsets + grid.period / 2) % grid.period - grid.period / 2
        piece = widths / _POINTS_A_SIDE
        inside = ((size / 2 - np.abs(offsets)) / piece + 0.5).clip(0, 1)
        if axis == ACROSS and size >= grid.period:
            inside = np.ones_like(inside)
        reaches.append((2 * offsets / size, inside))
    (u, inside_u), (z, inside_z) = reaches
    covered = inside_u[:, :, None, None] * inside_z
    if patch.is_round:
        rounded = covered * (u[:, :, None, None] ** 2 + z**2 <= 1)
        covered = rounded if rounded.any() else covered
    return covered.mean(axis=(1, 3))
