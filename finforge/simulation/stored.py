"""A case is solved once, and then kept in the cache."""

from dataclasses import asdict, replace

from finforge.simulation.case import Case
from finforge.simulation.fields import Fields
from finforge.simulation.refinement import Solution, solutions
from finforge.simulation.run import DivergedError, Figures
from finforge.support import progress
from finforge.support.cache import Cached, CacheEntry

_ARRAYS = ("velocity", "pressure", "fluid_temperature", "metal_temperature")


def is_solved(case: Case, quality: str) -> bool:
    return _entry(case, quality).path.exists()


def solved(case: Case, quality: str) -> Solution:
    """If a grid diverges, all are solved again with more damping, so that they compare.

    That solution stands for this quality alone. A coarser one keeps the undamped result that it would have on its own.
    """
    if kept := _entry(case, quality).read():
        return _solution(kept, case)
    try:
        for reached, solution in solutions(case, quality):
            _entry(case, reached).write(_kept(solution))
    except DivergedError:
        progress.report("simulating: the flow diverged, so it starts again with more damping")
        *_, (_, solution) = solutions(replace(case, damped=True), quality)
        _entry(case, quality).write(_kept(solution))
    return solution


def _entry(case: Case, quality: str) -> CacheEntry:
    return CacheEntry("simulation", case, quality)


def _kept(solution: Solution) -> Cached:
    fields = solution.fields
    figures = {"rungs": list(map(asdict, solution.rungs)), "rise": solution.face_rise, "damped": solution.damped}
    arrays = {name: getattr(fields, name) for name in _ARRAYS}
    return Cached(figures, arrays | dict(zip("uhz", fields.faces, strict=True)))


def _solution(kept: Cached, case: Case) -> Solution:
    figures, arrays = kept.figures, kept.arrays
    fields = Fields(
        channel=case.channel,
        faces=tuple(arrays[axis] for axis in "uhz"),
        velocity=arrays["velocity"],
        pressure=arrays["pressure"],
        fluid_temperature=arrays["fluid_temperature"],
        metal_temperature=arrays["metal_temperature"],
    )
    return Solution(
        rungs=tuple(Figures(**rung | {"patch_rises": tuple(rung["patch_rises"])}) for rung in figures["rungs"]),
        fields=fields,
        face_rise=figures["rise"],
        damped=figures["damped"],
    )
