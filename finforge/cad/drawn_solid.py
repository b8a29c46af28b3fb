"""The user's own solid, with the structure in its fill: (structure ∩ fill) ∪ metal.

Here the fill is taken as it was drawn. Its faces are the metal's own surfaces, which the booleans know for the same.
"""

import math

import cadquery as cq

from finforge.cad.job import DrawnFill, Source, shape_from
from finforge.cad.placing import placed
from finforge.cad.shapes import fused, solid
from finforge.cad.step_reader import read_step
from finforge.geometry.primitives import SPECK_MM3, Loft
from finforge.support import progress
from finforge.support.errors import BuildError
from finforge.support.files import read_bytes

_SAME_POCKET = 0.1  # of its volume: facets take a few percent from a small one


def shape_in(source: Source) -> cq.Shape:
    """All its solids, united."""
    shape = shape_from(source) if isinstance(source, bytes) else read_step(source, read_bytes(source))
    solids: list[cq.Shape] = list(shape.Solids())
    if not solids:
        raise BuildError("the drawing holds faces, and no solid")
    return fused(solids) if len(solids) > 1 else solids[0]


def filled(metal: cq.Shape, structure: cq.Shape, fill: DrawnFill, fuzz: float | None) -> cq.Solid:
    """Without loose pieces, and without the pockets that the mesh has filled."""

    def in_place(prisms: tuple[Loft, ...]) -> list[cq.Shape]:
        return [placed(solid(prism), fill.placement) for prism in prisms]

    progress.report("CAD: trimming the structure to the fill")
    structure = placed(structure.translate(cq.Vector(*fill.move)), fill.placement)
    if fill.cleared:
        structure = structure.cut(*in_place(fill.cleared), tol=fuzz)
    if fill.added:
        structure = fused([structure, *in_place(fill.added)], fuzz)
    pieces = structure.intersect(shape_in(fill.source), tol=fuzz).Solids()
    if not pieces:
        raise BuildError("a boolean failed")
    progress.report("CAD: joining the structure to the metal")
    bodies = fused([metal, *pieces], fuzz).Solids()
    if not bodies:
        raise BuildError("a boolean failed")
    # A failed choice shows in the volume, which is held against the mesh's.
    body = max(bodies, key=lambda body: body.Volume()) if len(bodies) > 1 else bodies[0]
    if len(body.Shells()) == 1:
        return body
    outer = cq.Solid.makeSolid(body.outerShell())
    kept = [shell for shell in body.innerShells() if _is_among(shell, fill.pockets)]
    return outer.addCavity(*kept) if kept else outer


def _is_among(shell: cq.Shell, volumes: tuple[float, ...]) -> bool:
    volume = abs(cq.Solid.makeSolid(shell.copy()).Volume())
    return any(math.isclose(volume, known, rel_tol=_SAME_POCKET, abs_tol=SPECK_MM3) for known in volumes)
