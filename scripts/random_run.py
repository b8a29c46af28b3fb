"""A long run of the tests' random designs. Exits with 1 if any is unsound.

Every third has holes, a clamp, a flange or ports. One in fifty has optimised fins, and one in fifty a user's own
surface. With --shaped, all are discs, or plates with cut-outs or a flange on top. With --plumbed, all are cold plates
and jackets, which must also be tight and print with no support.
"""

import argparse
import sys
import tempfile
import time
import traceback
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
sys.path.insert(0, str(Path(__file__).parents[1] / "tests/cad"))

from judge import assert_sound
from random_designs import build_random, build_shaped, random_printable, random_printable_shaped
from random_plumbing import assert_sound_tight_and_printable, assert_step_survives_cleaning

import finforge as ff
from finforge.study.pool import Lost, cores, on_this_machine

RARE_KINDS = {24: "tpms", 49: "topology"}  # by the seed's remainder
RARITY = 50
VOLUME_NOISE = 0.004  # of the whole: OpenCascade measures some trimmed splines no better
CREASED = "creased"  # no fault: docs/how-to/cad.md says that such a surface has no STEP
REFUSED = "refused"  # nor is this: the build named the key to change


def part_of(seed: int) -> ff.Part:
    return build_random(seed, fitted=seed % 3 == 2, kind=RARE_KINDS.get(seed % RARITY))


def assert_editable_step(part: ff.Part, path: Path) -> None:
    import cadquery as cq
    from edits import assert_survives_editing

    (solid,) = cq.importers.importStep(str(part.export(path))).val().Solids()
    assert solid.isValid()
    assert abs(solid.Volume() / part.metrics.solid_volume_mm3 - 1) < 0.01
    assert_survives_editing(solid, part, slack=VOLUME_NOISE)


def fault_of(seed: int, step: bool, shaped: bool, keep: Path | None) -> str:
    """Empty if there is none."""
    part = None
    try:
        with tempfile.TemporaryDirectory() as folder:
            part = build_shaped(seed) if shaped else part_of(seed)
            assert_sound(part, Path(folder, "part.stl"))
            if step:
                assert_editable_step(part, Path(folder, "part.step"))
    except Exception as error:
        if isinstance(error, ff.BuildError) and "its face creases" in str(error):
            return CREASED
        if keep and part:
            part.design.save(keep / f"random-{seed}.toml")
        return described(error)
    return ""


def print_fault_of(seed: int, shaped: bool) -> str:
    design = random_printable_shaped(seed) if shaped else random_printable(seed)
    errors = [finding for finding in ff.check(design).findings if finding.level == "error"]
    return "; ".join(map(str, errors))


def plumbed_fault_of(seed: int, step: bool) -> str:
    try:
        with tempfile.TemporaryDirectory() as folder:
            part = assert_sound_tight_and_printable(seed, Path(folder, "part.stl"))
            if part is None:
                return REFUSED
            if step:
                assert_step_survives_cleaning(part, Path(folder))
    except Exception as error:
        return described(error)
    return ""


def described(error: Exception) -> str:
    return f"{type(error).__name__}: {str(error) or traceback.extract_tb(error.__traceback__)[-1].line}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=1000)
    parser.add_argument("first", type=int, nargs="?", default=0, help="the first seed")
    parser.add_argument(
        "--every", type=int, default=1, help="the stride of the seeds; 3 from seed 2 gives all fittings"
    )
    parser.add_argument("--step", action="store_true", help="also read each back from STEP, clean it, drill and saw it")
    parser.add_argument("--printable", action="store_true", help="in their place, check designs with ports and holes")
    parser.add_argument("--shaped", action="store_true", help="take discs, cut-outs and flanges on top")
    parser.add_argument("--plumbed", action="store_true", help="take serpentines, helices and threaded ports")
    parser.add_argument("--workers", type=int, default=cores())
    parser.add_argument("--keep", type=Path, help="a folder for the design files of those that fail")
    options = parser.parse_args()

    seeds = range(options.first, options.first + options.count * options.every, options.every)
    work = partial(fault_of, step=options.step, shaped=options.shaped, keep=options.keep)
    if options.printable:
        work = partial(print_fault_of, shaped=options.shaped)
    if options.plumbed:
        work = partial(plumbed_fault_of, step=options.step)
    faults, creased, refused, start = 0, 0, 0, time.monotonic()
    for done, (index, fault) in enumerate(on_this_machine(work, seeds, options.workers), start=1):
        if fault == CREASED:
            creased += 1
        elif fault == REFUSED:
            refused += 1
        elif fault:
            faults += 1
            print(f"seed {seeds[index]}: {fault.reason if isinstance(fault, Lost) else fault}", flush=True)
        if done % (10 if options.step else 100) == 0:
            print(f"{done} done in {time.monotonic() - start:.0f} s, {faults} unsound", file=sys.stderr, flush=True)
    outcome = "will print" if options.printable or options.plumbed else "are sound and agree with their metrics"
    print(f"{len(seeds) - faults} of {len(seeds)} designs {outcome}")
    if refused:
        print(f"{refused} of those were refused by key as they were built")
    if creased:
        print(f"{creased} of those were refused a STEP, as their faces crease")
    sys.exit(bool(faults))


if __name__ == "__main__":
    main()
