"""Heat sources on the mounting face."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from finforge.design.cooling import Amount
from finforge.design.profiles import Points, profile_or
from finforge.fittings.cutout import Cutout
from finforge.geometry.mounting_face import SLACK, Footprint, MountingFace
from finforge.geometry.placement import Placement
from finforge.geometry.plan import Plan
from finforge.support.table import AnyCase, NonNegative, Number, Size, Table


def _pair_of(meaning: str, counts: tuple[int, ...] = (2,)) -> BeforeValidator:
    def check(value: Any) -> Any:
        if value is not None and (isinstance(value, str) or not hasattr(value, "__len__") or len(value) not in counts):
            raise ValueError(f"must be two numbers in brackets: {meaning}")
        return value

    return BeforeValidator(check)


_MOST_FOSTER_TERMS = 12
_Term = Annotated[Number, Field(ge=1e-9, le=1e6)]
FosterTerm = Annotated[tuple[_Term, _Term], _pair_of("[K/W, seconds]")]


class Source(Table):
    """Heat that enters the mounting face evenly over a rectangle, a disc or the whole of it."""

    heading = "source"
    name: Annotated[str, Field(min_length=1)] | None = None
    """What results call it."""
    power: Amount | None = None
    """W, into this part."""
    profile: Annotated[Points | str, profile_or()] | None = None
    """In place of `power`: points of [s, W], or the path of a CSV."""
    centre: Annotated[
        tuple[Number, ...] | None, _pair_of("[x, z] on a plate, or [degrees, z]; or [x, y, z] on a solid", (2, 3))
    ] = None
    """[x, z] on a plate, [degrees, z] on a ring, or [x, y, z] on a solid. Leave it out to heat the whole face."""
    size: Annotated[tuple[Size, Size] | None, _pair_of("[across, along]")] = None
    """[across, along]. On a ring, across is the arc on the bore. On a solid, the sides are in the order x, y, z."""
    diameter: Size | None = None
    """Of a round source, in place of `size`."""
    contact: NonNegative = 0
    """K/W of paste or pad."""
    internal: NonNegative = 0
    """K/W from the junction to the case, or the hot spot to the can."""
    foster: Annotated[tuple[FosterTerm, ...], Field(min_length=1, max_length=_MOST_FOSTER_TERMS)] | None = None
    """In place of `internal`: each term's K/W and seconds, from a datasheet."""
    heat_capacity: Annotated[Number, Field(ge=1e-9, le=1e9)] | None = None
    """J/K of the source itself. It lies behind `internal`, or at the case of a device that has `foster`."""
    limit: Annotated[Number, Field(ge=-273, le=2000)] | None = None
    """°C, the most allowed."""
    limit_at: Annotated[Literal["mean", "peak"], AnyCase] | None = None
    """Which temperature over the source the limit holds for. By default, the mean."""

    alternatives = (("power", "profile"),)
    keys_also_called = {"center": "centre", "watts": "power", "position": "centre", "zth": "foster"}

    @property
    def own_resistance(self) -> float:
        """K/W from its junction to the base."""
        return self.contact + self.internal + sum(resistance for resistance, _ in self.foster or ())

    def check_keys(self) -> None:
        if self.foster and self.internal:
            raise self.refuse("internal", "foster gives it too, as the sum of its K/W; keep one of them")
        if self.limit_at:
            self.require("limit", because="limit_at says where it holds")
        if self.size and self.diameter:
            raise self.refuse("diameter", "size is given too; keep one of them")
        if self.size or self.diameter:
            self.require("centre", because="say where the source lies, or leave out its size to heat the whole face")
        elif self.centre:
            self.require("size", because="give size or diameter, or leave out centre to heat the whole face")

    def footprint(self, face: MountingFace) -> Footprint:
        if self.centre is None:
            return face.whole
        across, along = face.locate(self.centre)
        if self.diameter:
            width = length = self.diameter
        else:
            assert self.size
            width, length = self.size[::-1] if face.is_turned else self.size
        is_round = bool(self.diameter)
        return Footprint(across=across, along=along, width=width, length=length, is_round=is_round)


def names_of(sources: Sequence[Source]) -> list[str]:
    """One that has no name goes by its number, from 1."""
    return [source.name or str(number) for number, source in enumerate(sources, start=1)]


def check_sources(sources: Sequence[Source], face: MountingFace, ambient: float | None) -> None:
    for source in sources:
        _check_on_face(source, face)
        if source.limit is not None and ambient is not None and source.limit <= ambient:
            raise source.refuse("limit", f"it is in °C, and must be above cooling.ambient = {ambient:g}")
    if len(sources) < 2:
        return
    named: dict[str, Source] = {}
    for name, source in zip(names_of(sources), sources, strict=True):
        if name in named:
            raise (source if source.name else named[name]).refuse("name", "two sources go by it; give each its own")
        named[name] = source
        source.require("centre", because="without a centre and a size it covers the face, and overlaps the others")
    names, footprints = list(named), [source.footprint(face) for source in sources]
    for earlier, later in face.neighbours(footprints):
        if face.overlap(footprints[earlier], footprints[later]):
            raise sources[later].refuse("centre", f"it overlaps source {names[earlier]}; move or shrink one of them")


def check_on_plan(sources: Sequence[Source], face: MountingFace, plan: Plan, cutouts: Sequence[Cutout]) -> None:
    """A source with no centre covers whatever is left of the face."""
    for name, source in zip(names_of(sources), sources, strict=True):
        if source.centre is None:
            continue
        footprint = source.footprint(face)
        if plan.channel.is_round and (past := plan.past_rim(footprint)) > SLACK:
            raise source.refuse("centre", f"the source runs {past:.3g} mm off the disc; move it inward, or shrink it")
        for cutout, opening in zip(cutouts, plan.cutouts, strict=True):
            if face.overlap(footprint, opening):
                raise cutout.refuse("centre", f"it cuts into source {name}; move or shrink one of them")


def _check_on_face(source: Source, face: MountingFace) -> None:
    footprint, (start, stop) = source.footprint(face), face.along
    if footprint.width > face.width + 2 * SLACK or footprint.length > stop - start + 2 * SLACK:
        fix = f"the mounting face is only {face.width:.2f} mm across and {stop - start:g} mm along"
        raise source.refuse("diameter" if footprint.is_round else "size", fix)
    half_width, half_length = footprint.width / 2, footprint.length / 2
    is_within_length = start + half_length - SLACK <= footprint.along <= stop - half_length + SLACK
    if face.placement != Placement() and not (face.spans(footprint) and is_within_length):
        raise source.refuse("centre", "the source runs off the mounting face; move it inward, or shrink it")
    if not face.closed and not face.spans(footprint):
        low, high = half_width / face.mm_per_place, (face.width - half_width) / face.mm_per_place
        span = f"x from {low:.5g} to {high:.5g}" if face.is_flat else f"the angle from {low:.5g}° to {high:.5g}°"
        raise source.refuse("centre", f"the source runs off the mounting face; keep {span}")
    if not is_within_length:
        span = f"z from {start + half_length:.5g} to {stop - half_length:.5g}"
        under = ", which reaches under the headers" if face.has_headers else ""
        raise source.refuse("centre", f"the source runs off the mounting face{under}; keep {span}")
