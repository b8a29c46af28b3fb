"""The four answers that open a report: how big, how heavy, how hot, and will it print."""

from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Literal

import numpy as np

from finforge.design.envelope import Disc, Ring, Sector
from finforge.design.model import Design
from finforge.design.solid import Solid
from finforge.fittings.ports import Ports
from finforge.pages.entry import Entry
from finforge.part.part import Part
from finforge.printability.inspection import Inspection
from finforge.result.estimates import HotSpot, clears_its_uncertainty, hot_spots, hottest
from finforge.result.labels import as_printed_cells
from finforge.result.rating import Rating
from finforge.support.digits import percent, rounded, within
from finforge.support.notices import Level, has_code

Tone = Literal["plain", "good", "caution", "bad"]
_EXAMPLE_WATTS = 10


@dataclass(frozen=True, kw_only=True)
class Answer:
    question: str
    headline: str
    detail: str
    tone: Tone = "plain"

    def html(self) -> str:
        return (
            f'<div class="answer {self.tone}"><h3>{self.question}</h3>'
            f"<strong>{escape(self.headline)}</strong><p>{escape(self.detail)}</p></div>"
        )


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count} {noun}s"


def how_big(entry: Entry) -> Answer:
    sides = " × ".join(f"{round(side, 1):g}" for side in np.ptp(entry.standing_bounds, axis=1))
    detail = f"As it stands in the machine. It is {_shape_in_words(entry.design)}."
    return Answer(question="How big?", headline=f"{sides} mm", detail=detail)


def _shape_in_words(design: Design) -> str:
    envelope, structure = design.envelope, design.structure.kind
    if isinstance(envelope, Solid):
        shape = f"the solid in {Path(envelope.file).name}" if isinstance(envelope.file, str) else "your own solid"
        return (
            f"{shape}, as it is drawn"
            if envelope.fill is None
            else f"{shape}; the structure of its fill is {structure}"
        )
    if isinstance(envelope, Ring):
        shape = f"a ring with a bore of Ø{2 * envelope.bore_radius:g}"
    elif isinstance(envelope, Sector):
        shape = f"{envelope.angle:g}° of a ring with a bore of Ø{2 * envelope.bore_radius:g}"
    else:
        shape = f"a disc of Ø{envelope.diameter:g}" if isinstance(envelope, Disc) else "a plate"
    if design.cutout:
        shape += f" with {counted(len(design.cutout), 'cut-out')}"
    if design.ports and design.ports.path in ("serpentine", "helix"):
        shape += f", and has {_path_in_words(design.ports)}"
    return f"{shape}; " + ("its passages are plain" if structure == "none" else f"its structure is {structure}")


def _path_in_words(ports: Ports) -> str:
    assert ports.passes
    if ports.path == "serpentine":
        return f"a serpentine of {ports.passes} passes"
    return f"a {'double ' if ports.together else ''}helix of {counted(ports.passes, 'turn')}"


def how_heavy(part: Part) -> Answer:
    mass, copies = part.metrics.mass_g, part.design.envelope.copies
    material = part.design.material
    detail = f"In {material.name}."
    if material.heat_treatment:
        detail += f" Heat treatment: {material.heat_treatment}."
    if copies != 1:
        detail += f" The whole ring is {rounded(copies * mass)} g."
    return Answer(question="How heavy?", headline=f"{rounded(mass)} g", detail=detail)


def how_hot(design: Design, rating: Rating | None, unrated: str = "") -> Answer:
    """`unrated` is why there is no rating."""
    cooling = design.cooling
    if not (rating and cooling):
        return Answer(question="How hot?", headline="Not rated", detail=f"{unrated}.", tone="caution")
    spots = hot_spots(rating)
    if not rating.is_tested:
        return _untested(rating)
    if estimate := hottest(rating):
        headline = f"{estimate.value:.0f} °C"
        if round(estimate.uncertainty):
            headline += f" ± {estimate.uncertainty:.0f}"
        sentences = [
            *_of_the_spots(spots),
            *_over_time(rating),
            *_cautions(rating),
            *_assumptions(design, rating),
            f"The heatsink gives {_resistance(rating)}.",
        ]
    elif rating.drive_winding_C is not None:
        headline = f"{rating.drive_winding_C:.0f} °C"
        sentences = [f"In the winding. The heatsink gives {_resistance(rating)}."]
    elif rating.temperature_rise_K is not None:
        headline = f"{cooling.ambient + rating.temperature_rise_K:.0f} °C"
        sentences = [f"At the mounting face, in air at {cooling.ambient:g} °C: {_resistance(rating)}."]
    else:
        headline = _resistance(rating)
        rise = rounded(_EXAMPLE_WATTS * rating.thermal_resistance_K_W, 2)
        sentences = [f"Each {_EXAMPLE_WATTS} W warms the mounting face by {rise} K."]
    if rating.thrust_to_weight and rating.thrust_N and rating.drive_current_A:
        sentences.append(
            f"The drive holds {rounded(rating.drive_current_A)} A and {rounded(rating.thrust_N)} N: "
            f"{rounded(rating.thrust_to_weight)} times its weight."
        )
    if rating.pressure_drop_Pa:
        sentences.append(f"Pressure drop {rounded(rating.pressure_drop_Pa, 2)} Pa.")
    sentences.append("By simulation." if getattr(rating, "fields", None) else "By correlation.")
    sentences += _as_printed(rating)
    if rating.warnings:
        sentences.append(f"See {counted(len(rating.warnings), 'warning')} below.")
    return Answer(question="How hot?", headline=headline, detail=" ".join(sentences), tone=_tone(rating, spots))


