"""Sets `rate` beside the runs of scripts/closure_runs/ that no fit has seen, for docs/accuracy/closures.md.

Run it from the top of the checkout. It takes a minute, and at first five more, to fit the closures of the own cells.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from statistics import median
from typing import NamedTuple

from closure_fit import group_of
from closure_runs import design_in, rows_of
from validation import fill, table

import finforge as ff

RESISTANCE_TARGET, PRESSURE_TARGET = 0.15, 0.2
GROUP_NAMES = {
    "pins": "round pins and airfoils",
    "long-pins": "long pins",
    "struts": "struts and skeletons",
    "sheets": "sheets and plates",
}


class Miss(NamedTuple):
    rated: float
    simulated: float
    stated: float

    @property
    def fraction(self) -> float:
        return self.rated / self.simulated - 1

    @property
    def is_covered(self) -> bool:
        return abs(self.simulated / self.rated - 1) <= self.stated


class Case(NamedTuple):
    family: str
    design: ff.Design
    resistance: Miss
    pressure: Miss | None


def cases_of(series: str, changes: dict[str, object] | None = None) -> Iterator[Case]:
    for row in rows_of(series):
        design = design_in(row).replace(changes or {})
        rating, pressure = ff.rate(design), None
        resistance = Miss(
            rating.thermal_resistance_K_W, float(row["thermal_resistance_K_W"]), rating.resistance_uncertainty or 0
        )
        if isinstance(design.cooling, ff.Flow):
            pressure = Miss(rating.pressure_drop_Pa, float(row["pressure_drop_Pa"]), rating.pressure_uncertainty or 0)
        yield Case(row["family"], design, resistance, pressure)


def summary(misses: list[Miss], target: float) -> Iterator[object]:
    yield f"{median(abs(miss.fraction) for miss in misses):.0%}"
    yield f"{max((miss.fraction for miss in misses), key=abs):+.0%}"
    yield sum(abs(miss.fraction) <= target for miss in misses)
    yield sum(miss.is_covered for miss in misses) if misses[0].stated else ""


def row(name: str, cases: Iterable[Case]) -> tuple:
    cases = list(cases)
    pressures = [case.pressure for case in cases if case.pressure]
    in_pressure = summary(pressures, PRESSURE_TARGET) if pressures else [""] * 4
    return name, len(cases), *summary([case.resistance for case in cases], RESISTANCE_TARGET), *in_pressure


def rows_by(cases: list[Case], name_of: Callable[[Case], str]) -> Iterator[tuple]:
    groups = defaultdict(list)
    for case in cases:
        groups[name_of(case)].append(case)
    return (row(name, members) for name, members in groups.items())


def ducted_rows() -> Iterator[tuple]:
    cases = list(cases_of("test"))
    yield from rows_by(cases, lambda case: GROUP_NAMES.get(group_of(case.family) or "", "fins"))
    yield from rows_by(cases, lambda case: f"in {case.design.cooling.fluid or 'air'}")
    yield row("**all**", cases)
    yield row('all, by `model = "published"`', cases_of("test", {"cooling.model": "published"}))


def other_rows() -> Iterator[tuple]:
    yield row("in a stream", cases_of("stream-test"))
    yield row("upright in still air", cases_of("still-test"))
    yield row("own cells, by their group's closure", cases_of("own-test"))
    yield row("own cells, with `own_closure`", cases_of("own-test", {"cooling.own_closure": True}))


def main() -> None:
    head = "designs;count;K/W: median miss;worst;within 15%;within the stated;Pa: median miss;worst;within 20%;within the stated"  # noqa: E501
    tables = {"ducted": table(head, ducted_rows()), "others": table(head, other_rows())}
    print(*tables.values(), sep="\n")
    fill("accuracy/closures.md", **tables)


if __name__ == "__main__":
    main()
