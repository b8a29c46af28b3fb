"""Whether the coolant of a part with ports has those two openings and no other, and a way between them.

The metal is taken from a room that ends inside the walls all round. Where the coolant still meets the room's own
boundary, it is open to the outside.
"""

from dataclasses import dataclass

import numpy as np

from finforge.design.process import Limits
from finforge.geometry.channel import Array
from finforge.geometry.primitives import Blueprint, PortFace
from finforge.geometry.triangles import Mesh, components
from finforge.mesh.fluid_surfaces import air_mesh, on_port_face
from finforge.printability.finding import Finding, place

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
        findings.append(_barred(blueprint, float(space.volumes[np.isin(shell, shell[inlet])].sum())))
    if diameter < limits.powder_exit:
        findings.append(_narrow_port(blueprint.inlet, diameter, limits))
    return Coolant(float(space.volumes[is_coolant].sum()), tuple(findings))


def _leaks(space: Mesh, is_open: Array) -> list[Finding]:
    if space.areas[is_open].sum() < _LEAST_LEAK:
        return []
    openings = space.subset(is_open)
    opening = components(len(openings.vertices), *openings.edges)[openings.faces[:, 0]]
    areas = np.bincount(opening, openings.areas)
    leak = Finding(
        kind="leak",
        message=f"the coolant is open to the outside over {areas.sum():.3g} mm² besides its ports",
        size=float(areas.sum()),
        unit="mm²",
        location_mm=place(openings.centres[opening == areas.argmax()].mean(axis=0)),
        places=int((areas >= _LEAST_LEAK / len(areas)).sum()),
    )
    return [leak]


def _barred(blueprint: Blueprint, reached: float) -> Finding:
    channel = blueprint.channel
    return Finding(
        kind="no_passage",
        message=f"no way leads from port to port: the inlet reaches only {reached / 1000:.3g} mL",
        size=reached,
        unit="mm³",
        location_mm=place(channel.place(channel.width / 2, channel.height / 2, channel.length / 2)),
    )


def _narrow_port(port_face: PortFace, diameter: float, limits: Limits) -> Finding:
    return Finding(
        kind="narrow_port",
        message=f"all the powder must leave by ports of {diameter:g} mm, and it needs {limits.powder_exit:g}",
        size=diameter,
        unit="mm",
        location_mm=place(port_face.centre),
        key="ports.diameter",
    )
