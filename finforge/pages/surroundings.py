"""A picture of a part in its surroundings, in which a wrong set-up is seen at once."""

from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from finforge.design.cooling import Forced, Natural, Stream
from finforge.design.impellers import Fan, Pump
from finforge.design.layout import whole_region_of
from finforge.design.model import Design
from finforge.design.source import names_of
from finforge.design.surroundings import blowing
from finforge.export.picture import INK, METAL, looking_from
from finforge.geometry.channel import Array, unit
from finforge.geometry.directions import written
from finforge.geometry.triangles import Mesh
from finforge.mesh.rays import Rays
from finforge.pages.flow_strokes import mounted_on, port_openings, strokes_round, upward
from finforge.pages.mounting_faces import mounting_faces, outward_at
from finforge.pages.sketch import TEXT_SIZE, Stroke, arrow, axes_key, sketch
from finforge.solids.axes import upward_from
from finforge.support.hints import listed

MOUNTING, SOURCE = (255, 190, 70), (240, 50, 40)
_MAIN, _INSET, _KEY, _CAPTION = (640, 420), (240, 240), 90, 34  # pixels
_ALONG = np.array([0.0, 0.0, 1.0])
_PARALLEL = 0.75  # a cosine
_NEAR = 0.05  # mm: a point of the part that is so near to the mounting face is on it
_MOST_NAMED = 6  # sources


