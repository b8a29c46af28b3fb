"""From a design to the heat that it sheds and the metal that it takes, and back to their gradients.

The design ρ passes a Helmholtz filter, −r² ∇²ρ̃ + ρ̃ = ρ (Lazarov and Sigmund 2011), the overhang filter and a
projection. A cell whose fraction φ is metal has a drag α ∝ φ² / (1 − φ)². The gradients are by the discrete adjoint.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.fft import dctn, idctn

from finforge.geometry.channel import Array
from finforge.solver.grid import ACROSS, AXES, on_axis
from finforge.solver.linear import Matrix
from finforge.solver.operators import flat, inner_ratios, pairs
from finforge.topology.projection import project
from finforge.topology.standard_air import AIR_CONDUCTIVITY
from finforge.topology.tasks import VolumeTask
from finforge.topology.volume.airflow import VISCOSITY, Airflow
from finforge.topology.volume.heat import Heat
from finforge.topology.volume.self_support import SelfSupport
from finforge.topology.volume.space import Space

_FILTER_RADII = (0.45, 0.7, 0.7)  # least walls, along each axis
_LEAST_RADIUS = 0.7  # cells
# A cell that a wall cuts. Its drag has the form of Kozeny and Carman's, in units of a cell's own viscous drag, and
# stops the air before the cell conducts like metal: else porous metal would be the best of heat exchangers.
_DRAG, _LEAST_AIR = 24.0, 0.01
_WALL_POWER = 4  # of the fraction, in the drag that a cell puts on its neighbours
_CORE_LEVEL, _CORE_SHARPNESS = 0.75, 12.0


@dataclass(frozen=True, kw_only=True)
class Accuracy:
    """The residuals at which the solvers stop."""

    flow: float
    flow_adjoint: float
    heat: float


ROUGH = Accuracy(flow=1.5e-3, flow_adjoint=0.03, heat=1e-3)
CLOSE = Accuracy(flow=3e-4, flow_adjoint=0.01, heat=1e-4)


class Cooler:
    """The physics, for the fraction of each cell of the channel that is metal."""

    def __init__(self, space: Space, pressure: float, conductivity: float) -> None:
        self.space, self.conductivity = space, conductivity
        self.flow = Airflow(space, pressure)
        self.heat = Heat(self.flow)
        self._unit_drag = _DRAG * VISCOSITY / space.grid.widths[ACROSS][0] ** 2
        self._wall_drag = _wall_drag(space)

    @property
    def converged(self) -> bool:
        """Whether the last conductance, and any gradient since, met its accuracy."""
        return self.flow.converged and self.heat.converged

    def conductance(self, metal: Array, accuracy: Accuracy) -> float:
        """W/K of half a pitch."""
        self._metal = metal = self.space.spread(metal)
        air = 1 - metal + _LEAST_AIR
        self.flow.solve(self._unit_drag * (metal / air) ** 2 + self._wall_drag @ metal**_WALL_POWER, accuracy.flow)
        core = project(metal, _CORE_SHARPNESS, _CORE_LEVEL)[0]
        return self.heat.solve(AIR_CONDUCTIVITY * (1 + _LEAST_AIR) / air + self.conductivity * core, accuracy.heat)

    def gradient(self, accuracy: Accuracy) -> Array:
        """Of the last conductance, in the fractions."""
        metal = self._metal
        air = 1 - metal + _LEAST_AIR
        by_k, by_velocity = self.heat.gradients(accuracy.heat)
        by_drag = self.flow.gradient(by_velocity, accuracy.flow_adjoint)
        core_slope = project(metal, _CORE_SHARPNESS, _CORE_LEVEL)[1]
        k_slope = AIR_CONDUCTIVITY * (1 + _LEAST_AIR) / air**2 + self.conductivity * core_slope
        drag_slope = self._unit_drag * 2 * metal * (1 + _LEAST_AIR) / air**3
        by_walls = (self._wall_drag.T @ by_drag) * _WALL_POWER * metal ** (_WALL_POWER - 1)
        return self.space.in_channel(by_k * k_slope + by_drag * drag_slope + by_walls)


def _wall_drag(space: Space) -> Matrix:
    """Drag stops the air at a cell's centre. This is what its neighbours lack, for the wall to stand at its face."""
    blocks = []
    for axis in AXES:
        lower, higher = pairs(space.shape, axis)
        ratios = sparse.diags_array(inner_ratios(space.grid, axis))
        blocks.append(lower.T @ ratios @ higher + higher.T @ ratios @ lower)
    return Matrix(sparse.diags_array(VISCOSITY / flat(space.volumes, space.shape)) @ sum(blocks))


class Density:
    """A design, filtered, cut to what can be printed, and projected."""

    def __init__(self, design: Array, sharpness: float, task: VolumeTask, space: Space) -> None:
        grid = space.channel_grid
        self._damping = np.ones(design.shape)
        for axis in AXES:
            radius = max(_FILTER_RADII[axis] * task.min_wall / grid.widths[axis][0], _LEAST_RADIUS)
            waves = np.pi * np.arange(design.shape[axis]) / design.shape[axis]
            self._damping += on_axis((2 * radius * np.sin(waves / 2)) ** 2, axis)
        self._support = SelfSupport(self._filtered(design), task)
        self.smooth = self._support.printed
        """Its contour at 0.5 is the surface."""
        self.metal, self._slope = project(self.smooth.clip(0, 1), sharpness, 0.5)
        volumes = np.broadcast_to(space.volumes, space.shape)[space.inside]
        self.weights = volumes / volumes.sum()
        self.fraction = float((self.weights * self.metal).sum())

    def back(self, by_metal: Array) -> Array:
        """From a gradient in `metal` to that in the design."""
        slope = np.where((self.smooth > 0) & (self.smooth < 1), self._slope, 0)
        return self._filtered(self._support.back(by_metal * slope))

    def _filtered(self, field: Array) -> Array:
        """Helmholtz's filter. On even cells between mirrors its modes are cosines, and it is its own transpose."""
        return np.asarray(idctn(dctn(field, norm="ortho") / self._damping, norm="ortho"))
