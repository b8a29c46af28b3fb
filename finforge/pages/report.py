"""The page of a report. Everything that comes from a design is escaped."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

import tomlkit

from finforge.pages.answers import how_big, how_heavy, how_hot, will_it_print
from finforge.pages.comparison import comparison
from finforge.pages.duty_plots import duty_plots
from finforge.pages.entry import Entry
from finforge.pages.figures import curve_plots, surroundings_figure, topology_plots
from finforge.pages.flow_cuts import flow_plots
from finforge.pages.flow_maps import flow_maps, flow_maps_in_words
from finforge.pages.heat_maps import temperature_plots
from finforge.pages.scene import scene_of
from finforge.pages.shell import Page
from finforge.printability.proof import CAUTION, Proof
from finforge.result.labels import AS_PRINTED, LAYER, RATING, SOURCE, as_printed_cells, steady_marked, without_verdict
from finforge.result.rating import Rating
from finforge.support import progress
from finforge.support.html import notice_list
from finforge.support.labels import labelled_rows, metric_labels

_VIEW = """<div><div id="view"></div><div class="controls">
<label{hidden}>Part <select id="part">{options}</select></label>
<label><input type="checkbox" id="shroud" checked> Shroud</label>
<label><input type="checkbox" id="findings" checked> Findings</label>
<label><input type="checkbox" id="temperature" checked> Temperature</label>
<label><input type="checkbox" id="streamlines" checked> Streamlines, by
<select id="shading"><option>speed</option><option>temperature</option></select></label>
<label>Cut <input type="range" id="cut" min="0" step="1"></label>
<span class="hint">Drag to turn, scroll to zoom.</span>
</div></div>"""
_LITTLE_EVIDENCE = (
    '<p class="hint caption">These ranges rest on a few printed specimens and on assumptions, and no measured heatsink '
    "confirms them. The model's own uncertainty comes on top.</p>"
)


def write_report(path: Path, entries: Sequence[Entry]) -> None:
    page = Page(entries[0].name if len(entries) == 1 else f"{len(entries)} heatsinks compared")
    for entry in entries:
        progress.report(f"{entry.name}: preparing the 3D view")
        page.scenes.append(scene_of(entry, len(entries)))
    _add_opening(page, entries)
    _add_surroundings(page, entries)
    _add_cooling(page, entries)
    _add_printing(page, entries)
    _add_designs(page, entries)
    page.write(path)


def _add_opening(page: Page, entries: Sequence[Entry]) -> None:
    options = "".join(f"<option>{escape(entry.name)}</option>" for entry in entries)
    if len(entries) > 1:
        view = _VIEW.format(options=options, hidden="")
        page.add(f'<div class="compared"><div>{comparison(entries)}</div>{view}</div>')
        return
    (entry,) = entries
    heat, printing = how_hot(entry.design, entry.rating, entry.unrated), will_it_print(entry.design, entry.inspection)
    answers = "".join(answer.html() for answer in (how_big(entry), how_heavy(entry.part), heat, printing))
    view = _VIEW.format(options=options, hidden=" hidden")
    page.add(f'<div class="opening"><div class="answers">{answers}</div>{view}</div>')


def _add_surroundings(page: Page, entries: Sequence[Entry]) -> None:
    titles = [f"{entry.name} in its surroundings" for entry in entries] if len(entries) > 1 else ["In its surroundings"]
    page.add('<div class="pictures">', *map(surroundings_figure, entries, titles), "</div>")


def _add_cooling(page: Page, entries: Sequence[Entry]) -> None:
    page.add('<h2 id="cooling">How well will it cool?</h2>')
    pictures = []
    for entry in entries:
        name, rating = escape(entry.name), entry.rating
        if rating:
            page.add(f"<p><b>{name}</b>: {escape(rating.model)}. Source: {escape(rating.source)}.</p>")
            page.add(notice_list([*rating.warnings, *rating.notes]))
            if rating.maps:
                page.add(f"<p>{escape(flow_maps_in_words(rating))}</p>")
            plots = duty_plots(rating) + flow_maps(entry.design, rating)
            plots += flow_plots(entry.fields, entry.design) if entry.fields else []
            plots += temperature_plots(entry.part, rating, entry.fields)
            suffix = f" ({entry.name})" if len(entries) > 1 else ""
            pictures += [replace(plot, title=plot.title + suffix) for plot in plots]
        else:
            page.add(f"<p><b>{name}</b> is not rated: {escape(entry.unrated)}.</p>")
    page.add_plots(pictures)
    if any(entry.rating for entry in entries):
        records = [_record_of(entry.rating) if entry.rating else {} for entry in entries]
        ratings = [entry.rating for entry in entries if entry.rating]
        names = [entry.name for entry in entries]
        page.add('<div class="tables">', _table(names, records, steady_marked(RATING, ratings)))
        for entry, record in zip(entries, records, strict=True):
            for key, labels in (("sources", steady_marked(SOURCE, ratings)), ("layers", LAYER)):
                if listed := record.get(key):
                    corner = f"{key} of {entry.name}" if len(entries) > 1 else key
                    rows = [record | each for each in listed]  # the rating's uncertainty rounds them
                    page.add(_table([each["name"] for each in listed], rows, labels, corner))
        page.add(_as_printed_table(entries), "</div>")
    if any(entry.fields and entry.curves for entry in entries):
        page.add('<p class="hint">The curves come from the correlations, so they need not meet the figures above.</p>')
    page.add_plots([*curve_plots(entries), *(plot for entry in entries for plot in topology_plots(entry))])


def _as_printed_table(entries: Sequence[Entry]) -> str:
    records = [as_printed_cells(entry.rating) if entry.rating else {} for entry in entries]
    if not any(records):
        return ""
    labels = AS_PRINTED | {"printed_roughness": ("roughness, Ra", "µm")}  # the corner has the heading
    return f"<div>{_table([entry.name for entry in entries], records, labels, 'as printed')}{_LITTLE_EVIDENCE}</div>"


def _record_of(rating: Rating) -> dict[str, Any]:
    record = without_verdict(rating.to_dict(), is_tested=rating.is_tested)
    return record | {"sources": [without_verdict(source, is_tested=rating.is_tested) for source in record["sources"]]}


def _add_printing(page: Page, entries: Sequence[Entry]) -> None:
    page.add("<h2>Will it print?</h2>")
    for entry in entries:
        inspection = entry.inspection
        verdict = "passed" if inspection.passed else "failed"
        page.add(f'<p class="{verdict}"><b>{escape(entry.name)}</b> {escape(inspection.summary())}.</p><ul>')
        for finding in inspection.findings:
            page.add(f'<li class="{finding.level}"><b>{finding.level}</b> {escape(str(finding))}</li>')
        page.add("</ul>", notice_list(inspection.notes))
        if inspection.proof:
            page.add(_proof_section(inspection.proof))


def _proof_section(proof: Proof) -> str:
    headings = "".join(f"<th>{name}</th>" for name in ("place", "stress, MPa", "allowed, MPa", "used"))
    rows = [
        f"<tr><th>{stress.place}</th><td>{stress.stress_MPa:.1f}</td><td>{stress.allowed_MPa:.0f}</td>"
        f'<td class="{"bad" if stress.utilisation > 1 else ""}">{stress.utilisation:.0%}</td>'
        f'<td class="words">{stress.key}</td></tr>'
        for stress in proof.stresses
    ]
    head = f'<thead><tr>{headings}<th class="words">thickened by</th></tr></thead>'
    return (
        f'<p class="{"passed" if proof.passed else "failed"}"><b>The {escape(proof.summary())}.</b></p>'
        f'<div class="wide"><table id="proof">{head}<tbody>{"".join(rows)}</tbody></table></div>'
        f'<p class="hint">{escape(proof.basis())}. {escape(CAUTION[0].upper() + CAUTION[1:])}.</p>'
    )


def _add_designs(page: Page, entries: Sequence[Entry]) -> None:
    records = [entry.part.to_dict() for entry in entries]
    page.add(
        "<h2>Metrics</h2>",
        _table([entry.name for entry in entries], records, metric_labels(records)),
        "<h2>Design</h2>",
    )
    for entry, record in zip(entries, records, strict=True):
        opened = " open" if len(entries) == 1 else ""
        text = escape(tomlkit.dumps(record["design"]))
        page.add(f"<details{opened}><summary>{escape(entry.name)}</summary><pre>{text}</pre></details>")


def _table(
    names: Sequence[str], records: Sequence[Mapping[str, Any]], labels: Mapping[str, tuple[str, str]], corner: str = ""
) -> str:
    headings = "".join(f"<th>{escape(name)}</th>" for name in (corner, *names))
    rows = []
    for label, unit, *figures in labelled_rows(records, labels):
        cells = "".join(f"<td>{escape(figure)}</td>" for figure in figures)
        rows.append(f"<tr><th>{escape(label)} <small>{unit}</small></th>{cells}</tr>")
    return f'<div class="wide"><table><thead><tr>{headings}</tr></thead><tbody>{"".join(rows)}</tbody></table></div>'
