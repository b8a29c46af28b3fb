"""The table that opens a report of several parts. It marks the best in each row, or those that tie."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from finforge.pages.answers import how_big, will_it_print
from finforge.pages.entry import Entry
from finforge.result.estimates import MORE_IS_BETTER, Estimate, hot_spots, hottest, leaders
from finforge.result.labels import RATING
from finforge.support.digits import rounded, within
from finforge.support.errors import shown
from finforge.support.html import html_table
from finforge.support.table import labels_of


@dataclass(frozen=True, kw_only=True)
class _Contest:
    """A row in which the best is marked."""

    label: str
    unit: str
    estimate: Callable[[Entry], Estimate | None]
    more_is_better: bool = False


def _rated(key: str, uncertainty_key: str) -> _Contest:
    def estimate(entry: Entry) -> Estimate | None:
        record = entry.rating.to_dict() if entry.rating else {}
        if record.get(key) is None:
            return None
        return Estimate(record[key], record[key] * (record.get(uncertainty_key) or 0))

    label, unit = RATING[key]
    return _Contest(label=label, unit=unit, estimate=estimate, more_is_better=key in MORE_IS_BETTER)


_CONTESTS = (
    _Contest(label="mass", unit="g", estimate=lambda entry: Estimate(entry.part.metrics.mass_g)),
    _Contest(label="hottest", unit="°C", estimate=lambda entry: hottest(entry.rating) if entry.rating else None),
    _rated("thrust_to_weight", "thrust_uncertainty"),
    _rated("thermal_resistance_K_W", "resistance_uncertainty"),
    _rated("resistance_mass_gK_W", "resistance_uncertainty"),
    _rated("pressure_drop_Pa", "pressure_uncertainty"),
)


def comparison(entries: Sequence[Entry]) -> str:
    names = "".join(f"<th>{escape(entry.name)}</th>" for entry in entries)
    rows = [_row("size as built", "mm", [f"<td>{how_big(e).headline.removesuffix(' mm')}</td>" for e in entries])]
    for contest in _CONTESTS:
        estimates = {index: found for index, entry in enumerate(entries) if (found := contest.estimate(entry))}
        if estimates:
            rows.append(_row(contest.label, contest.unit, _cells(contest, estimates, len(entries))))
    limit_cells = [_limits_cell(entry) for entry in entries]
    if any(limit_cells):
        rows.append(_row("within its limits?", "", [cell or "<td>–</td>" for cell in limit_cells]))
    verdicts = [will_it_print(entry.design, entry.inspection) for entry in entries]
    rows.append(_row("will it print?", "", [f'<td class="{each.tone}">{each.headline}</td>' for each in verdicts]))
    table = f'<table id="comparison"><thead><tr><th></th>{names}</tr></thead><tbody>{"".join(rows)}</tbody></table>'
    return f'<div class="wide">{table}</div><p class="hint">{" ".join(_cautions(entries))}</p>'


def differences(entries: Sequence[Entry]) -> str:
    """A table of the keys in which their designs differ."""
    designs = [dict(_dotted(entry.design.given() | {"name": None})) for entry in entries]
    rows = []
    for key in dict.fromkeys(key for design in designs for key in design):
        values = [shown(design[key]) if key in design else "–" for design in designs]
        if len(set(values)) > 1:
            rows.append([key, *values])
    if not rows:
        return "<p>Their keys are the same.</p>"
    return f'<div class="wide">{html_table(["keys that differ", *(entry.name for entry in entries)], rows)}</div>'


def _dotted(table: Mapping[str, Any], heading: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, list | tuple) and value and isinstance(value[0], Mapping):
            value = dict(zip(labels_of(value), value, strict=True))
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{heading}{key}.")
        else:
            yield f"{heading}{key}", value


def _limits_cell(entry: Entry) -> str | None:
    rating = entry.rating
    if rating is None:
        return None
    if rating.within_limits is not None:
        return "<td>Yes</td>" if rating.within_limits else '<td class="bad">No</td>'
    if any(spot.margin is not None for spot in hot_spots(rating)):
        return '<td class="caution">No verdict</td>'
    return None


def _row(label: str, unit: str, cells: Sequence[str]) -> str:
    return f"<tr><th>{label} <small>{unit}</small></th>{''.join(cells)}</tr>"


def _cells(contest: _Contest, estimates: dict[int, Estimate], count: int) -> list[str]:
    as_printed = {
        index: each._replace(value=float(within(each.value, each.uncertainty))) for index, each in estimates.items()
    }
    if contest.more_is_better:
        as_printed = {index: each._replace(value=-each.value) for index, each in as_printed.items()}
    ahead = leaders(as_printed)
    mark = "best" if len(ahead) == 1 else "tie"
    cells = ["<td>–</td>"] * count
    for index, (value, uncertainty) in estimates.items():
        text = within(value, uncertainty)
        if uncertainty:
            text += f" <small>±{rounded(uncertainty, 2)}</small>"
        if index in ahead and len(estimates) > 1:
            cells[index] = f'<td class="{mark}"><mark>{mark}</mark> {text}</td>'
        else:
            cells[index] = f"<td>{text}</td>"
    return cells


def _cautions(entries: Sequence[Entry]) -> list[str]:
    cautions = ["Figures that differ from the best by less than their uncertainty are a tie."]
    coolings = [entry.design.cooling for entry in entries if entry.rating]
    if any(cooling != coolings[0] for cooling in coolings):
        cautions.append("<b>These parts are not cooled alike, so their ratings do not compare the parts alone.</b>")
    if warned := [escape(entry.name) for entry in entries if entry.rating and entry.rating.warnings]:
        cautions.append(f'See the <a href="#cooling">warnings</a> on {", ".join(warned)}.')
    return cautions
