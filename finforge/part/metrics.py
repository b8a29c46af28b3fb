"""Areas, volumes and masses, measured on the mesh that is exported."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

import numpy as np

from finforge.design.layout import mounting_of
from finforge.design.model import Design
from finforge.geometry.channel import Array, Channel
from finforge.geometry.primitives import Blueprint
from finforge.geometry.region import ON_PLANE, Region, Tag
from finforge.geometry.triangles import Mesh
from finforge.mesh.body import Body, build_body
from finforge.mesh.fluid_surfaces import channel_air, trimmed_air

_STATIONS = 2000
FACETING = 2e-3  # of the frontal area: what the facets of a curved skin can add to a section that is shut


@dataclass(frozen=True)
class Metrics:
    """Each is defined in docs/reference/metrics.md."""

    wetted_area_mm2: float
    exposed_area_mm2: float
    flow_volume_mm3: float
    fin_volume_mm3: float
    solid_volume_mm3: float
    mass_g: float
    porosity: float
    hydraulic_diameter_mm: float
    frontal_area_mm2: float
    min_flow_area_mm2: float
    heatsink_mass_g: float
    frame_mass_g: float
    stock_mass_g: float
    bare_base_area_mm2: float
    bare_shroud_area_mm2: float
    sealed_pockets: int
    sealed_volume_mm3: float
    removed_pieces: int
    removed_volume_mm3: float
    triangles: int
    fittings_mass_g: float = 0.0
    heat_treatment: str | None = None

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True, kw_only=True)
class _Air:
    """What the air in the channel meets."""

    room: float
    """The volume of the channel, less what a rim or a cut-out takes."""
    volume: float
    wetted: float
    bare_base: float
    bare_shroud: float
    narrowest: float
    """The least open section within the channel's bounds."""


def measure(design: Design, blueprint: Blueprint, body: Body) -> Metrics:
    channel = blueprint.channel
    sealed = float(sum(body.pockets))
    region = Region(channel, has_headers=design.ports is not None)
    is_trimmed = bool(blueprint.outside)
    tiles = [
        (mesh, _classify(mesh, region, across, is_trimmed), copies)
        for mesh, (across, _), copies in body.outside.distinct()
    ]
    solid = sum(copies * float(mesh.volumes.sum()) for mesh, _, copies in tiles) - sealed
    exposed = sum(copies * float(faces.exposed @ mesh.areas) for mesh, faces, copies in tiles)
    # The frame or the machining stock.
    below = body.fitted.under_base if body.fitted else channel.volume_between(-channel.depth, -channel.base)
    if blueprint.alters_channel:
        air = _air_among_fittings(blueprint, body)
        fins = air.room - air.volume - sealed
    else:
        skins = channel.volume_between(-channel.base, 0) + channel.volume_between(channel.height, channel.top)
        fins = solid - below - skins
        air = _air_among_tiles(tiles, channel, volume=max(channel.volume - fins - sealed, 0.0))
    flow, wetted, narrowest = air.volume, air.wetted, air.narrowest
    if design.ports and not design.ports.is_flared:
        narrowest = _narrowest_pass(design, blueprint)
    grams, treatment = design.material.density / 1000, design.material.heat_treatment
    return Metrics(
        wetted_area_mm2=wetted,
        exposed_area_mm2=exposed,
        flow_volume_mm3=flow,
        fin_volume_mm3=fins,
        solid_volume_mm3=solid,
        mass_g=solid * grams,
        porosity=flow / air.room,
        hydraulic_diameter_mm=4 * flow / wetted if wetted > 0 else 0.0,
        frontal_area_mm2=channel.frontal_area,
        min_flow_area_mm2=narrowest if narrowest > FACETING * channel.frontal_area else 0.0,
        heatsink_mass_g=(solid - below) * grams,
        fittings_mass_g=body.fitted.added * grams if body.fitted else 0.0,
        frame_mass_g=below * grams if design.frame else 0.0,
        stock_mass_g=0.0 if design.frame else below * grams,
        bare_base_area_mm2=air.bare_base,
        bare_shroud_area_mm2=air.bare_shroud,
        sealed_pockets=len(body.pockets),
        sealed_volume_mm3=sealed,
        removed_pieces=len(body.loose),
        removed_volume_mm3=float(sum(body.loose)),
        triangles=body.chain.triangles,
        heat_treatment=treatment and treatment.replace("°", ""),  # a CSV that is not ASCII starts with a mark
    )


def _narrowest_pass(design: Design, blueprint: Blueprint) -> float:
    """Walls shut the channel's own section. So this is a pass's, less the most that the structure takes of it."""
    manifold = mounting_of(design).manifold
    assert manifold
    narrowest = min(each.section.area for each in manifold.flow_path().passes)
    if not blueprint.pattern.solids:
        return narrowest
    period = blueprint.one_period()
    metrics = measure(design.without_fittings(), period, build_body(period))
    return narrowest * metrics.min_flow_area_mm2 / metrics.frontal_area_mm2


