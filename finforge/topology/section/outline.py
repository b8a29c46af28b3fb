"""From a density field to a smooth outline that keeps the least wall and gap. Shapes are in (side, up)."""

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d
from scipy.spatial import KDTree
from shapely import Geometry
from skimage.measure import find_contours
from skimage.morphology import skeletonize

from finforge.geometry.channel import Array, Channel
from finforge.topology.section.cross_section import CrossSection
from finforge.topology.tasks import SectionTask

_BURIED = 0.04
_SPARE = 1.015  # on both limits, for the facets of the outline


def band(channel: Channel, low: float, high: float) -> Geometry:
    """The pitch between two heights."""
    u = np.linspace(-0.5, 0.5, 65) * channel.width
    return shapely.Polygon(np.r_[channel.to_section(u, low), channel.to_section(u[::-1], high)])


def _offset(shape: Geometry, distance: float) -> Geometry:
    return shapely.make_valid(
        shape.buffer(distance, quad_segs=10).simplify(abs(distance) / 500), method="structure", keep_collapsed=False
    )


def _opened(shape: Geometry, width: float) -> Geometry:
    """What a disc this wide can reach. Two reaches that overlap would leave a neck, so the disc is led through."""
    cores = shapely.get_parts(_offset(shape, -width / 2))
    near = shapely.STRtree(cores).query(cores, "dwithin", width) if len(cores) else np.zeros((2, 0), int)
    links = shapely.shortest_line(*cores[near[:, near[0] < near[1]]])
    return _offset(shapely.GeometryCollection([*cores, *links]), width / 2)


def _closed(shape: Geometry, width: float) -> Geometry:
    return _offset(_offset(shape, width / 2), -width / 2)


def _smoothed(ring: Geometry, step: float, blur: float) -> Array:
    """A closed line at even steps, blurred along its length."""
    distances = np.linspace(0, 1, max(24, round(ring.length / step)), endpoint=False)
    points = shapely.get_coordinates(shapely.line_interpolate_point(ring, distances, normalized=True))
    return gaussian_filter1d(points, blur * len(points) / ring.length, axis=0, mode="wrap")


class Tracer:
    def __init__(self, task: SectionTask, grid: CrossSection, smooth: Array) -> None:
        self.task, self.channel = task, task.channel
        channel, (dh, du) = self.channel, grid.steps
        self.wall, self.gap = _SPARE * task.min_wall, _SPARE * task.min_gap
        depth = min(2 * self.wall, 0.9 * channel.axis_depth)
        rows = int(depth / dh) + 1  # the field runs on into the base and past the tips
        field = smooth.reshape(grid.shape)
        field = np.pad(np.pad(np.hstack([field[:, ::-1], field]), ((rows, rows), (0, 0)), "edge"), 1)

        def in_plan(pixels: Array) -> Array:
            h = np.maximum((pixels[:, 0] - rows - 0.5) * dh, -depth)
            return channel.to_section((pixels[:, 1] - grid.shape[1] - 0.5) * du, h)

        self.traced: Geometry = shapely.Polygon()
        for loop in find_contours(field, 0.5):
            if len(loop) > 3:
                points = _smoothed(shapely.LineString(in_plan(loop)), self.wall / 6, self.wall / 2)
                self.traced = self.traced.symmetric_difference(_offset(shapely.Polygon(points), 0))
        self.spine: Geometry = shapely.Polygon()
        if task.thicken:
            # Lange's forced edging: every branch's middle line gets the least wall round it.
            middle = in_plan(np.argwhere(skeletonize(field > 0.5)))
            middle = np.array(
                [middle[near].mean(axis=0) for near in KDTree(middle).query_ball_point(middle, self.wall)]
            )
            discs = shapely.buffer(shapely.points(middle.reshape(-1, 2)), 0.52 * self.wall, quad_segs=6)
            self.spine = _closed(shapely.union_all(discs), self.gap)

        self.skins = band(channel, -depth, -2 * _BURIED)
        top = channel.height + depth if channel.shroud else channel.height - min(_BURIED, channel.height / 100)
        if channel.shroud:
            self.skins |= band(channel, channel.height + 2 * _BURIED, top)
        edges = [
            shapely.LineString(channel.to_section(way * channel.width / 2, np.array([-depth, top]))) for way in (1, -1)
        ]
        self.room = band(channel, -depth, top) - shapely.union_all(edges).buffer(self.gap / 2)

    def shape(self, offset: float) -> Geometry:
        """The printable section that the field gives when it is first offset."""
        shape = _mirrored((_offset(self.traced, offset) | self.spine) & self.room)
        for attempt in range(6):
            shape = _opened(shape | self.skins, self.wall)
            shape = _opened((_closed(shape, self.gap) & self.room) | self.skins, self.wall) if not attempt else shape
            # Where two tips come too near, a web would be too thin, so they are drawn back instead.
            metal = shape | self.skins.buffer(2 * _BURIED)  # as far out as the real base and shroud
            webs = shapely.get_parts((_closed(metal, 0.99 * self.gap) - metal.buffer(0.02 * self.gap)) & self.room)
            tight = [web for web in webs if len(shapely.get_parts(web.buffer(0.03 * self.gap) & metal)) > 1]
            if not tight:
                break
            shape -= shapely.union_all([web.centroid.buffer(0.53 * self.gap) for web in tight])
        channel = self.channel
        pieces = shapely.get_parts(_mirrored(shape) & band(channel, -_BURIED, channel.height + _BURIED))
        root = band(channel, -_BURIED, 0)
        return shapely.union_all(
            [piece for piece in pieces if piece.intersects(root) and piece.area > self.wall**2 / 2]
        )

    def fitted(self) -> Geometry:
        """The section whose fraction of the channel is nearest to the one asked for."""
        low, high = -self.wall, max(self.wall, self.channel.width / 2)
        tried, offset = [], 0.0
        for _ in range(11):
            shape = self.shape(offset)
            excess = fraction(shape, self.channel) - self.task.solid_fraction
            tried.append((abs(excess), shape))
            if abs(excess) < 0.003:
                break
            low, high = (low, offset) if excess > 0 else (offset, high)
            step = offset - excess * self.channel.frontal_area / max(shape.length, self.wall)
            offset = step if low < step < high and len(tried) < 5 else (low + high) / 2
        return min(tried, key=lambda entry: entry[0])[1]


def _mirrored(shape: Geometry) -> Geometry:
    half = shape & shapely.box(-1e-6, -1e4, 1e4, 1e4)
    return _offset(half | shapely.transform(half, lambda points: points * (-1, 1)), 0)


def fraction(shape: Geometry, channel: Channel) -> float:
    return float((shape & band(channel, 0, channel.height)).area) / channel.frontal_area


def loops(shape: Geometry, task: SectionTask) -> tuple[tuple[Array, ...], ...]:
    """Each piece's loops, at even steps and with the last trace of the pixels smoothed away."""
    step = min(task.min_wall, task.min_gap) / 10

    def even(ring: shapely.LinearRing) -> Array:
        points = _smoothed(ring, step, 0.6 * step)
        return np.roll(points, -int(points[:, 1].argmin()), axis=0)

    return tuple(tuple(map(even, (piece.exterior, *piece.interiors))) for piece in shapely.get_parts(shape))


def polygons(outlines: tuple[tuple[Array, ...], ...]) -> Geometry:
    return shapely.MultiPolygon([shapely.Polygon(outer, holes) for outer, *holes in outlines])
