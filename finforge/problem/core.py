"""The core of a heatsink: its shape, its metal, and the areas and volumes that the models read."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from finforge.geometry.channel import Array, Channel, Directions
from finforge.geometry.region import Region
from finforge.part.blueprint import Shape
from finforge.problem.fit import Fit
from finforge.problem.whole_part import WholePart
from finforge.structures.annular import Annular
from finforge.structures.base import Structure
from finforge.structures.fins import Fins
from finforge.structures.topology import Topology
from finforge.support.units import MM

_STATIONS_AROUND = 16


@dataclass(frozen=True, kw_only=True, eq=False)
class Metal:
    """Conductivities in W/m/K. As-built metal is anisotropic."""

    along_build: float
    across_build: float
    build_direction: Array | None
    """None if it is yet to be sought. The lower conductivity then holds in every direction."""

    def conductivities(self, channel: Channel) -> Directions:
        """Each from its angle to the build direction, as a mean round the channel."""
        if self.build_direction is None or self.along_build == self.across_build:
            return Directions.alike(min(self.along_build, self.across_build))

        def at(alignment: float) -> float:
            return alignment * self.along_build + (1 - alignment) * self.across_build

        u = (np.arange(_STATIONS_AROUND) + 0.5) * channel.width / _STATIONS_AROUND
        upward = channel.place(u, 1, 0) - channel.place(u, 0, 0)
        up = float(np.mean((upward @ self.build_direction) ** 2))
        along = float(self.build_direction[2]) ** 2
        return Directions(across=at(1 - up - along), up=at(up), along=at(along))


@dataclass(frozen=True, kw_only=True, eq=False)
class Core:
    """In metres, except for the region, the structure and the grams."""

    region: Region
    structure: Structure
    shape: Shape
    """The structure as its keys draw it, or as it was optimised."""
    metal: Metal
    wetted_area: float
    exposed_area: float
    base_area: float
    """The bare base, and below it the bare inside of the shroud."""
    shroud_area: float
    porosity: float
    min_flow_area: float
    throat_area: float
    """The narrowest section of the structure itself, without its fittings."""
    crowding: float
    """How much faster bosses and walls make a flow that can go round them: the root mean square along the channel."""
    solid_fraction: float
    """The structure's metal, over the channel's volume."""
    heatsink_grams: float
    has_radial_fins: bool = False
    bare: "Core | None" = None
    """Of a part with built ports: the structure that fills its passes, as it is with no fittings."""
    fit: Fit | None = None
    """The constants of a closure of its own, in place of its family's."""
    conducts_as_published: bool = False
    """As a model that is chosen by name has it, and not by its fit."""
    is_rough: bool = False
    """Whether it only guides a search, so that a slow model may take a coarse grid."""
    whole: WholePart | None = None
    """The true shape of an irregular part. The rest then describes the plain plate that is most like it."""

    @property
    def channel(self) -> Channel:
        return self.region.channel

    @property
    def has_fins(self) -> bool:
        """Whether walls keep the flow in lanes. Between pins and in lattices it goes any way."""
        structure = self.structure
        return isinstance(structure, Fins) or (isinstance(structure, Topology) and structure.dimensions == 2)

    @property
    def open_edges(self) -> float:
        """The length of those edges of a flat part by which air can come and go."""
        width = self.channel.width * MM
        if isinstance(self.structure, Annular):
            return 2 * self.length
        return 2 * width if self.has_fins and not self.has_radial_fins else 2 * (width + self.length)

    @property
    def reach_from_edges(self) -> float:
        """The footprint over its open edges: about how far the air goes to or from them."""
        return self.channel.width * MM * self.length / self.open_edges

    @property
    def blocked_width(self) -> float:
        """mm of a duct that the structure takes. A solid's lugs reach further, and air passes over them."""
        return float(np.ptp(self.whole.bounds[0])) if self.whole else self.channel.width

    @property
    def true_region(self) -> Region:
        return self.whole.region if self.whole else self.region

    @cached_property
    def conductivities(self) -> Directions:
        return self.metal.conductivities(self.channel)

    @property
    def conductivity(self) -> float:
        """From root to tip."""
        return self.conductivities.up

    @property
    def height(self) -> float:
        return self.channel.height * MM

    @property
    def length(self) -> float:
        return self.channel.length * MM

    @property
    def frontal_area(self) -> float:
        return self.channel.frontal_area * MM**2

    @property
    def flow_area(self) -> float:
        return self.porosity * self.frontal_area

    @property
    def hydraulic_diameter(self) -> float:
        return 4 * self.flow_area * self.length / self.wetted_area

    @property
    def fin_area(self) -> float:
        return self.wetted_area - self.base_area - self.shroud_area

    @property
    def hull_area(self) -> float:
        """Of a plain block of the part's outline, but for the mounting face."""
        channel = self.channel
        area = channel.width * float(channel.scale_factor(channel.top)) * channel.length
        area += 2 * channel.volume_between(-channel.base, channel.top) / channel.length
        if not channel.curvature:
            area += 2 * (channel.base + channel.top) * channel.length
        return min(area * MM**2, self.exposed_area)

    @property
    def metal_section(self) -> float:
        """Of the structure, across the flow."""
        return self.solid_fraction * self.frontal_area

    @property
    def mean_wall(self) -> float:
        """Twice the structure's volume over its area: a sheet's thickness, and a strut's radius."""
        return 2 * self.metal_section * self.length / self.fin_area

    @property
    def base_resistance(self) -> float:
        channel = self.channel
        if not channel.curvature:
            return channel.base / channel.width / (self.conductivity * self.length)
        angle, root_radius = channel.width * channel.curvature, channel.axis_depth
        return -math.log1p(-channel.base / root_radius) / (angle * self.conductivity * self.length)

    def effective_area(self, fin_efficiency: float) -> float:
        """The wetted area that would pass the same heat if it were all as hot as the root."""
        return self.base_area + fin_efficiency * (self.wetted_area - self.base_area)
