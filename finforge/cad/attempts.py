"""One attempt at a job, as the CAD process makes it."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import cadquery as cq

from finforge.cad.assembly import Assembly
from finforge.cad.curves import merged
from finforge.cad.drawn_solid import filled, shape_in
from finforge.cad.job import Attempt, AttemptFailedError, Job, Stock, bytes_of, shape_from
from finforge.cad.placing import placed
from finforge.cad.soundness import checked_volume
from finforge.cad.step import write_step
from finforge.cad.tiles import cut_tiles, packed, unpacked
from finforge.geometry.patches import TooThickError
from finforge.support import progress
from finforge.support.errors import BuildError


def make_attempt(job: Job, attempt: Attempt, step: Path | None) -> Stock:
    """Write the STEP, if one is asked for, and return what a later job can use."""
    try:
        shape, stock = sound_shape(job, attempt)
    except TooThickError as error:  # no other attempt would help
        raise BuildError(f"no CAD solid: {error}; thin it or enlarge the cell, or use STL or 3MF") from None
    except Exception as error:  # OpenCascade's errors share no other base, and each means: try the next way
        raise AttemptFailedError(" ".join(str(error).split()) or type(error).__name__) from None

    progress.report("CAD: writing")
    if step is None:
        stock.shapes[job.ducts] = bytes_of(shape)
    else:
        write_step(step, placed(shape, job.placement), job.name)
    return stock


def sound_shape(job: Job, attempt: Attempt) -> tuple[cq.Shape, Stock]:
    """The job's shape, and what making it adds to the stock. Raises BuildError if it is not sound."""
    stock = Stock()
    if job.ducts in job.stock.shapes:
        return shape_from(job.stock.shapes[job.ducts]), stock
    if job.drawn and job.drawn.fill is None:
        return shape_in(job.drawn.source), stock
    if attempt in job.stock.tiles:
        tiles = unpacked(job.stock.tiles[attempt])
    else:
        tiles = cut_tiles(job.blueprint, attempt)
        stock.tiles[attempt] = packed(tiles)

    assembly = Assembly(job.blueprint, attempt, tiles)
    solids = [assembly.metal()] if job.ducts is None else assembly.air(job.ducts, job.had_loose_pieces)
    shape = solids[0] if len(solids) == 1 else cq.Compound.makeCompound(solids)
    if (drawn := job.drawn) and drawn.fill:
        metal = shape_in(drawn.source)
        job = replace(job, volume=job.volume + metal.Volume())
        shape = filled(metal, shape, drawn.fill, attempt.fuzz)

    progress.report("CAD: checking the solid")
    # A user's `clean()` would merge these faces too, and can lose one if a cut has just split them. Merging fails now
    # and then even here, and the solid is still of use as it was.
    with suppress(Exception):  # OpenCascade's errors share no other base
        return _checked(merged(shape), job), stock
    return _checked(shape, job), stock


def _checked(shape: cq.Shape, job: Job) -> cq.Shape:
    volume = checked_volume(shape, job.blueprint.channel)
    if abs(volume - job.volume) > job.slack:
        raise BuildError(f"the solid holds {volume:.5g} mm³ and the mesh {job.volume:.5g}")
    return shape
