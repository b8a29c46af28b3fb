"""Simulates each kind's best in the jobs of scripts/choice_cases/, and writes the table of docs/accuracy/ratings.md.

    choice_validation.py [JOB...]

Run it from the top of the checkout. It chooses anew, and simulates, as drafts, only the designs that are not yet in
results.tsv. All take about half an hour on two cores.
"""

import csv
import json
import sys
from collections.abc import Iterator
from pathlib import Path

from closure_runs import TABS
from validation import fill, table

import finforge as ff
from finforge.result.choice import Candidate
from finforge.study.pool import Lost, cores, on_this_machine
from finforge.support.notices import announcing_to

FOLDER = Path(__file__).with_name("choice_cases")
STORE = FOLDER / "results.tsv"
JOBS = {
    "fan-plate": {},
    "motor-sector": {"goal": "resistance-mass"},
    "water-channel": {"max_pressure": 150},
    "still-air-ring": {},
    "stream-ring": {},
}
HOPELESS = 1.6  # times the winner's rated figure: further than any miss that has been seen, so it is not simulated
FIGURES = ("thermal_resistance_K_W", "resistance_mass_gK_W", "resistance_uncertainty", "pressure_drop_Pa")


def stored() -> dict[tuple[str, str], dict[str, str]]:
    if not STORE.exists():
        return {}
    with STORE.open(encoding="utf-8", newline="") as file:
        return {(row["job"], row["values"]): row for row in csv.DictReader(file, **TABS)}


def keep(rows: list[dict[str, str]]) -> None:
    with STORE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, ["job", *FIGURES, "values"], **TABS)
        writer.writeheader()
        writer.writerows(rows)


def simulated(design: ff.Design) -> dict[str, str] | Lost:
    try:
        with announcing_to(None):
            result = ff.simulate(design, "draft")
    except (ff.DesignError, ff.BuildError) as error:
        return Lost(str(error))
    return {key: f"{getattr(result, key) or 0:.4g}" for key in FIGURES}


def key_of(job: str, candidate: Candidate) -> tuple[str, str]:
    return job, json.dumps(candidate.values, separators=(",", ":"))


def simulate_all(job: str, candidates: list[Candidate]) -> None:
    from choice_validation import simulated as work  # by its module's name, which a worker can import

    wanted = [each for each in candidates if key_of(job, each) not in stored()]
    for index, found in on_this_machine(work, [each.design for each in wanted], cores()):
        print(job, wanted[index].kind, found, flush=True)
        if not isinstance(found, Lost):
            keep([*stored().values(), {"job": job, **found, "values": key_of(job, wanted[index])[1]}])


def job_row(job: str) -> tuple:
    choice = ff.choose(FOLDER / f"{job}.toml", **JOBS[job])
    figure = "resistance_mass_gK_W" if choice.goal == "resistance-mass" else "thermal_resistance_K_W"
    rated = getattr(choice.best.rating, figure)
    candidates = [each for each in choice.candidates if getattr(each.rating, figure) <= HOPELESS * rated]
    simulate_all(job, candidates)
    results = stored()
    true = {each.kind: float(results[key][figure]) for each in candidates if (key := key_of(job, each)) in results}
    best, winner = min(true, key=true.__getitem__), choice.best.kind
    simulated_kinds = f"{len(true)} of {len(choice.candidates)}"
    behind = f"{true[winner] / true[best] - 1:.1%}"
    if best != winner:
        behind += ", which was called a tie" if best in choice.ties else ", and no tie was called"
    return f"`{job}`", choice.goal, simulated_kinds, winner, f"{rated:.3g} / {true[winner]:.3g}", best, behind


def rows(jobs: list[str]) -> Iterator[tuple]:
    for job in jobs:
        print(*(found := job_row(job)), sep="  ", flush=True)
        yield found


if __name__ == "__main__":
    head = "job;goal;kinds simulated;winner;its figure, rated / simulated;best as simulated;the winner is behind by"
    text = table(head, rows(sys.argv[1:] or list(JOBS)))
    if not sys.argv[1:]:
        fill("accuracy/ratings.md", jobs=text)
