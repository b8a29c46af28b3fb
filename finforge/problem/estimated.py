"""The core of a part with fittings or an irregular outline, estimated without its mesh.

The part is built once with a few thin pins in it. Another structure then changes each of its areas, volumes and masses
by as much as it changes those of the plain channel, times the share of that channel which is filled. Support ribs and
the repair of slits are left out.
"""

import json
from dataclasses import dataclass, fields, replace

from finforge.design.envelope import Disc, Plate
from finforge.design.layout import channel_of, mounting_of
from finforge.design.model import Design
from finforge.part.metrics import Metrics
from finforge.part.part import Part, build
from finforge.part.unit_cells import can_estimate, from_unit_cells
from finforge.problem.core import Core
from finforge.problem.equivalent import with_true_shape
from finforge.problem.setup import core_of, measured_core
from finforge.problem.true_shape import whole_part_of
from finforge.problem.whole_part import WholePart
from finforge.structures.base import Drawn
from finforge.structures.fins import Straight
from finforge.structures.none import NoStructure
from finforge.structures.pins import Pins

_PIN_PITCH, _PIN_DIAMETER = 9.0, 1.0  # mm
_EXTENSIVE = ("_mm2", "_mm3", "_g")


@dataclass(frozen=True, kw_only=True)
class _Reference:
    fitted: Metrics
    plain: Metrics
    filled_share: float
    whole: WholePart | None


class EstimatedCores:
    """It keeps a reference for each design that differs in more than its structure."""

    def __init__(self) -> None:
        self._references: dict[str, _Reference] = {}

    def core_of(self, design: Design) -> Core:
        """Exact, but for any fittings or irregular outline."""
        if not is_estimated(design):
            return core_of(design)
        plain = build(plain_channel(design))
        sized = design.model_copy(update={"structure": plain.design.structure})  # a porosity is now a size
        return self._with_fittings(sized, plain.metrics)

    def rough_core_of(self, design: Design) -> Core:
        """A lattice or a sheet is not meshed at all."""
        if can_estimate(design.structure):
            core = self._with_fittings(design, from_unit_cells(design, self._reference(design).plain))
        else:
            core = self.core_of(design)
        return replace(core, is_rough=True)

    def _with_fittings(self, design: Design, plain: Metrics) -> Core:
        reference = self._reference(design)
        metrics = _carried_over(reference, plain)
        core = measured_core(design, metrics, plain)
        return with_true_shape(core, design, metrics, reference.whole) if reference.whole else core

    def _reference(self, design: Design) -> _Reference:
        key = json.dumps(design.to_dict() | {"structure": None, "process": None}, default=str)
        if key not in self._references:
            self._references[key] = _reference_of(design)
        return self._references[key]


def is_estimated(design: Design) -> bool:
    """Fins that wind along a helix, or spread over a disc, have no likeness in the plain channel."""
    is_helix = bool(design.ports and design.ports.path == "helix")
    if isinstance(design.structure, Straight) and (is_helix or isinstance(design.envelope, Disc)):
        return False
    if isinstance(design.structure, NoStructure) or not isinstance(design.structure, Drawn):
        return False
    return design.has_fittings or not design.is_regular


def plain_channel(design: Design) -> Design:
    """The structure in the envelope with no fittings, or on a plate as large as the box of an irregular one."""
    if design.is_regular:
        return design.without_fittings()
    channel = channel_of(design)
    plate = Plate(
        width=channel.width,
        length=channel.length,
        base=channel.base or 1.0,
        fin_height=channel.height,
        shroud=channel.shroud,
    )
    return Design(material=design.material, envelope=plate, structure=design.structure, mesh=design.mesh)


def _reference_of(design: Design) -> _Reference:
    channel = channel_of(design)
    count, rows = (max(2, round(extent / _PIN_PITCH)) for extent in (channel.width, channel.length))
    design = design.model_copy(update={"structure": Pins(count=count, rows=rows, diameter=_PIN_DIAMETER)})
    part, plain = build(design), Part(plain_channel(design)).metrics
    share = min(part.metrics.flow_volume_mm3 / plain.flow_volume_mm3, 1.0)
    if design.has_headers and (manifold := mounting_of(design).manifold):
        share = sum(run.section.area * run.length for run in manifold.flow_path().passes) / channel.volume
    whole = None if design.is_regular else whole_part_of(part)
    return _Reference(fitted=part.metrics, plain=plain, filled_share=share, whole=whole)


def _carried_over(reference: _Reference, plain: Metrics) -> Metrics:
    fitted = reference.fitted
    extensive = {
        key: getattr(fitted, key) + reference.filled_share * (getattr(plain, key) - getattr(reference.plain, key))
        for key in (each.name for each in fields(Metrics))
        if key.endswith(_EXTENSIVE)
    }
    metrics = replace(fitted, **extensive)
    return replace(
        metrics,
        porosity=fitted.porosity * metrics.flow_volume_mm3 / fitted.flow_volume_mm3,
        min_flow_area_mm2=fitted.min_flow_area_mm2 * plain.min_flow_area_mm2 / reference.plain.min_flow_area_mm2,
    )
