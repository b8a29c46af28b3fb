"""A blueprint as one mesh: a few tiles by booleans, then copied and welded."""

from collections.abc import Iterator
from dataclasses import dataclass

import manifold3d as m3
import numpy as np

from finforge.geometry.primitives import SPECK_MM3, Blueprint, Primitive
from finforge.geometry.tiling import Row, Span, Window, plan_rows, shapes_in, windows
from finforge.geometry.triangles import Mesh
from finforge.mesh.chain import Chain
from finforge.mesh.fitted import Fitted, fit
from finforge.mesh.manifolds import to_mesh
from finforge.mesh.seams import SeamError
from finforge.mesh.slivers import collapse_short_edges, flip_needles
from finforge.mesh.solids import OVERLAP, Solids, union
from finforge.support import progress
from finforge.support.errors import BuildError

# Seams on the cell's faces need the fewest tiles. Where a surface only touches one, they move to a place
# that no symmetry favours.
SEAM_PHASES = (0.0, 0.1373, 0.3119, 0.0611, 0.4421, 0.2237)


@dataclass(frozen=True)
class Body:
    chain: Chain
    outside: Chain
    """The same without the walls of sealed pockets."""
    loose: tuple[float, ...]
    """The volume of each piece that was removed because nothing held it."""
    pockets: tuple[float, ...]
    """The volume of each sealed cavity."""
    phase: float
    """Where the seams between tiles lie, as a fraction of the period."""
    fitted: Fitted | None
    """What the fittings did, if there are any."""

    def against_air(self) -> Mesh:
        """The outer shell as the air meets it, with screws in the holes."""
        if self.fitted is None:
            return self.outside.welded()
        shells = Chain.whole(self.chain.channel, self.fitted.plugged).shells()
        return shells.only(np.arange(len(shells.volumes)) == shells.mounted()).welded()

    @property
    def has_shroud(self) -> bool:
        """False if the shroud was asked for, but was itself a loose piece."""
        channel = self.chain.channel
        mesh, _, _ = next(self.outside.distinct())
        return not channel.shroud or channel.locate(mesh.vertices)[:, 1].max() > channel.height + channel.shroud / 2


def build_body(blueprint: Blueprint) -> Body:
    chain, phase = _tiled(blueprint)
    fitted = None
    if blueprint.fittings:
        progress.report("joining the fittings")
        fitted = fit(chain.welded(), blueprint, has_own_pockets=bool((chain.shells().volumes < -SPECK_MM3).any()))
        chain = Chain.whole(blueprint.channel, fitted.mesh)
    shells = chain.shells()
    volumes = shells.volumes
    main = np.arange(len(volumes)) == shells.mounted()
    pockets, loose = volumes < -SPECK_MM3, (volumes > SPECK_MM3) & ~main
    return Body(
        chain=shells.only(main | pockets),
        outside=shells.only(main),
        loose=tuple(volumes[loose]),
        pockets=tuple(-volumes[pockets]),
        phase=phase,
        fitted=fitted,
    )


def _tiled(blueprint: Blueprint) -> tuple[Chain, float]:
    channel = blueprint.channel
    solids = Solids(channel, blueprint.pattern.pitch)
    for phase in SEAM_PHASES:
        progress.report("building one period")
        across, along = plan_rows(channel, blueprint.pattern, phase)
        try:
            columns = dict(_columns(blueprint, solids, across, along))
            return Chain.of(channel, across, [columns[index] for index in range(len(across.spans))]), phase
        except SeamError:
            continue
    raise BuildError("the copies of the period do not join; change a size slightly, or mesh.tolerance")


def _columns(blueprint: Blueprint, solids: Solids, across: Row, along: Row) -> Iterator[tuple[int, Mesh]]:
    """For each span across, its tiles welded along the flow."""
    channel = blueprint.channel
    for window, served in windows(channel, across, along):
        metal = _metal(blueprint, solids, window)
        for index in served:
            tiles = [_tile(metal, solids, across.spans[index], span) for span in along.spans]
            yield index, Chain.of(channel, along, tiles).welded()


def _metal(blueprint: Blueprint, solids: Solids, window: Window) -> m3.Manifold:
    """Structure and skins, running past the window and the envelope on every side."""
    channel, pattern = blueprint.channel, blueprint.pattern

    def joined(primitives: tuple[Primitive, ...]) -> m3.Manifold:
        return union([solids.shape(shape, window) for shape in shapes_in(window, primitives, pattern, channel)])

    across, along = solids.beyond(window.across), (window.along[0] - 1, window.along[1] + 1)
    under = min(channel.depth + 1, (channel.depth + channel.axis_depth) / 2)
    skins = [solids.block(across, (-under, OVERLAP), along)]
    if channel.shroud:
        skins.append(solids.block(across, (channel.height - OVERLAP, channel.top + 1), along))
    return (joined(pattern.solids) - joined(pattern.voids)) + union(skins)


def _tile(metal: m3.Manifold, solids: Solids, across: Span, along: Span) -> Mesh:
    channel = solids.channel
    heights = (-channel.depth, channel.top - OVERLAP)
    room = solids.block((across[0] + OVERLAP, across[1] - OVERLAP), heights, (along[0] + OVERLAP, along[1] - OVERLAP))
    mesh = to_mesh((metal ^ room).remove_degenerates())
    local = channel.locate(mesh.vertices, sum(across) / 2)
    planes = np.zeros(len(mesh.vertices), int)
    for bit, (axis, end) in enumerate([(0, across[0]), (0, across[1]), (2, along[0]), (2, along[1])]):
        cut = np.abs(local[:, axis] - end) < 2 * OVERLAP  # the cuts were made just inside; put them where they belong
        local[cut, axis] = end
        planes[cut] |= 1 << bit
    mesh = flip_needles(collapse_short_edges(Mesh(channel.place_all(local), mesh.faces), planes), planes)
    return mesh.subset(np.ones(len(mesh.faces), bool))  # drops the vertices that no face uses now
