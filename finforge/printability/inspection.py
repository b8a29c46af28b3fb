"""All the checks on one mesh, and their answer."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np

from finforge.design.process import Limits, direction_name
from finforge.geometry.channel import Array
from finforge.orientation.narrows import Narrows, narrow_air
from finforge.orientation.probe import Probe
from finforge.printability.finding import KINDS, Finding, KeyFinder, place
from finforge.printability.powder import narrow_exits
from finforge.printability.proof import Proof
from finforge.printability.slenderness import slender_walls
from finforge.printability.standing import standing_findings
from finforge.support import progress
from finforge.support.html import html_table, notice_list

_EXIT_SLACK = 0.9  # a passage nearly as wide as the limit is no narrow exit


@dataclass(frozen=True)
class Inspection:
    """The answer to "will it print?"."""

    name: str
    findings: tuple[Finding, ...]
    limits: Limits
    direction: tuple[float, ...]
    """The part's direction that points up in the machine."""
    best_direction: tuple[float, ...]
    notes: tuple[str, ...] = ()
    """What was left out of the check, or measured in another way."""
    parts: tuple["Inspection", ...] = ()
    """For a file of several parts, each one's answer. `findings` then has all; the directions are the first's."""
    proof: Proof | None = None
    """The stresses at `ports.proof_pressure`, if the design gives one."""

    @property
    def passed(self) -> bool:
        """Warnings do not fail a part."""
        return not any(finding.level == "error" for finding in self.findings)

    @property
    def is_only_too_weak(self) -> bool:
        """Whether its one error is that of the proof pressure."""
        return {finding.kind for finding in self.findings if finding.level == "error"} == {"overstress"}

    @property
    def trapped_supports(self) -> float:
        """mm² of overhang inside the part."""
        return sum(finding.size for finding in self.findings if finding.kind == "internal_support")

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "passed": self.passed,
            "findings": [finding.to_dict() for finding in self.findings],
            "direction": list(self.direction),
            "best_direction": list(self.best_direction),
            "notes": list(self.notes),
            "parts": [part.to_dict() for part in self.parts],
            "process": self.limits.to_dict(),
            **({"proof": self.proof.to_dict()} if self.proof else {}),
        }

    def __str__(self) -> str:
        """As `finforge check` prints it."""
        details = [*(f"note: {note}" for note in self.notes), *(self.proof.lines() if self.proof else ())]
        return "\n".join([*self._verdict_lines(), *(f"  {line}" for line in details)])

    def _repr_html_(self) -> str:
        """For a notebook."""
        rows = [[each.level, each.kind, f"{each.part}: {each}" if each.part else str(each)] for each in self.findings]
        table = html_table(["", "kind", "finding"], rows) if rows else ""
        details = notice_list(self.notes) + (self.proof._repr_html_() if self.proof else "")
        return f"<p><b>{escape(self.name)}</b> {escape(self.summary())}.</p>{table}{details}"

    def _verdict_lines(self) -> list[str]:
        if self.parts:
            details = [line for part in self.parts for line in part._verdict_lines()]
        else:
            details = [f"{finding.level}: {finding}" for finding in self.findings]
        return [f"{self.name}: {self.summary()}", *(f"  {line}" for line in details)]

    def summary(self) -> str:
        kinds = {finding.kind for finding in self.findings}
        if self.parts:
            passing = sum(part.passed for part in self.parts)
            return f"{passing} of its {len(self.parts)} parts will print on the {self.limits.machine}"
        if any(finding.kind == "units" and finding.level == "error" for finding in self.findings):
            return "cannot be checked until its units are known"
        if self.is_only_too_weak:
            verdict = "will print, but is NOT strong enough for its proof pressure,"
        elif not self.passed:
            verdict = "will NOT print as it is"
        elif self.trapped_supports:
            verdict = (
                f"will print, but with {self.trapped_supports:,.0f} mm² of overhang whose supports cannot be removed,"
            )
        elif kinds & {"overhang", "island"}:
            verdict = "will print, but may need supports,"
        else:
            verdict = "will print"
        text = f"{verdict} on the {self.limits.machine}, built along {direction_name(self.direction)}"
        if self.best_direction != self.direction:
            gain = "fits" if "build_volume" in kinds else "needs less support"
            text += f"; it {gain} along {direction_name(self.best_direction)}"
        return text


def of_several(name: str, parts: list[Inspection]) -> Inspection:
    findings = tuple(replace(finding, part=part.name) for part in parts for finding in part.findings)
    return replace(parts[0], name=name, findings=findings, parts=tuple(parts))


def passages_of(probe: Probe, limits: Limits) -> Narrows:
    """The air that is too narrow to stay open, or to let powder out."""
    return narrow_air(probe, max(limits.min_gap, _EXIT_SLACK * limits.powder_exit))


def inspect(
    name: str,
    probe: Probe,
    passages: Narrows,
    known: Iterable[Finding],
    *,
    limits: Limits,
    chosen: Array | None,
    key_at: KeyFinder,
    shaped_for: Array | None = None,
) -> Inspection:
    """Adds the checks of powder, support and slenderness to the `known` findings of solidity and size."""
    found = list(known)
    if not any(finding.kind == "open_mesh" for finding in found):
        progress.report("following the powder out")
        found += narrow_exits(probe, passages, limits)
    standing, up, best = standing_findings(probe, limits, chosen, key_at, shaped_for)
    found += slender_walls(probe, up, limits)
    findings = [with_key(finding, key_at) for finding in found] + standing
    findings.sort(key=lambda finding: list(KINDS).index(finding.kind))
    return Inspection(
        name=name, findings=tuple(findings), limits=limits, direction=place(up), best_direction=place(best)
    )


def with_key(finding: Finding, key_at: KeyFinder) -> Finding:
    return replace(finding, key=finding.key or key_at(finding.kind, np.array(finding.location_mm)))
