"""Simulates the systems of docs/accuracy/papers.md, into scripts/paper_runs.tsv: paper_runs.py [GROUP...].

Run it from the top of the checkout. It uses all cores, and skips what the table has. All take half an hour on two.
"""

import csv
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import finforge as ff
from finforge.study.pool import Lost, cores, on_this_machine
from finforge.support.notices import announcing_to

TABLE = Path(__file__).with_suffix(".tsv")
TABS = {"delimiter": "\t", "lineterminator": "\n"}
KEPT = ("thermal_resistance_K_W", "resistance_uncertainty", "flow_m3_h", "pressure_drop_Pa", "current_density_A_mm2")


class Case(NamedTuple):
    source: str
    changes: tuple[tuple[str, Any], ...] = ()

    def changed(self, changes: dict[str, Any]) -> "Case":
        return Case(self.source, (*self.changes, *changes.items()))

    def design(self) -> ff.Design:
        return ff.load(self.source, dict(self.changes))

    def __str__(self) -> str:
        """As on the command line."""
        return " ".join([self.source, *(f"--set {key}={value}" for key, value in self.changes)])


SECTORS = [Case(f"afsrm-{name}") for name in ("straight", "airfoil", "rhombi-octet", "bcc", "gyroid", "diamond")]
STRAIGHT, AIRFOIL, *_, DIAMOND = SECTORS
THIN_DIAMOND = DIAMOND.changed({"structure.wall": 0.29})
SWIRLS = [(sector, 20) for sector in SECTORS] + [(STRAIGHT, 40), (AIRFOIL, 40), (AIRFOIL, -20)]
ON_THE_BENCH = {
    rpm: STRAIGHT.changed({"motor.internal_resistance": 1.19, "cooling.speed": rpm}) for rpm in (3000, 6000)
}
RINGS = [
    Case(f"passive-{name}")
    for name in (
        "straight", "slit", "wave-radial", "wave-axial", "branched", "cubic-plate",
        "annular", "hyperbolic", "pins", "airfoil", "cubic",
    )
]  # fmt: skip
MORE_AIRFOILS = Case("passive-airfoil").changed({"structure.count": 28, "structure.rows": 5, "structure.chord": 7.9})
PROPULSION = [Case("propulsion-straight"), Case("propulsion-topology")]
GROWN = Case("docs/examples/lange-grown.toml")
LANGE = [Case("lange-branched"), GROWN, GROWN.changed({"structure.thin_branches": "thicken"})]


def swirled(case: Case, degrees: float) -> Case:
    return case.changed({"cooling.swirl": degrees})


def over_the_floor(case: Case) -> Case:
    return case.changed({"cooling.floor": 10})


GROUPS = {
    "lange": LANGE,
    "sectors": [*SECTORS, THIN_DIAMOND, *ON_THE_BENCH.values()],
    "swirl": [swirled(*each) for each in SWIRLS],
    "rings": [over_the_floor(ring) for ring in (*RINGS, MORE_AIRFOILS)],
    "propulsion": PROPULSION,
}


def kept() -> dict[str, dict[str, str]]:
    if not TABLE.exists():
        return {}
    with TABLE.open(encoding="utf-8", newline="") as file:
        return {row["case"]: row for row in csv.DictReader(file, **TABS)}


def simulated(case: Case, key: str = "thermal_resistance_K_W") -> float:
    return float(kept()[str(case)][key])


def run(case: Case) -> dict[str, Any]:
    start = time.process_time()
    with announcing_to(None):
        result = ff.simulate(case.design())
    figures = {key: f"{value:.4g}" if (value := getattr(result, key)) else "" for key in KEPT}
    codes, seconds = " ".join(result.warning_codes), round(time.process_time() - start)
    return {"case": str(case), **figures, "warning_codes": codes, "seconds": seconds}


def keep(row: dict[str, Any]) -> None:
    rows = kept() | {row["case"]: row}
    with TABLE.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(row), **TABS)
        writer.writeheader()
        writer.writerows(rows[case] for case in sorted(rows))


def main() -> None:
    import paper_runs as module  # by its name, which a worker can import

    cases = [case for group in sys.argv[1:] or GROUPS for case in module.GROUPS[group] if str(case) not in kept()]
    for index, row in on_this_machine(module.run, cases, cores()):
        if isinstance(row, Lost):
            print(cases[index], "failed:", row.reason, flush=True)
        else:
            keep(row)
            print(*row.values(), flush=True)


if __name__ == "__main__":
    main()
