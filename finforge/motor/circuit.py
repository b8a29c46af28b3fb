"""From arc elements to a network. The nodes are the elements' corners, so every face has a temperature.

It is steady conduction in cylindrical coordinates, ∇ · (k ∇T) + q = 0, by vertex-centred finite volumes (Patankar
1980). A radial link conducts k θ L / ln(r_outer / r_inner).
"""

import math
from dataclasses import dataclass

import numpy as np

from finforge.geometry.channel import Array
from finforge.motor.elements import Elements, corner
from finforge.motor.network import Network, Stream
from finforge.motor.passages import StatorPassage
from finforge.motor.regions import EMPTY, Housing, Zone

_MOST_EFFECTIVE = 1 - 1e-9
_LEAST_FILM_FRACTION = 1e-3  # of the heatsink's resistance that is not its base's


@dataclass(frozen=True)
class Outside:
    """The whole heatsink as it was rated, with its bore at one temperature."""

    resistance: float
    """K/W, from the bore to the inlet or the room."""
    capacity: float = math.inf
    """W/K, of the coolant that passes through it."""
    profile: tuple[float, ...] = ()
    """Of a plumbed part: the bore's rise under an even flux, at even steps along the stator, over that of `resistance`.
    The coolant's warming is in it."""


class Circuit:
    """The owners of its conductances are the regions, by index, and after them the end faces."""

    def __init__(self, regions: list[Zone], elements: Elements, ambient: float) -> None:
        self.regions, self.elements, self.ambient = regions, elements, ambient
        self.network = Network()
        self.nodes = self.network.nodes(*elements.node_shape)
        self.heatsink_owner, self.end_owner = len(regions) - 1, len(regions)
        self.room = self.network.reservoir(ambient)
        self.end_conductance = 0.0
        self.inner_stream: Stream | None = None

    def conduct(self, conductivities: Array) -> None:
        """`conductivities` are [region, direction]. An element's conductance is shared among its four edges."""
        elements, nodes, owner = self.elements, self.nodes, self.elements.region
        conductivity = self._by_element(conductivities)
        depth, middle = elements.outer - elements.inner, (elements.inner + elements.outer) / 2
        angle = elements.sweep * elements.images
        contact = self._by_element(np.array([region.contact for region in self.regions]))
        radial = (conductivity[..., 0] * _shell_factor(elements.radii) + contact * middle) * angle * elements.length
        around = conductivity[..., 1] * depth * elements.length * elements.images / elements.sweep
        half_radii = ((elements.inner + middle) / 2, (middle + elements.outer) / 2)
        for a, b in np.ndindex(2, 2):
            self.network.link(corner(nodes, 0, a, b), corner(nodes, 1, a, b), radial / 4, owner)
            self.network.link(corner(nodes, a, 0, b), corner(nodes, a, 1, b), around / half_radii[a] / 4, owner)
            axial = conductivity[..., 2] * elements.end_areas[a] / elements.length
            self.network.link(corner(nodes, a, b, 0), corner(nodes, a, b, 1), axial / 2, owner)

    def cool_outside(self, housing: Housing, outside: Outside) -> None:
        """An h behind the base, such that the bore has just the rated resistance, or the rated profile."""
        resistance: Array | float = outside.resistance
        if outside.profile:
            resistance *= np.interp(
                self.elements.heights, np.linspace(*housing.heights, len(outside.profile)), outside.profile
            )
        elif math.isfinite(outside.capacity):  # the coolant's warming is the stream's part
            effectiveness = min(1 / (outside.resistance * outside.capacity), _MOST_EFFECTIVE)
            resistance = -1 / (outside.capacity * math.log1p(-effectiveness))
        conductance = 1 / np.maximum(resistance - housing.resistance, _LEAST_FILM_FRACTION * resistance)
        films = self.outer_fractions() * conductance
        self.network.stream(self.nodes[-1], films, self.ambient, outside.capacity, self.heatsink_owner)

    def outer_fractions(self) -> Array:
        """Of the base's outer face, at each of the outermost nodes."""
        areas = (self.elements.sweep * self.elements.length)[0] * (self.elements.region[-1] == self.heatsink_owner)
        return _to_both_ends(_to_both_ends(areas, axis=0), axis=1) / areas.sum()

    def cool_inside(self, index: int, passage: StatorPassage, inlet: float) -> None:
        """The coolant that flows through region `index`."""
        elements, region = self.elements, self.regions[index]
        along = np.flatnonzero((elements.region == index).any(axis=(0, 1)))
        heights = elements.heights[along[0] : along[-1] + 2]
        per_perimeter = np.zeros(len(elements.heights) - 1)
        per_perimeter[along] = passage.films(heights - heights[0]) * np.diff(heights)
        perimeters = self._wetted_perimeters(index, along[0])
        if region.duct_diameter:  # the elements make a square of a round duct
            perimeters *= math.pi * region.duct_diameter * elements.images / 2 / perimeters.sum()
        films = self._by_slice(perimeters, per_perimeter, index)
        self.inner_stream = self.network.stream(self.nodes, films, inlet, passage.capacity, index)

    def cool_ends(self, h: float) -> None:
        """Both end faces of every solid layer."""
        is_layer = np.array([region.is_solid for region in self.regions])
        is_layer[self.heatsink_owner] = False
        solid = self._by_element(is_layer)
        along = np.flatnonzero(solid.any(axis=(0, 1)))
        for axial, end in enumerate((along[0], along[-1])):
            for radial, around in np.ndindex(2, 2):
                areas = (self.elements.end_areas[radial] * solid)[..., end] / 2
                faces = corner(self.nodes, radial, around, axial)[..., end]
                self.network.link(faces, self.room, h * areas, self.end_owner)
                self.end_conductance += h * float(areas.sum())

    def _wetted_perimeters(self, index: int, level: int) -> Array:
        """For each node of the section, the length of wall nearest to it."""
        elements = self.elements
        wet = elements.region[..., level] == index
        dry = ~wet  # the heatsink's base counts, since it lines a gap that is the last layer
        on_arcs = np.zeros((len(elements.radii), len(elements.angles) - 1))
        on_arcs[1:-1] = (wet[:-1] & dry[1:]) | (dry[:-1] & wet[1:])
        on_flanks = np.zeros((len(elements.radii) - 1, len(elements.angles)))
        on_flanks[:, 1:-1] = (wet[:, :-1] & dry[:, 1:]) | (dry[:, :-1] & wet[:, 1:])
        arcs = on_arcs * np.outer(elements.radii, np.diff(elements.angles))
        flanks = on_flanks * np.diff(elements.radii)[:, None]
        return (_to_both_ends(arcs, axis=1) + _to_both_ends(flanks, axis=0)) * elements.images

    def _by_slice(self, perimeters: Array, per_perimeter: Array, index: int) -> Array:
        """W/K from each node to the coolant. A gap's outer wall ends where the heatsink that forms it does."""
        touches_solid = np.zeros(self.elements.node_shape, dtype=bool)
        present = (self.elements.region != EMPTY) & (self.elements.region != index)
        for radial, around, axial in np.ndindex(2, 2, 2):
            corner(touches_solid, radial, around, axial)[present] = True
        return perimeters[..., None] * _to_both_ends(per_perimeter, axis=0) * touches_solid

    def _by_element(self, by_region: Array) -> Array:
        """Zero where there is no region."""
        padded = np.concatenate([by_region, np.zeros_like(by_region[:1])])
        return padded[self.elements.region]  # EMPTY is the index of the last


def _shell_factor(radii: Array) -> Array:
    """A shell's radial conductance over conductivity, angle and length: 1 / ln(outer / inner). 0 with no thickness."""
    inner, outer = radii[:-1], radii[1:]
    factor = np.zeros(len(inner))
    hollow = (inner > 0) & (outer > inner)
    factor[hollow] = 1 / np.log(outer[hollow] / inner[hollow])
    factor[inner == 0] = 0.5  # exact for an evenly heated core
    return factor[:, None, None]


def _to_both_ends(of_intervals: Array, axis: int) -> Array:
    """Half of each interval's amount to the node at either end of it."""
    halves = np.moveaxis(of_intervals, axis, 0) / 2
    nothing = np.zeros_like(halves[:1])
    return np.moveaxis(np.concatenate([halves, nothing]) + np.concatenate([nothing, halves]), 0, axis)
