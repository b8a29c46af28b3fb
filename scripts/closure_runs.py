"""Simulates the random designs behind the fitted closures, and those that test them.

    closure_runs.py fit 24                 the first 24 designs of each family, to scripts/closure_runs/fit.tsv
    closure_runs.py test 4 --only bcc      another series, or some families alone
    closure_runs.py fit 24 --scheduler tcp://HOST:8786

Run it from the top of the checkout. It uses all cores, or a Dask cluster whose workers have this folder on their path.
Each run is written as it ends, and is not run again. One takes about half a minute on a core.
"""

import argparse
import csv
import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from closure_designs import CELLULAR, FAMILIES, OWN_FAMILIES, Dice, in_a_duct, in_open_air, one_cell

import finforge as ff
from finforge.problem.setup import core_of, problem_of
from finforge.simulation.cell_conduction import conduction_up
from finforge.study.pool import Lost, cores, on_cluster, on_this_machine
from finforge.support.notices import announcing_to

FOLDER = Path(__file__).with_name("closure_runs")
TABS = {"delimiter": "\t", "quoting": csv.QUOTE_NONE, "quotechar": None, "lineterminator": "\n"}
RESULTS = ("thermal_resistance_K_W", "resistance_uncertainty", "pressure_drop_Pa", "pressure_uncertainty", "reynolds")

IN_ORDER = [*FAMILIES, *OWN_FAMILIES]
USUAL_FAMILIES = {"conduction": CELLULAR, "own-test": OWN_FAMILIES}

Row = dict[str, Any]


def rows_of(series: str) -> list[dict[str, str]]:
    path = FOLDER / f"{series}.tsv"
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, **TABS))


def design_in(row: dict[str, str]) -> ff.Design:
    return ff.Design(**json.loads(row["design"]))


def simulated(
    dice: Dice, family: str, *, draw: Callable[..., tuple[ff.Design, float]], normal: float, draft: float
) -> Row:
    """At normal quality up to that much work, and as a draft up to the other. Both are counted on the normal grid."""
    design, work = draw(dice, family, max(normal, draft))
    start = time.process_time()
    result = ff.simulate(design, "normal" if work <= normal else "draft")
    return {
        **{key: _digits(getattr(result, key)) for key in RESULTS},
        "quality": result.quality,
        "steady": result.steady,
        "warning_codes": " ".join(result.warning_codes),
        "seconds": round(time.process_time() - start),
        "design": _written(design),
    }


def conducted(dice: Dice, family: str) -> Row:
    design = one_cell(dice, family)
    return {"efficiency": _digits(conduction_up(problem_of(design, core_of(design)))), "design": _written(design)}


_stream, _still = (partial(in_open_air, is_still=is_still) for is_still in (False, True))
SERIES: dict[str, Callable[[Dice, str], Row]] = {
    "conduction": conducted,
    "fit": partial(simulated, draw=in_a_duct, normal=6e8, draft=3.5e9),
    "stream-fit": partial(simulated, draw=_stream, normal=6e8, draft=3.5e9),
    "still-fit": partial(simulated, draw=_still, normal=6e8, draft=3.5e9),
    "test": partial(simulated, draw=in_a_duct, normal=3e9, draft=0),
    "own-test": partial(simulated, draw=in_a_duct, normal=2e9, draft=0),
    "stream-test": partial(simulated, draw=_stream, normal=2e9, draft=0),
    "still-test": partial(simulated, draw=_still, normal=2e9, draft=0),
}


def run(task: tuple[str, str, int]) -> Row | Lost:
    series, family, number = task
    try:
        with announcing_to(None):
            return {"family": family, "number": number, **SERIES[series](Dice(f"{series} {family} {number}"), family)}
    except (ff.DesignError, ff.BuildError) as error:
        return Lost(str(error))


def _digits(value: float | None) -> str:
    return "" if value is None else f"{value:.4g}"


def _written(design: ff.Design) -> str:
    keys = design.model_dump(mode="json", exclude_defaults=True) | {"material": design.material.name}
    for table in ("envelope", "structure", "cooling"):
        keys[table] = {"kind": getattr(design, table).kind} | keys[table]
    return json.dumps(keys, separators=(",", ":")).replace(f"{Path.cwd()}/", "")


def keep(series: str, row: Row) -> None:
    rows = sorted([*rows_of(series), row], key=lambda each: (IN_ORDER.index(each["family"]), int(each["number"])))
    FOLDER.mkdir(exist_ok=True)
    with (FOLDER / f"{series}.tsv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(row), **TABS)
        writer.writeheader()
        writer.writerows(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("series", choices=SERIES)
    parser.add_argument("count", type=int, help="designs of each family")
    parser.add_argument("--only", nargs="+", choices=IN_ORDER, metavar="FAMILY")
    parser.add_argument("--jobs", type=int, default=cores())
    parser.add_argument("--scheduler", metavar="ADDRESS")
    arguments = parser.parse_args()
    from closure_runs import run as work  # by its module's name, which a worker can import

    done = {(row["family"], int(row["number"])) for row in rows_of(arguments.series)}
    families = arguments.only or USUAL_FAMILIES.get(arguments.series, FAMILIES)
    wanted = [(family, number) for number in range(arguments.count) for family in families]
    tasks = [(arguments.series, *each) for each in wanted if each not in done]
    if arguments.scheduler:
        finished = on_cluster(work, tasks, arguments.scheduler, apart=True)
    else:
        finished = on_this_machine(work, tasks, arguments.jobs)
    for index, row in finished:
        if isinstance(row, Lost):
            print(*tasks[index], "failed:", row.reason, flush=True)
        else:
            keep(arguments.series, row)
            print(*tasks[index], "done", flush=True)


if __name__ == "__main__":
    main()
