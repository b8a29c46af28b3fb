"""Whether the coolant of a part with ports has those two openings and no other, and a way between them.

For ports that we built, the metal is taken from a room that ends inside the walls all round. Where the coolant still
meets the room's own boundary, it is open to the outside. A solid's passage is found by `solids/passage.py`.
"""

from dataclasses import dataclass, replace

import numpy as np

from finforge.design.layout import survey_of
from finforge.design.model import Design
from finforge.design.process import Limits
from finforge.geometry.channel import Array
from finforge.geometry.primitives import Blueprint
from finforge.geometry.triangles import Mesh, components
from finforge.mesh.fluid_surfaces import air_mesh, on_port_face
from finforge.printability.finding import Finding, place
from finforge.printability.keys import DRAWN
from finforge.solids.passage import LeakError, NoPassageError, passage_of
from finforge.support.errors import DesignError

_LEAST_LEAK = 1e-4  # mm²: less is a sliver of the boolean


@dataclass(frozen=True)
class Coolant:
    """The space that the ports open into."""

    volume: float
    findings: tuple[Finding, ...]

    def note(self, found: tuple[Finding, ...]) -> str | None:
        """What was shown, if all is well. `found` is all that the check found, the powder's way out among it."""
        if self.findings:
            return None
        millilitres = self.volume / 1000
        shown = f"no leak: the coolant fills one space of {millilitres:.3g} mL, whose only openings are the two ports"
        if any(finding.kind in ("narrow_exit", "sealed_pocket", "narrow_gap") for finding in found):
            return shown
        return f"{shown}; powder can leave by them"


def coolant_in(metal: Mesh, blueprint: Blueprint, diameter: float, limits: Limits) -> Coolant:
    """`metal` is the finished part, with its holes drilled, and `diameter` that of its ports."""
    assert blueprint.inlet and blueprint.outlet
    space, is_wall = air_mesh(blueprint, Mesh(metal.vertices.astype(float), metal.faces), (0.0, 0.0))
    shell = space.shells()[space.faces[:, 0]]
    inlet, outlet = (on_port_face(space, port_face) & ~is_wall for port_face in (blueprint.inlet, blueprint.outlet))
    is_coolant = np.isin(shell, shell[inlet | outlet])  # a screw's hole through a pillar is a space of its own

    findings = _leaks(space, is_coolant & ~(is_wall | inlet | outlet))
    if not np.isin(shell[inlet], shell[outlet]).any():
        channel = blueprint.channel
        middle = channel.place(channel.width / 2, channel.height / 2, channel.length / 2)
        findings.append(_barred(middle, float(space.volumes[np.isin(shell, shell[inlet])].sum())))
    if diameter < limits.powder_exit:
        findings.append(_narrow_port(blueprint.inlet.centre, diameter, limits))
    return Coolant(float(space.volumes[is_coolant].sum()), tuple(findings))


def coolant_of_solid(metal: Mesh, design: Design, limits: Limits) -> Coolant:
    """`metal` has its fill, if any. A port whose point is in no opening is wrong input, and raises DesignError."""
    assert design.ports
    points = np.array(design.ports.inlet), np.array(design.ports.outlet)
    try:
        passage = passage_of(metal, *points)
    except LeakError as leak:
        return Coolant(0.0, (replace(_leak(leak.location, leak.area, leak.places), key=DRAWN),))
    except NoPassageError as barred:
        survey, structure = survey_of(design), design.structure
        key = (
            structure.key_path(structure.gap_key) if survey.fill and _has_passage(survey.metal.mesh, *points) else DRAWN
        )
        return Coolant(barred.volume, (replace(_barred(barred.location, barred.volume), key=key),))
    wider = max(passage.inlet, passage.outlet, key=lambda opening: opening.area)
    if wider.diameter < limits.powder_exit:
        narrow = _narrow_port(wider.centre, round(wider.diameter, 2), limits)
        return Coolant(passage.volume, (replace(narrow, key=DRAWN),))
    return Coolant(passage.volume, ())


def _has_passage(metal: Mesh, inlet: Array, outlet: Array) -> bool:
    try:
        passage_of(metal, inlet, outlet)
    except DesignError:
        return False
    return True


def _leaks(space: Mesh, is_open: Array) -> list[Finding]:
    if space.areas[is_open].sum() < _LEAST_LEAK:
        return []
    openings = space.subset(is_open)
    opening = components(len(openings.vertices), *openings.edges)[openings.faces[:, 0]]
    areas = np.bincount(opening, openings.areas)
    location = openings.centres[opening == areas.argmax()].mean(axis=0)
    return [_leak(location, float(areas.sum()), int((areas >= _LEAST_LEAK / len(areas)).sum()))]


def _leak(location: Array, area: float | None, places: int) -> Finding:
    extent = f" over {area:.3g} mm²" if area else ""
    return Finding(
        kind="leak",
        message=f"the coolant is open to the outside{extent} besides its ports",
        size=area or 0.0,
        unit="mm²",
        location_mm=place(location),
        places=places,
    )


def _barred(location: Array, reached: float) -> Finding:
    return Finding(
        kind="no_passage",
        message=f"no way leads from port to port: the inlet reaches only {reached / 1000:.3g} mL",
        size=reached,
        unit="mm³",
        location_mm=place(location),
    )


def _narrow_port(centre: Array, diameter: float, limits: Limits) -> Finding:
    return Finding(
        kind="narrow_port",
        message=f"all the powder must leave by ports of {diameter:g} mm, and it needs {limits.powder_exit:g}",
        size=diameter,
        unit="mm",
        location_mm=place(centre),
        key="ports.diameter",
    )
