"""A shaded picture by ray casting, which needs no display."""

from itertools import product
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from finforge.geometry.channel import Array, Channel, dot, unit
from finforge.geometry.triangles import Mesh
from finforge.geometry.truss import sphere_points
from finforge.mesh.rays import Rays
from finforge.support.files import replacing

_METAL = np.array([205, 216, 232])
_OVERSAMPLING = 2
_BORDER = 1.06  # the picture's size over the part's
_LIGHT = np.array([-0.35, 0.6, 0.72])  # right, up and towards the eye
_LAMPS, _BLOCK = 14, 4  # for each pixel; and the pixels each way that share out a whole sky of them
_SIZE, _SMALLEST_TEXT, _INK = (900, 680), 12, "#1d2733"
_DEEPEST_SHADE, _LINE_SHADE = 0.42, 0.62
# The surface breaks where neighbouring pixels differ by this cosine, or by this many pixels in depth.
_CREASE_COSINE, _STEP_PIXELS = 0.75, 14


def write_png(path: Path, mesh: Mesh, channel: Channel, caption: str = "") -> None:
    picture = render(mesh, channel, _SIZE, caption)
    with replacing(path) as draft:
        picture.save(draft, "PNG")


def render(mesh: Mesh, channel: Channel, size: tuple[int, int], caption: str = "") -> Image.Image:
    width, height = size
    text_size = max(_SMALLEST_TEXT, width // 55)
    picture = Image.new("RGB", size, "white")
    picture.paste(_shaded(mesh, _camera(channel), (width, height - 2 * text_size if caption else height)))
    font = ImageFont.load_default(text_size)
    ImageDraw.Draw(picture).text((width / 2, height - text_size), caption, fill=_INK, font=font, anchor="mm")
    return picture


def render_standing(mesh: Mesh, channel: Channel, up: Array, size: tuple[int, int]) -> Image.Image:
    """With the direction `up` upward on the page, and an arrow that says so."""
    width, height = size
    outward = channel.stand(channel.width / 2, side=0, up=1, z=0) - channel.stand(channel.width / 2, side=0, up=0, z=0)
    facing = outward if abs(outward @ up) < _CREASE_COSINE else np.array([0.0, 0.0, 1.0])
    facing = unit(facing - (facing @ up) * up)
    toward = unit(facing + 0.8 * np.cross(up, facing) + 0.35 * up)
    right = unit(np.cross(up, toward))
    margin = width // 7
    picture = Image.new("RGB", size, "white")
    picture.paste(_shaded(mesh, np.array([right, np.cross(toward, right), toward]), (width - margin, height)))
    draw, x, head = ImageDraw.Draw(picture), width - margin / 2, margin / 6
    draw.line([(x, 0.75 * height), (x, 0.3 * height)], fill=_INK, width=3)
    draw.polygon([(x - head, 0.3 * height), (x + head, 0.3 * height), (x, 0.3 * height - 2 * head)], fill=_INK)
    draw.text((x, 0.8 * height), "up", fill=_INK, font=ImageFont.load_default(margin // 3), anchor="mm")
    return picture


def _shaded(mesh: Mesh, axes: Array, size: tuple[int, int]) -> Image.Image:
    """`axes` (3, 3) point right, up and towards the eye."""
    toward = axes[2]
    seen = mesh.vertices @ axes.T
    low, high = seen.min(axis=0), seen.max(axis=0)
    width, height = (side * _OVERSAMPLING for side in size)
    pixel = _BORDER * ((high - low)[:2] / (width, height)).max()
    y, x = np.indices((height, width))
    film = np.stack([x - width / 2, height / 2 - y], axis=-1) * pixel + (low + high)[:2] / 2
    origins = film @ axes[:2] + (high[2] + 1) * toward
    rays = Rays(mesh)
    depth, face = rays.cast(origins, -toward)
    hit = face >= 0
    normals = rays.normals[face]

    light = unit(_LIGHT @ axes)
    shade = 0.5 + 0.5 * np.clip(normals @ light, 0, 1)
    depth = np.where(hit, depth, 1e6)
    lamp_set = (y % _BLOCK * _BLOCK + x % _BLOCK)[hit]
    reached, facing = np.zeros((2, height, width))
    points = origins[hit] - depth[hit, None] * toward
    reached[hit], facing[hit] = _lamps_reaching(rays, points, normals[hit], lamp_set)
    openness = _over_block(np.stack([reached, facing]), normals, depth, _STEP_PIXELS * pixel)
    shade *= _DEEPEST_SHADE + (1 - _DEEPEST_SHADE) * openness[0] / np.maximum(openness[1], 1e-9)
    for axis in (0, 1):  # a dark line wherever the surface breaks
        turned = dot(normals, np.roll(normals, 1, axis)) < _CREASE_COSINE
        stepped = np.abs(depth - np.roll(depth, 1, axis)) > _STEP_PIXELS * pixel
        shade[hit & (turned | stepped)] *= _LINE_SHADE
    colours = np.where(hit[..., None], shade[..., None] * _METAL, 255)
    return Image.fromarray(colours.astype(np.uint8)).resize(size, Image.Resampling.LANCZOS)


def _camera(channel: Channel) -> Array:
    """(3, 3): right, up and towards the eye, which is above the fins and beyond the outlet."""
    u = channel.width * (0.15 if channel.closed else 0.5)
    root = channel.stand(u, side=0, up=0, z=0)
    outward = channel.stand(u, side=0, up=1, z=0) - root
    sideways = channel.stand(u, side=1, up=0, z=0) - root
    along = np.array([0.0, 0.0, 1.0])
    if channel.closed:
        toward, upright = unit(0.75 * outward + 0.9 * along), along
    else:
        toward, upright = unit(0.75 * outward + 0.9 * along - 0.35 * sideways), outward
    right = unit(np.cross(upright, toward))
    return np.array([right, np.cross(toward, right), toward])


def _lamps_reaching(rays: Rays, points: Array, normals: Array, lamp_set: Array) -> tuple[Array, Array]:
    """Ambient occlusion: the light that reaches each point, and that which would in the open.

    A few lamps would throw hard shadows, which look like facets. So each pixel of a block has other lamps.
    """
    reached, facing = np.zeros(len(points)), np.zeros(len(points))
    for lamps in sphere_points(_LAMPS * _BLOCK**2).reshape(_LAMPS, _BLOCK**2, 3):
        ways = lamps[lamp_set]
        weight = np.clip(dot(normals, ways), 0, 1)
        lit = np.flatnonzero(weight)
        distance, _ = rays.cast(points[lit] + 0.01 * normals[lit], ways[lit])
        unshaded = lit[np.isinf(distance)]
        reached[unshaded] += weight[unshaded]
        facing += weight
    return reached, facing


def _over_block(values: Array, normals: Array, depth: Array, step: float) -> Array:
    """Sums of `values` (n, height, width) over a block round each pixel, as far as its surface runs unbroken."""
    sums = np.zeros_like(values)
    for shift in product(range(-_BLOCK // 2, _BLOCK // 2), repeat=2):
        is_level = np.abs(depth - np.roll(depth, shift, (0, 1))) < step
        is_smooth = dot(normals, np.roll(normals, shift, (0, 1))) > _CREASE_COSINE
        sums += np.roll(values, shift, (1, 2)) * (is_level & is_smooth)
    return sums