class _Faces(NamedTuple):
    """Which faces count in each area."""

    wetted: Array
    exposed: Array
    bare_base: Array
    bare_shroud: Array


def _air_among_tiles(tiles: list[tuple[Mesh, _Faces, int]], channel: Channel, volume: float) -> _Air:
    wetted = bare_base = bare_shroud = 0.0
    changes = np.zeros(_STATIONS)
    for mesh, faces, copies in tiles:
        wetted += copies * float(faces.wetted @ mesh.areas)
        bare_base += copies * float(faces.bare_base @ mesh.areas)
        bare_shroud += copies * float(faces.bare_shroud @ mesh.areas)
        changes += copies * open_section_changes(mesh, faces.wetted, channel.length)
    narrowest = float(volume / channel.length + changes.min())
    return _Air(
        room=channel.volume,
        volume=volume,
        wetted=wetted,
        bare_base=bare_base,
        bare_shroud=bare_shroud,
        narrowest=narrowest,
    )


def _air_among_fittings(blueprint: Blueprint, body: Body) -> _Air:
    """Fittings reach in and out of the channel, so its air is cut out and measured."""
    channel, metal = blueprint.channel, body.against_air()
    air, wetted = channel_air(blueprint, metal)
    changes = open_section_changes(air.flipped(), wetted, channel.length)
    room, narrowest = channel.volume, float(float(air.volumes.sum()) / channel.length + changes.min())
    if blueprint.outside:
        air, wetted, room = trimmed_air(blueprint, metal)
    walls = air.flipped()
    on_base, on_shroud = _on_skins(walls, channel)
    return _Air(
        room=room,
        volume=float(air.volumes.sum()),
        wetted=float(wetted @ walls.areas),
        bare_base=float((wetted & on_base) @ walls.areas),
        bare_shroud=float((wetted & on_shroud) @ walls.areas),
        narrowest=narrowest,
    )


def _classify(mesh: Mesh, region: Region, across: float, is_trimmed: bool) -> _Faces:
    tags = region.tags(mesh, across)
    wetted = (tags == Tag.WALL) | (tags == Tag.TIP)
    exposed = (tags != Tag.MOUNTING) & (tags != Tag.PERIODIC)
    if is_trimmed:  # the tags would take the lower half of a rim, or of a cut-out's wall, for the mounting face
        exposed = ~mesh.within(region.channel.locate(mesh.vertices)[:, 1] < ON_PLANE - region.channel.depth)
    on_base, on_shroud = _on_skins(mesh, region.channel)
    return _Faces(wetted=wetted, exposed=exposed, bare_base=wetted & on_base, bare_shroud=wetted & on_shroud)


def _on_skins(mesh: Mesh, channel: Channel) -> tuple[Array, Array]:
    """The faces that reach no higher than the base, and those that reach no lower than the shroud."""
    h = channel.locate(mesh.vertices)[:, 1]
    sag = channel.facet_sag + ON_PLANE
    ceiling = channel.height - sag if channel.shroud else np.inf
    return mesh.within(h < sag), mesh.within(h > ceiling)


def open_section_changes(mesh: Mesh, wetted: Array, length: float) -> Array:
    """How far the open section is from its mean, at stations along the flow.

    A wetted face opens or closes the section by its area seen along z. It does so along two parabolas, from its
    lowest corner to its middle one and on to its highest, whose coefficients are summed over the stations they span.
    """
    weight = mesh.area_vectors[:, 2]
    chosen = wetted & (np.abs(weight) > 1e-12)
    weight = weight[chosen]
    low, middle, high = np.sort(mesh.vertices[:, 2][mesh.faces[chosen]], axis=1).T * (_STATIONS / length) - 0.5
    first = weight / np.maximum((middle - low) * (high - low), 1e-4)
    second = -weight / np.maximum((high - middle) * (high - low), 1e-4)
    start, turn, stop = (np.ceil(corner).clip(0, _STATIONS).astype(int) for corner in (low, middle, high))

    def from_station(stations: Array, values: Array) -> Array:
        return np.cumsum(np.bincount(stations, values, _STATIONS + 1))[:-1]

    station = np.arange(_STATIONS, dtype=float)
    changes = from_station(turn, weight).astype(float)
    for scale, apex, begin, end in ((first, low, start, turn), (second, high, turn, stop)):
        some = end > begin
        scale, apex, begin, end = scale[some], apex[some], begin[some], end[some]
        for power, values in enumerate((scale * apex**2, -2 * scale * apex, scale)):
            changes += station**power * (from_station(begin, values) - from_station(end, values))
    return changes - weight @ (1 - ((low + middle + high) / 3 + 0.5) / _STATIONS)
