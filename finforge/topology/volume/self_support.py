"""What of a density field can be printed: no cell is denser than the densest of those that it could grow out from.

This is Langelaar's filter (2016, Addit. Manuf. 12, 60): ξ = smin(ρ, smax(ξ of the five cells under it)).
It acts on the smooth field, so that every contour of that keeps the overhang angle.
"""

import numpy as np

from finforge.geometry.channel import Array
from finforge.solver.grid import ALONG, UP
from finforge.topology.tasks import VolumeTask

_MAXIMUM_SHARPNESS = 60.0  # of the smooth maximum: the higher, the nearer the true one
_MINIMUM_ROUNDING = 0.01  # of the smooth minimum: the lower, the nearer the true one


def in_layers(field: Array, task: VolumeTask) -> Array:
    """A view of a field (u, h, z) as (layer, u, the other axis), from the first layer that is printed."""
    layers = np.moveaxis(field, UP if task.direction == "y" else ALONG, 0)
    return layers[::-1] if task.direction == "-z" else layers


class SelfSupport:
    """A cell rests on the one under it, or on one of that one's four neighbours."""

    def __init__(self, field: Array, task: VolumeTask) -> None:
        self.task = task
        self.printed = field.copy()
        self._fractions: list[tuple[Array, Array]] = []
        """For each layer: its derivatives in its own given density, and in the five printed cells under it."""
        layers = in_layers(self.printed, task)
        for number in range(1, len(layers)):
            under = _neighbours(self._bordered(layers[number - 1]))
            # The support is a smooth maximum of the cells under it.
            weights = np.exp(_MAXIMUM_SHARPNESS * (under - under.max(axis=0)))
            weights /= weights.sum(axis=0)
            support = (weights * under).sum(axis=0)
            # What is printed is a smooth minimum of the cell and its support.
            excess = layers[number] - support
            rounded = np.hypot(excess, _MINIMUM_ROUNDING)
            layers[number] -= (excess + rounded - _MINIMUM_ROUNDING) / 2
            leaning = (1 + excess / rounded) / 2
            self._fractions.append((1 - leaning, leaning * weights * (1 + _MAXIMUM_SHARPNESS * (under - support))))

    def back(self, gradient: Array) -> Array:
        """From a gradient in the printed field to that in the given one."""
        gradient = gradient.copy()
        layers = in_layers(gradient, self.task)
        for number in range(len(layers) - 1, 0, -1):
            own, of_those_under = self._fractions[number - 1]
            bordered = np.zeros(np.add(own.shape, 2))
            for place, fraction in zip(_NEIGHBOURS, of_those_under, strict=True):
                bordered[place] += fraction * layers[number]
            layers[number - 1] += bordered[1:-1, 1:-1]
            layers[number] *= own
        return gradient

    def _bordered(self, layer: Array) -> Array:
        """The base and a shroud stand beside each layer along z. A mirror adds nothing that is not there already."""
        bordered = np.pad(layer, 1)
        if self.task.direction != "y":
            bordered[:, 0] = 1
            bordered[:, -1] = 1 if self.task.channel.shroud else 0
        return bordered


_SAME, _LESS, _MORE = slice(1, -1), slice(None, -2), slice(2, None)
_NEIGHBOURS = ((_SAME, _SAME), (_LESS, _SAME), (_MORE, _SAME), (_SAME, _LESS), (_SAME, _MORE))


def _neighbours(bordered: Array) -> Array:
    return np.array([bordered[place] for place in _NEIGHBOURS])
