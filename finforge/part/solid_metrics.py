"""The metrics of a user's solid. They mean what they do on a plate, in the space that stands for its channel."""

from dataclasses import dataclass

import numpy as np

from finforge.design.layout import survey_of
from finforge.design.model import Design
from finforge.geometry.channel import Array, Channel
from finforge.geometry.primitives import SPECK_MM3
from finforge.geometry.triangles import Mesh
from finforge.mesh.labelled import box_less
from finforge.part.metrics import FACETING, Metrics, open_section_changes
from finforge.solids.survey import Survey

_HAIR = 2e-3  # mm: more than single precision moves a face of a part that is far from the origin
_ON_A_SKIN = 0.02  # mm
_WALL, _MOUNTING = 1, 2


@dataclass(frozen=True, kw_only=True)
class Fluid:
    """What the fluid takes and meets, in the space that is measured."""

    space: float
    """The volume of that space: the fluid, the fins and any sealed pockets among them."""
    volume: float
    fins: float
    wetted: float
    bare_base: float
    bare_shroud: float
    least_section: float


def metrics_of(
    design: Design, fluid: Fluid, *, area: float, shells: Array, triangles: int, loose: tuple[float, ...] = ()
) -> Metrics:
    """`area` leaves out the walls of sealed pockets, and `shells` has the volume of each closed surface."""
    survey = survey_of(design)
    channel, pockets = survey.region.channel, shells[shells < -SPECK_MM3]
    volume, treatment = float(shells.sum()), design.material.heat_treatment
    mass = volume * design.material.density / 1000
    return Metrics(
        wetted_area_mm2=fluid.wetted,
        exposed_area_mm2=area - float(survey.mounting.areas.sum()),
        flow_volume_mm3=fluid.volume,
        fin_volume_mm3=fluid.fins,
        solid_volume_mm3=volume,
        mass_g=mass,
        porosity=fluid.volume / fluid.space,
        hydraulic_diameter_mm=4 * fluid.volume / fluid.wetted if fluid.wetted > 0 else 0.0,
        frontal_area_mm2=channel.frontal_area,
        min_flow_area_mm2=fluid.least_section if fluid.least_section > FACETING * channel.frontal_area else 0.0,
        heatsink_mass_g=mass,
        frame_mass_g=0.0,
        stock_mass_g=0.0,
        bare_base_area_mm2=fluid.bare_base,
        bare_shroud_area_mm2=fluid.bare_shroud,
        sealed_pockets=len(pockets),
        sealed_volume_mm3=float(np.abs(pockets).sum()),
        removed_pieces=len(loose),
        removed_volume_mm3=float(sum(loose)),
        triangles=triangles,
        heat_treatment=treatment and treatment.replace("°", ""),
    )


def measure_finished(design: Design) -> Metrics:
    survey = survey_of(design)
    mesh, channel, placement = survey.metal.mesh, survey.region.channel, survey.region.placement
    shell = mesh.shells()[mesh.faces[:, 0]]
    shells = np.bincount(shell, mesh.volumes)
    outer = (shells > 0)[shell]
    fluid, is_wall = _fluid_in_box(placement.mesh_to_channel(mesh.subset(outer)), _is_mounting(survey)[outer], channel)
    fins = max(channel.volume - float(fluid.volumes.sum() - shells[shells < 0].sum()), 0.0)
    if design.ports:
        fluid, is_wall = passage_in(design, mesh)
        fluid = placement.mesh_to_channel(fluid)
    volume, h = max(float(fluid.volumes.sum()), 0.0), channel.locate(fluid.vertices)[:, 1]
    on_base = fluid.within(np.abs(h) < _ON_A_SKIN) & bool(channel.base)
    on_shroud = fluid.within(np.abs(h - channel.height) < _ON_A_SKIN) & bool(channel.shroud)
    found = Fluid(
        space=max(channel.volume, volume),  # a passage may run on through the base and the shroud
        volume=volume,
        fins=fins,
        wetted=float(is_wall @ fluid.areas),
        bare_base=float((is_wall & on_base) @ fluid.areas),
        bare_shroud=float((is_wall & on_shroud) @ fluid.areas),
        least_section=volume / channel.length + float(section_changes(fluid, channel.length).min()),
    )
    return metrics_of(design, found, area=float(outer @ mesh.areas), shells=shells, triangles=len(mesh.faces))


def passage_in(design: Design, metal: Mesh) -> tuple[Mesh, Array]:
    """The fluid between the design's ports, and which of its faces are wetted."""
    from finforge.solids.passage import passage_of  # loads the ray caster

    assert design.ports
    passage = passage_of(metal, np.array(design.ports.inlet), np.array(design.ports.outlet))
    return passage.fluid, passage.is_wall


def section_changes(mesh: Mesh, length: float) -> Array:
    """How far the section of a closed mesh is from its mean, at stations along the flow. It adds up over faces."""
    changes = open_section_changes(mesh, np.ones(len(mesh.faces), bool), length)
    return changes.mean() - changes


def _is_mounting(survey: Survey) -> Array:
    """Of each triangle of the metal."""

    def corners(mesh: Mesh) -> Array:
        return np.ascontiguousarray(mesh.vertices[mesh.faces].reshape(-1, 9)).view("V72").ravel()

    return np.isin(corners(survey.metal.mesh), corners(survey.mounting))


def _fluid_in_box(metal: Mesh, is_mounting: Array, channel: Channel) -> tuple[Mesh, Array]:
    """The fluid in the channel, and which of its faces are wetted."""
    # The room reaches into the base and over the tips, and stops short of the sides and ends, which are not wetted.
    low, high = channel.place(0, 0, 0), channel.place(*channel.extents)
    room = np.array([low, high]) + _HAIR * np.array([[1, -1 if channel.base else 1, 1], [-1, 1, -1]])
    fluid, label = box_less(room, metal, np.where(is_mounting, _MOUNTING, _WALL))
    points = np.where(fluid.vertices < low + 2 * _HAIR, low, fluid.vertices)
    return Mesh(np.where(points > high - 2 * _HAIR, high, points), fluid.faces), label == _WALL