def _as_printed(rating: Rating) -> list[str]:
    if not (rating.as_printed and rating.as_printed.roughness_um):
        return []
    cells = as_printed_cells(rating)
    heat = f"{cells['printed_hottest']} °C" if "printed_hottest" in cells else f"{cells['printed_resistance']} K/W"
    return [f"As printed, perhaps {heat} and {cells['printed_pressure']} Pa, on little evidence."]


def _untested(rating: Rating) -> Answer:
    reason = next(warning for warning in rating.warnings if warning.level == Level.UNTESTED)
    estimate = hottest(rating)
    guide = f"{estimate.value:.0f} °C" if estimate else f"{rounded(rating.thermal_resistance_K_W, 2)} K/W"
    detail = f"{reason[0].upper()}{reason[1:]}. As a rough guide only, {guide}."
    if len(rating.warnings) > 1:
        detail += f" See {counted(len(rating.warnings), 'warning')} below."
    return Answer(question="How hot?", headline="No verdict", detail=detail, tone="caution")


def _of_the_spots(spots: list[HotSpot]) -> list[str]:
    """The hottest need not be the nearest to its limit."""
    warmest = max(spots, key=lambda spot: spot.celsius)
    margins = {spot: spot.margin for spot in spots if spot.margin is not None}
    if not margins:
        return [f"At {warmest.name}."]
    nearest = min(margins, key=margins.__getitem__)
    margin = f"{rounded(abs(margins[nearest]), 2)} K {'over' if nearest.is_too_hot else 'under'} its limit"
    if nearest is warmest:
        return [f"At {warmest.name}, {margin}."]
    return [f"At {warmest.name}; {nearest.name} is {margin}."]


def _over_time(rating: Rating) -> list[str]:
    if not rating.duty:
        return []
    run = "into each cycle, once it is periodic" if rating.is_periodic else "after a cold start"
    sentences = [f"That is the greatest over time, {rounded(rating.max_at_s)} s {run}."]
    if rating.time_to_limit_s is not None:
        sentences.append(f"From cold, a limit is passed after {rounded(rating.time_to_limit_s)} s.")
    return sentences


def _cautions(rating: Rating) -> list[str]:
    """What the headline's one figure leaves out."""
    if rating.hot_spot_C is not None:
        return ["The ± is the heatsink's alone; the stator's own model may be much further off."]
    peaks = [spot.celsius + spot.peak_excess for spot in hot_spots(rating) if spot.peak_excess]
    return [f"That is its mean; the hottest point is {peak:.0f} °C." for peak in peaks]


def _assumptions(design: Design, rating: Rating) -> list[str]:
    """Defaults that flatter a part, and can reverse its verdict."""
    assumed = []
    if has_code(rating.notes, "open-tips"):
        assumed.append("a duct that fits close")
    if any(not source.own_resistance for source in design.source):
        assumed.append("no contact resistance")
    return [f"It assumes {' and '.join(assumed)}."] if assumed else []


def _tone(rating: Rating, spots: list[HotSpot]) -> Tone:
    if rating.within_limits is False:
        return "bad"
    if rating.warnings:
        return "caution"
    if all(spot.margin is None for spot in spots):
        return "plain"
    return "good" if clears_its_uncertainty(rating) else "caution"


def _resistance(rating: Rating) -> str:
    fraction = rating.resistance_uncertainty
    resistance = rating.thermal_resistance_K_W
    if not fraction:
        return f"{rounded(resistance)} K/W"
    return f"{within(resistance, fraction * resistance)} K/W ± {percent(fraction)}"


def will_it_print(design: Design, inspection: Inspection) -> Answer:
    question = "Will it print?"
    if not inspection.passed:
        fault = next(finding.message for finding in inspection.findings if finding.level == "error")
        headline = "Yes, but too weak" if inspection.is_only_too_weak else "No"
        return Answer(question=question, headline=headline, detail=f"{fault[0].upper()}{fault[1:]}.", tone="bad")
    detail = f"It {inspection.summary()}."
    if design.ports:
        detail += " The coolant has no leak."
    if proof := inspection.proof:
        detail += f" By an estimate, it holds its {proof.pressure_bar:g} bar."
    if inspection.trapped_supports:
        return Answer(question=question, headline="Yes, but supports stay inside", detail=detail, tone="caution")
    if inspection.findings:
        headline = f"Yes, with {counted(len(inspection.findings), 'warning')}"
        return Answer(question=question, headline=headline, detail=detail, tone="caution")
    return Answer(question=question, headline="Yes", detail=detail, tone="good")
