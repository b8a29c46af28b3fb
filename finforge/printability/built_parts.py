"""The check of a part that we built. Its design tells sizes that facets blur, and the key behind each finding."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from finforge.design.layout import mounting_of, region_of
from finforge.design.least_sizes import Shortfall, shortfalls
from finforge.design.process import Limits, Process
from finforge.design.solid import Solid
from finforge.geometry.channel import Array
from finforge.geometry.triangles import Mesh
from finforge.orientation.direction import best_direction
from finforge.orientation.narrows import TAPER, Narrows, narrow_air
from finforge.orientation.probe import Probe
from finforge.part.part import Part, build
from finforge.printability.finding import Finding, place
from finforge.printability.inspection import Inspection, inspect, passages_of, with_key
from finforge.printability.keys import SolidKeys, key_finder
from finforge.printability.proof_pressure import overstress, proof_of
from finforge.printability.solidity import stray_shells, suspect_units
from finforge.printability.standing import too_large
from finforge.printability.thickness import narrow_gaps, thin_metal
from finforge.printability.tightness import Coolant, coolant_in, coolant_of_solid
from finforge.support import progress
from finforge.support.errors import BuildError, DesignError

_FINE_ENOUGH = 0.05  # of the least limit: the facets of such a tolerance are within what the measure allows for
_MOST_TRIED = 5000  # points of a solid, for one that is on its structure
_KIND_OF = {"wall": "thin_wall", "strut": "thin_strut", "gap": "narrow_gap"}


class PartCheck:
    """Walls and gaps are measured once, for both the quick `errors` and the whole `inspection`."""

    def __init__(self, part: Part, process: Process | None = None) -> None:
        process = process or part.design.process
        self.part, self.design, self.region = part, part.design, region_of(part.design)
        self.channel = self.region.channel
        self.solid = part.design.envelope if isinstance(part.design.envelope, Solid) else None
        self.up = process.up
        self.limits = process.limits(part.design.material.name)
        self.key_at = key_finder(self.design)
        self.proof = proof_of(self.design)
        self.probe = Probe(part.mesh)
        progress.report("measuring walls and gaps")
        self.passages = passages_of(self.probe, self.limits)
        self.notes: list[str] = []
        self.coolant = self._coolant()
        self.known = [*self._units(), *self._pockets(), *self._tightness(), *self._sizes()]
        self.known += overstress(self.design, self.proof)

    def inspection(self) -> Inspection:
        inspection = inspect(
            self.design.name,
            self.probe,
            self.passages,
            self.known,
            limits=self.limits,
            chosen=self.up,
            key_at=self.key_at,
            shaped_for=self.design.shaped_for,
        )
        notes = list(self.notes)
        if self.coolant and (shown := self.coolant.note(inspection.findings)):
            notes.append(shown)
        return replace(inspection, notes=tuple(notes), proof=self.proof)

    def errors(self) -> list[Finding]:
        """Those of the inspection, without the time that its warnings and advice take."""
        found = list(self.known)
        oversize = too_large(self.probe, np.array([0.0, 0.0, 1.0]) if self.up is None else self.up, self.limits)
        if oversize and self.up is None:
            oversize = too_large(self.probe, best_direction(self.probe, self.limits), self.limits)
        if oversize:
            found.append(oversize)
        return [with_key(finding, self.key_at) for finding in found if finding.level == "error"]

    def _coolant(self) -> Coolant | None:
        part, ports = self.part, self.design.ports
        if ports is None:
            return None
        progress.report("following the coolant")
        if self.solid:
            return coolant_of_solid(part.mesh, self.design, self.limits)
        manifold = mounting_of(self.design).manifold
        assert manifold
        return coolant_in(part.mesh, part._blueprint, manifold.size.diameter, self.limits)

    def _units(self) -> list[Finding]:
        if not self.solid or not self.solid.assumes_units:
            return []
        suspicion = suspect_units(self.probe.mesh, assumed=True, mend='set envelope.units = "{}"')
        return [replace(suspicion, key=Solid.key_path("units"))] if suspicion else []

    def _tightness(self) -> tuple[Finding, ...]:
        return self.coolant.findings if self.coolant else ()

    def _pockets(self) -> list[Finding]:
        """The build has shown the mesh to be closed, and counted its pockets. Only a solid may be in pieces."""
        return list(stray_shells(self.probe.mesh)) if self.solid or self.part.metrics.sealed_pockets else []

    def _sizes(self) -> list[Finding]:
        """What the rays find, and any size that the design gives under its limit, however slightly."""
        found = self._measured()
        blamed = {finding.key for finding in found if finding.level == "error"}
        for shortfall in shortfalls(self.design, self.limits):
            if shortfall.is_built_so and shortfall.key not in blamed and not self._is_blade(shortfall):
                found.append(self._declared(shortfall))
        return found

    def _measured(self) -> list[Finding]:
        tolerance = self.design.mesh.tolerance
        fine = round(_FINE_ENOUGH * min(self.limits.min_wall, self.limits.min_strut, self.limits.min_gap), 4)
        if tolerance <= fine or (self.solid and self.solid.fill is None):  # a file has only its facets
            return list(self._under(self.probe, self.limits, self.passages))
        if not any(self._under(self.probe, _moved(self.limits, 2 * tolerance))):
            return []
        progress.report("measuring walls and gaps on a finer mesh")
        try:
            finer = build(self.design.replace({"mesh.tolerance": fine})).mesh
        except (DesignError, BuildError):
            self.notes.append(f"walls and gaps are measured only to within {2 * tolerance:g} mm, by mesh.tolerance")
            return list(self._under(self.probe, _moved(self.limits, -2 * tolerance)))
        self.notes.append(
            f"walls and gaps are measured at mesh.tolerance = {fine:g}; export with that too, "
            f"as facets of {tolerance:g} can make them thinner"
        )
        return [
            replace(finding, faces=_nearest_faces(finer.subset(finding.faces), self.probe.mesh))
            for finding in self._under(Probe(finer), self.limits)
        ]

    def _under(self, probe: Probe, limits: Limits, air: Narrows | None = None) -> Iterator[Finding]:
        yield from thin_metal(probe, limits, self.key_at)
        yield from narrow_gaps(probe, air or narrow_air(probe, limits.min_gap), limits, self.key_at)

    def _is_blade(self, shortfall: Shortfall) -> bool:
        if shortfall.root is None:
            return False
        return shortfall.root - shortfall.size > 2 * self.channel.height * math.tan(math.radians(TAPER) / 2)

    def _declared(self, shortfall: Shortfall) -> Finding:
        channel = self.channel
        if shortfall.key == "envelope.base":
            height = -channel.base / 2
        elif shortfall.key.startswith("frame."):
            height = -(channel.base + channel.depth) / 2
        elif shortfall.key == "envelope.shroud" or shortfall.root is not None:
            height = channel.height
        else:
            height = channel.height / 2
        wanted = channel.place(channel.width / 2, height, channel.length / 2)
        points = self.probe.samples.points
        if self.solid:
            points = points[:: 1 + len(points) // _MOST_TRIED]
            is_structure = SolidKeys(self.design).is_structure(points)
            points = points[is_structure] if is_structure.any() else points
        offsets = channel.locate(self.region.placement.to_channel(points)) - channel.locate(wanted)
        return Finding(
            kind=_KIND_OF[shortfall.what],
            message=f"{shortfall.what} of {shortfall.size:g} mm, under the minimum of {shortfall.least:g}",
            size=shortfall.size,
            unit="mm",
            location_mm=place(points[np.linalg.norm(offsets, axis=1).argmin()]),
            key=shortfall.key,
        )


def _moved(limits: Limits, by: float) -> Limits:
    wall, strut, gap = (max(size + by, 1e-3) for size in (limits.min_wall, limits.min_strut, limits.min_gap))
    return replace(limits, min_wall=wall, min_strut=strut, min_gap=gap)


def _nearest_faces(marked: Mesh, mesh: Mesh) -> Array:
    from scipy.spatial import KDTree  # slow to load, and few parts need it

    _, nearest = KDTree(mesh.centres).query(marked.centres)
    return np.unique(nearest)
