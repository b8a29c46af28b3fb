"""Simulates the random designs behind the fitted closures, and those that test them.

    closure_runs.py fit 24                 the first 24 designs of each family, to scripts/closure_runs/fit.tsv
    closure_runs.py test 4 --only bcc      another series, or some families alone
    closure_runs.py fit 24 --scheduler tcp://HOST:8786

It uses all cores, or a Dask cluster whose workers have this folder on their path. Each run is written as it ends, and
is not run again. One takes about half a minute on a core.
"""

import argparse
import csv
import json
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from closure_designs import FAMILIES, drawn

import finforge as ff
from finforge.problem.setup import core_of, problem_of
from finforge.simulation.scenarios.forced import PRESSURE_DROP
from finforge.simulation.sequence import solution_of
from finforge.simulation.setup import set_up
from finforge.study.pool import Lost, cores, on_cluster, on_this_machine

FOLDER = Path(__file__).with_name("closure_runs")
RESULTS = ("thermal_resistance_K_W", "resistance_uncertainty", "pressure_drop_Pa", "pressure_uncertainty", "reynolds")
FIGURES = ("thermal_resistance_K_W", "pressure_drop_Pa")
TABS = {"delimiter": "\t", "quoting": csv.QUOTE_NONE, "quotechar": None, "lineterminator": "\n"}
MOST_WORK = {"fit": (6e8, 3.5e9), "test": (3e9, 3e9)}
"""By series: the most cells × steps for normal quality, and for a draft, both counted on the grid of normal quality."""


@dataclass(frozen=True, kw_only=True)
class Run:
    family: str
    design: ff.Design
    thermal_resistance_K_W: float
    resistance_uncertainty: float
    pressure_drop_Pa: float
    pressure_uncertainty: float


def rows_of(series: str) -> list[dict[str, str]]:
    path = FOLDER / f"{series}.tsv"
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, **TABS))


def runs_of(series: str) -> Iterator[Run]:
    for row in rows_of(series):
        figures = {key: float(row[key]) for key in RESULTS[:-1]}
        yield Run(family=row["family"], design=ff.Design(**json.loads(row["design"])), **figures)


def simulated(task: tuple[str, str, int]) -> dict[str, Any] | Lost:
    series, family, number = task
    most_for_normal, most_for_draft = MOST_WORK[series]
    design, work = drawn(series, family, number, most_for_draft)
    start = time.process_time()
    try:
        draft = ff.simulate(design, "draft")
        result = ff.simulate(design) if work <= most_for_normal else draft
    except (ff.DesignError, ff.BuildError) as error:
        return Lost(str(error))
    keys = design.model_dump(mode="json", exclude_defaults=True) | {"material": design.material.name}
    for table in ("envelope", "structure", "cooling"):
        keys[table] = {"kind": getattr(design, table).kind} | keys[table]
    return {
        "family": family,
        "number": number,
        **{key: f"{getattr(result, key):.4g}" for key in RESULTS},
        "quality": result.quality,
        **{f"draft_{key}": f"{getattr(draft, key):.4g}" for key in FIGURES},
        **{f"coarsest_{key}": f"{value:.4g}" for key, value in zip(FIGURES, on_coarsest_grid(design), strict=True)},
        "steady": result.steady,
        "warning_codes": " ".join(result.warning_codes),
        "seconds": round(time.process_time() - start),
        "design": json.dumps(keys, separators=(",", ":")),
    }


def on_coarsest_grid(design: ff.Design) -> tuple[float, float]:
    coarsest = solution_of(set_up(problem_of(design, core_of(design))), "draft").levels[0]
    return coarsest.resistance.value, coarsest.monitored[PRESSURE_DROP].value


def keep(series: str, row: dict[str, Any]) -> None:
    rows = sorted([*rows_of(series), row], key=lambda each: (list(FAMILIES).index(each["family"]), int(each["number"])))
    FOLDER.mkdir(exist_ok=True)
    with (FOLDER / f"{series}.tsv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(row), **TABS)
        writer.writeheader()
        writer.writerows(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("series", choices=MOST_WORK)
    parser.add_argument("count", type=int, help="designs of each family")
    parser.add_argument("--only", nargs="+", choices=FAMILIES, default=list(FAMILIES), metavar="FAMILY")
    parser.add_argument("--jobs", type=int, default=cores())
    parser.add_argument("--scheduler", metavar="ADDRESS")
    arguments = parser.parse_args()
    from closure_runs import simulated as work  # by its module's name, which a worker can import

    done = {(row["family"], int(row["number"])) for row in rows_of(arguments.series)}
    wanted = [(family, number) for number in range(arguments.count) for family in arguments.only]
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
            print(*tasks[index], f"Re {row['reynolds']}, {row['seconds']} s", flush=True)


if __name__ == "__main__":
    main()
