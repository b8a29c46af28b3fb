"""How the base and the structure pass one Fourier mode of temperature. In SI, for each m² of the mounting face.

In the base k_h T″ = (k_u λ_u² + k_z λ_z²) T, and in the structure the same with a sink h (T − T_fluid): a layer is a
two-port, as in Maillet et al., Thermal Quadrupoles, 2000. Over time, s ρ c joins the terms in λ².

`across` and `along` are the modes' wavenumbers in rad/m, as a column and a row.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from fluids.numerics import brenth

from finforge.geometry.channel import Array, Directions

_NEARLY_FLAT = 0.02  # a base's thickness over its radius
_SHELLS = (0, 0.125, 0.375, 1)  # of a thicker one, finer by the face, where the high modes die


class Storing(NamedTuple):
    """The Laplace frequency s times each heat capacity, in W/m³/K. They are zero in a steady state."""

    metal: complex = 0.0
    structure: complex = 0.0
    """For the whole volume of the channel, as is the fluid's."""
    fluid: complex = 0.0


STEADY = Storing()


@dataclass(frozen=True, kw_only=True)
class Layers:
    """Lengths are metres."""

    radius: float
    """Of the mounting face; infinite on a plate."""
    base: float
    height: float
    shroud: float
    conductivity: Directions
    structure: Directions
    """The fraction of the channel's volume that conducts each way, as if it were solid and straight."""
    storing: Storing = STEADY

    def widening(self, above_face: float) -> float:
        return 1 + above_face / self.radius

    @property
    def channel_depth(self) -> float:
        """Its volume, for each m² of the face."""
        return self.height * self.widening(self.base + self.height / 2)

    @property
    def skins_depth(self) -> float:
        """The same of the base and the shroud."""
        outer = self.widening(self.base + self.height + self.shroud / 2)
        return self.base * self.widening(self.base / 2) + self.shroud * outer


@dataclass(frozen=True, kw_only=True)
class BaseResponse:
    """face = impedance × flux + passed × root, and the flux into the root = passed × flux − admittance × root."""

    impedance: Array
    passed: Array
    admittance: Array


@dataclass(frozen=True, kw_only=True)
class StructureResponse:
    """The flux from the root = root × its temperature − mutual × the fluid's.

    The flux into the fluid = mutual × the root's temperature − fluid × its own.
    """

    root: Array
    mutual: Array
    fluid: Array


def base_resistance(metal: Layers) -> float:
    """m²K/W, to an even flux."""
    return sum(thickness for thickness, _ in _shells(metal)) / metal.conductivity.up


def base_response(metal: Layers, across: Array, along: Array) -> BaseResponse:
    k = metal.conductivity
    shape = (across.size, along.size)
    impedance, passed, admittance = np.zeros(shape), np.ones(shape), np.zeros(shape)
    for thickness, stretch in _shells(metal):
        decay = np.sqrt((k.across * across**2 + stretch * (k.along * along**2 + metal.storing.metal)) / k.up)
        decay[decay == 0] = 1e-9  # the steady mean, which does not decay
        slope = np.tanh(decay * thickness)
        through = _sech(decay * thickness)
        shell_impedance = slope / (k.up * decay)
        loading = 1 + admittance * shell_impedance
        impedance = impedance + passed**2 * shell_impedance / loading
        passed = passed * through / loading
        admittance = k.up * decay * slope + through**2 * admittance / loading
    return BaseResponse(impedance=impedance, passed=passed, admittance=admittance)


def structure_response(metal: Layers, h: float, across: Array, along: Array) -> StructureResponse:
    """The structure as one fin that also conducts sideways, with the shroud spreading heat at its tip.

    It sheds to the fluid just enough that an even root has the coefficient `h`, in W/m²/K.
    """
    k, height = metal.conductivity, metal.height
    middle = metal.widening(metal.base + height / 2)
    upward = k.up * metal.structure.up * middle
    sideways = k.across * metal.structure.across / middle * across**2
    sideways = sideways + middle * (k.along * metal.structure.along * along**2 + metal.storing.structure)
    outer = metal.widening(metal.base + height + metal.shroud / 2)
    shroud = metal.shroud * (k.across / outer * across**2 + outer * (k.along * along**2 + metal.storing.metal))

    shedding = upward * (_fin_parameter(h * height / upward) / height) ** 2  # W/m³/K
    decay = np.sqrt((shedding + sideways) / upward)
    following = shedding / (shedding + sideways)  # how far metal that is far from the root follows the fluid
    endless = upward * decay
    slope, through = np.tanh(decay * height), _sech(decay * height)
    loading = endless + shroud * slope
    root = endless * (endless * slope + shroud) / loading
    pinned_ends = 1 + (endless * through + shroud * slope) / loading
    return StructureResponse(
        root=root,
        mutual=following * (root - endless * through * shroud / loading),
        fluid=shedding * ((1 - following) * height + following * pinned_ends * slope / (1 + through) / decay),
    )


def _shells(metal: Layers) -> list[tuple[float, float]]:
    """The base as flat layers, by ln r: each one's thickness, and its mean r² over the face's."""
    if math.isinf(metal.radius):
        return [(metal.base, 1.0)]
    whole = math.log(metal.widening(metal.base))
    fractions = _SHELLS if whole > _NEARLY_FLAT else (0, 1)
    shells = []
    for inner, outer in pairwise(whole * fraction for fraction in fractions):
        stretch = (math.exp(2 * outer) - math.exp(2 * inner)) / (2 * (outer - inner))
        shells.append((metal.radius * (outer - inner), stretch))
    return shells


def _fin_parameter(biot: float) -> float:
    """The m × H of a fin, from x tanh x = Bi."""
    return float(brenth(lambda x: x * math.tanh(x) - biot, 0, biot + 1, xtol=1e-14))


def _sech(x: Array) -> Array:
    """Without overflow."""
    fall = np.exp(-x)
    return 2 * fall / (1 + fall**2)