def surroundings_picture(design: Design, mesh: Mesh) -> Image.Image:
    """`mesh` is the part's, in the user's space."""
    placement = whole_region_of(design).placement
    mounting = mounting_faces(design, mesh)
    picture = Image.new("RGB", (_MAIN[0] + _INSET[0], _MAIN[1] + _CAPTION), "white")

    def add_view(strokes: list[Stroke], axes: Array, size: tuple[int, int], corner: tuple[int, int]) -> None:
        picture.paste(sketch(mesh, strokes, axes, size, _painter(design, mounting, axes[2])), corner)

    def add_key(axes: Array, corner: tuple[int, int]) -> None:
        key = axes_key(axes, _KEY)
        picture.paste(key, corner, key)

    in_channel = placement.mesh_to_channel(mesh)
    up, toward = view_in_use(design)
    if design.ports:
        toward = _facing_ports(toward, up, [outward for _, outward in port_openings(design, in_channel)])
    axes = placement.turned_to_space(looking_from(toward, up))
    strokes = [stroke.placed(placement) for stroke in strokes_round(design, in_channel)]
    if isinstance(design.cooling, Natural):
        strokes.append(_up_arrow(mesh, strokes, axes, placement.turned_to_space(up)))
    add_view(strokes, axes, _MAIN, (0, 0))
    add_key(axes, (0, _MAIN[1] - _KEY))

    draw, font = ImageDraw.Draw(picture), ImageFont.load_default(TEXT_SIZE)
    if len(mounting.faces):
        names = _source_names(design)
        axes, top, middle = _view_of_mounting(design, mounting, names), 3 * TEXT_SIZE, _MAIN[0] + _INSET[0] // 2
        add_view(names if len(names) <= _MOST_NAMED else [], axes, _INSET, (_MAIN[0], top))
        add_key(axes, (middle - _KEY // 2, top + _INSET[1]))
        title = "mounting face, sources in red" if names else "mounting face, in orange"
        draw.text((middle, top), title, fill=INK, font=font, anchor="md")
    draw.text((picture.width / 2, _MAIN[1] + _CAPTION / 2), in_words(design), fill=INK, font=font, anchor="mm")
    return picture


def in_words(design: Design) -> str:
    """The set-up, in one line."""
    cooling, region = design.cooling, whole_region_of(design)
    if cooling is None:
        return "The design has no cooling."
    if isinstance(cooling, Natural):
        surface = mounted_on(design)
        place = f", on a {surface}" if surface else ""
        if cooling.floor:
            place = f", {cooling.floor:g} mm over a floor"
        return f"In still air{place}, with {_named(cooling.upward(region.channel))} pointing up."
    fluid, along = "liquid" if cooling.names_a_liquid else "air", _named(region.placement.turned_to_space(_ALONG))
    if isinstance(cooling, Stream):
        return f"In a free stream of air towards {along}, with no duct."
    drives = f"A {cooling.kind} drives {fluid}" if isinstance(cooling, Fan | Pump) else f"The {fluid} flows"
    if design.ports:
        return f"{drives} from the inlet port to the outlet port."
    if blowing(design) == "down":
        return f"{drives} down onto the tips, and out at the open edges."
    if blowing(design) == "up":
        return f"{drives} in at the open edges, and up from the tips."
    duct = design.duct
    if duct and (duct.top or duct.sides):
        return (
            f"{drives} towards {along}, in a duct with {duct.top:g} mm over the part and {duct.sides:g} mm each side."
        )
    assert isinstance(cooling, Forced)
    extras = [f"a flange at its {design.flange.end}"] if design.flange else []
    if cooling.swirl:
        extras.append(f"a swirl of {cooling.swirl:g}°")
    if cooling.casing_h:
        extras.append("a cooled casing")
    with_extras = f", with {listed(extras, 'and')}" if extras else ""
    return f"{drives} towards {along}, in a duct that fits closely{with_extras}."


def _named(direction: Array) -> str:
    name = written(direction)
    if isinstance(name, str):
        return name if name.startswith("-") else f"+{name}"
    return f"[{', '.join(f'{share:.2g}' for share in name)}]"


def _painter(design: Design, mounting: Mesh, toward: Array) -> Callable[[Array], Array]:
    """For points that are seen from the direction `toward`."""

    def paint(points: Array) -> Array:
        colours = np.tile(METAL, (len(points), 1))
        if len(mounting.faces):
            _, face = Rays(mounting).cast(points + _NEAR * toward, -toward, within=2 * _NEAR)
            is_on = (face >= 0) & (mounting.normals[face] @ toward > 0)
            colours[is_on] = np.where(_is_under_a_source(design, points[is_on])[:, None], SOURCE, MOUNTING)
        return colours

    return paint


def _is_under_a_source(design: Design, points: Array) -> Array:
    region = whole_region_of(design)
    channel, face = region.channel, region.mounting_face
    u, _, z = channel.locate(region.placement.to_channel(points), channel.width / 2).T
    covered = np.zeros(len(points), bool)
    for footprint in (source.footprint(face) for source in design.source if source.centre):
        across = u * face.width / channel.width - footprint.across
        if face.closed:
            across = (across + face.width / 2) % face.width - face.width / 2
        offsets = [across / footprint.width, (z - footprint.along) / footprint.length]
        covered |= np.linalg.norm(offsets, ord=2 if footprint.is_round else np.inf, axis=0) < 0.5
    return covered


def _source_names(design: Design) -> list[Stroke]:
    """At the centre of each source that has one."""
    region, names = whole_region_of(design), []
    channel, face = region.channel, region.mounting_face
    for name, source in zip(names_of(design.source), design.source, strict=True):
        if source.centre:
            footprint = source.footprint(face)
            centre = channel.place(footprint.across * channel.width / face.width, -channel.depth, footprint.along)
            point = np.array(source.centre) if len(source.centre) == 3 else region.placement.to_space(centre)
            names.append(Stroke(point[None], label=name))
    return names


def view_in_use(design: Design) -> tuple[Array, Array]:
    """Up, and the direction of the eye, in the channel's space. It sees the fins, and a flow from left to right."""
    channel = whole_region_of(design).channel
    outward = outward_at(channel, channel.width / (4 if channel.closed else 2))
    if not isinstance(design.cooling, Natural):
        return outward, np.cross(_ALONG, outward) + 0.6 * outward + 0.7 * _ALONG
    up = upward(design)
    is_level = abs(outward @ up) > _PARALLEL
    facing = _ALONG if is_level or (channel.closed and abs(up[2]) < _PARALLEL) else outward
    facing = unit(facing - (facing @ up) * up)
    is_hanging = not channel.closed and outward @ up < -1e-6
    return up, facing + 0.8 * np.cross(up, facing) + (-0.6 if is_hanging else 0.6) * up


def _facing_ports(toward: Array, up: Array, outwards: list[Array]) -> Array:
    """The eye's direction, turned about `up` by as many quarter turns as show the most ports."""
    height = (toward @ up) * up
    level, beside = toward - height, np.cross(up, toward)
    eyes = [height + way for way in (level, beside, -beside, -level)]
    return max(eyes, key=lambda eye: sum(outward @ eye > 0 for outward in outwards))


def _view_of_mounting(design: Design, mounting: Mesh, sources: list[Stroke]) -> Array:
    """In the user's space. A bore is seen from its end, towards its first source."""
    _, up, along = np.array(whole_region_of(design).placement.axes)
    into_metal = upward_from(mounting)
    if into_metal is not None:
        return looking_from(-into_metal + 0.25 * along + 0.2 * np.cross(into_metal, along), -along)
    if sources:
        up = mounting.normals[np.linalg.norm(mounting.centres - sources[0].points, axis=1).argmin()]
    return looking_from(along + 0.8 * up, up)


def _up_arrow(mesh: Mesh, strokes: list[Stroke], axes: Array, up: Array) -> Stroke:
    """To the right of everything else."""
    seen = np.concatenate([mesh.vertices, *(stroke.points for stroke in strokes)]) @ axes.T
    low, high = seen.min(axis=0), seen.max(axis=0)
    length = 0.35 * (high - low)[:2].max()
    middle = np.array([high[0] + length / 4, (low[1] + high[1]) / 2, high[2]]) @ axes
    return arrow(middle - length / 2 * up, middle + length / 2 * up, INK, "up")
