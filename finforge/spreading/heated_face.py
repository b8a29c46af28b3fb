"""From heat on the mounting face, through the metal, into a fluid that warms along the flow.

Each mode of the flux q is passed through `metal`. The fluid obeys C dT/d(z/L) = gain − loss × T, by Galerkin's method.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from finforge.geometry.channel import Array
from finforge.geometry.mounting_face import Footprint, MountingFace
from finforge.spreading.face_map import FaceMap
from finforge.spreading.metal import STEADY, Layers, Storing, base_resistance, base_response, structure_response
from finforge.spreading.modes import FEWEST_ALONG, FaceModes
from finforge.support.units import MM

_MOST_EFFECTIVENESS = 0.999  # effectiveness past which a resistance no longer tells h
_MOST_FLUID_MODES = 128  # modes across that the fluid's temperature follows; higher ones hardly pass the base


class Rises(NamedTuple):
    """Each is [..., mode across, mode along], as the flux is; or [...], if it is a mean."""

    face: Array
    """Without the part that is `local`."""
    local: float
    """m²K/W: the part of the rise that follows the flux point by point. It needs no modes."""
    mean_root: Array
    mean_flux_out: Array
    """From the metal into the fluid."""


class HeatedFace:
    """All that is known of the channel is its `resistance` and `capacity`.

    `resistance` is the K/W from a face at one temperature to the inlet, and `capacity` the flow's W/K. It is None in
    still air, where the whole part sheds to the room.
    """

    def __init__(
        self,
        face: MountingFace,
        metal: Layers,
        footprints: Sequence[Footprint],
        *,
        resistance: float,
        capacity: float | None,
    ) -> None:
        self.area = face.width * face.length * MM**2
        conductance = 1 / (resistance - base_resistance(metal) / self.area)
        if capacity is not None:
            capacity = max(capacity, conductance / _MOST_EFFECTIVENESS)
            conductance = -capacity * math.log1p(-conductance / capacity)  # to the fluid beside the wall, by ε-NTU
        self.metal, self.h, self.capacity = metal, conductance / self.area, capacity
        self.modes = FaceModes.fine_enough(face, footprints)

    def flux_of(self, footprint: Footprint) -> Array:
        """Of one watt."""
        return self.modes.mean_over(footprint) * self.modes.weights / self.area

    def rises(self, flux: Array, storing: Storing = STEADY, at_the_root: Array | float = 0.0) -> Rises:
        """For a flux into the face, and any that enters the base's root."""
        metal = replace(self.metal, storing=storing)
        across, along = self.modes.across.numbers[:, None] / MM, self.modes.along.numbers[None, :] / MM
        base, structure = base_response(metal, across, along), structure_response(metal, self.h, across, along)
        root_admittance = base.admittance + structure.root
        root = (base.passed * flux + at_the_root) / root_admittance
        mean_fluid: Array | float = 0.0
        if self.capacity is not None:
            long = np.s_[..., :_MOST_FLUID_MODES, :FEWEST_ALONG]
            pull = structure.mutual[long] / root_admittance[long]  # of the fluid's temperature on the root's
            fluid = _warming(
                gain=structure.mutual[long] * root[long],
                loss=structure.fluid[long] - structure.mutual[long] * pull + storing.fluid * metal.channel_depth,
                capacity=self.capacity / self.area,
            )
            root[long] += pull * fluid
            mean_fluid = fluid[..., 0, 0]
        local = _high_mode_impedance(metal, self.h, self.modes)
        return Rises(
            face=(base.impedance - local) * flux + base.passed * root,
            local=local,
            mean_root=root[..., 0, 0],
            mean_flux_out=structure.mutual[0, 0] * root[..., 0, 0] - structure.fluid[0, 0] * mean_fluid,
        )


def solve_face(
    face: MountingFace,
    metal: Layers,
    loads: Sequence[tuple[Footprint, float]],
    *,
    resistance: float,
    capacity: float | None,
    inlet: float,
) -> FaceMap:
    """The steady state. Each load has its W, and `inlet` is in °C."""
    heated = HeatedFace(face, metal, [footprint for footprint, _ in loads], resistance=resistance, capacity=capacity)
    rises = heated.rises(np.asarray(sum(power * heated.flux_of(footprint) for footprint, power in loads)))
    rises.face[0, 0] += inlet
    steps = {footprint: rises.local * power / (footprint.area * MM**2) for footprint, power in loads}
    return FaceMap(face=face, modes=heated.modes, amplitudes=rises.face, steps=steps)


def _high_mode_impedance(metal: Layers, h: float, modes: FaceModes) -> float:
    """m²K/W of the face to the modes that are left out. Half of their flux is in those over twice the last's number."""
    across = np.array([[0], [2 * modes.across.numbers[-1] / MM]])
    along = np.array([[0, 2 * modes.along.numbers[-1] / MM]])
    base = base_response(metal, across, along)
    root_admittance = base.admittance + structure_response(metal, h, across, along).root
    impedance = base.impedance + base.passed**2 / root_admittance
    return (impedance[1, 0] + impedance[0, 1]).item() / 2


def _warming(*, gain: Array, loss: Array, capacity: float) -> Array:
    """The fluid's rise T, where capacity × dT/d(z/L) = gain − loss × T. It does not mix across the flow."""
    integral = _integral_from_inlet()
    system = capacity * np.eye(FEWEST_ALONG) + integral * loss[:, None, :]
    return np.linalg.solve(system, (gain @ integral.T)[..., None])[..., 0]


@cache
def _integral_from_inlet() -> Array:
    """The matrix from a function's modes along the flow to those of its integral over z/L."""
    result, given = np.indices((FEWEST_ALONG, FEWEST_ALONG))
    odd = (result + given) % 2 == 1
    matrix = np.zeros((FEWEST_ALONG, FEWEST_ALONG))
    matrix[odd] = 4 / (math.pi**2 * (given**2 - result**2)[odd])
    matrix[0] /= 2
    matrix[0, 0] = 0.5
    return matrix
