"""The temperature of each of a design's sources, given its channel's resistance and flow."""

from collections.abc import Iterator
from dataclasses import replace

from finforge.closures.conduction import conduction_efficiency
from finforge.design.model import Design
from finforge.design.source import Source, names_of
from finforge.geometry.channel import Directions
from finforge.problem.core import Core
from finforge.problem.problem import Problem
from finforge.result.rating import AnyRating, Rating, SourceResult
from finforge.spreading.face_map import FaceMap
from finforge.spreading.heated_face import solve_face
from finforge.spreading.metal import Layers
from finforge.structures.annular import Annular
from finforge.structures.fins import Fins
from finforge.structures.pins import PinBank
from finforge.support.hints import first_and_more, listed
from finforge.support.notices import Notice
from finforge.support.units import MM

_FEWEST_HALF_WAVES = 2.5  # in a source, for its temperature to be within 3% of the whole sum
_MOST_NAMED = 3  # sources in the warnings of one kind
_PEAK_SAMPLES = 9  # each way, from edge to edge; under an even load the face changes slowly
_CLOSE_PEAK_SAMPLES = 101


def with_sources(rating: AnyRating, design: Design, problem: Problem) -> AnyRating:
    """A model of the whole part brings its own `face_map`."""
    face_map = _face_map(rating, problem, capacity_along_the_face(rating, problem))
    bases = [face_map.mean_under(load.footprint) for load in problem.loads if load.footprint]
    results = _with_results(rating, design, bases, _peak_excesses(design, problem, face_map))
    return replace(results, face_map=face_map).warned(*_warnings(design, problem.core, face_map))


def with_solved_sources(
    rating: AnyRating, design: Design, problem: Problem, bases: list[float], hottest_metal: float
) -> AnyRating:
    """From the mean °C under each, as the solver found it. A local source's peak is as far over that as in `rate`."""
    excesses: list[float | None] = [None] * len(bases)
    if design.source[0].centre is None:
        excesses = [max(hottest_metal - bases[0], 0.0)]
    elif any(map(_has_a_peak, design.source)):
        excesses = _peak_excesses(design, problem, _face_map(rating, problem, capacity=None))
    return _with_results(rating, design, bases, excesses)


def capacity_along_the_face(rating: Rating, problem: Problem) -> float | None:
    """The flow's W/K. None if no end of the face is known to be downstream."""
    if rating.flow is None or problem.surroundings or problem.passage:
        return None
    return problem.supply.bulk(rating.heat_W, rating.flow.flow_m3_h).capacity_rate(rating.flow.flow_m3_h)


def _face_map(rating: Rating, problem: Problem, capacity: float | None) -> FaceMap:
    return rating.face_map or solve_face(
        problem.mounting_face,
        layers_of(problem),
        [(load.footprint, load.power) for load in problem.loads if load.footprint],
        resistance=rating.thermal_resistance_K_W,
        capacity=capacity,
        inlet=problem.supply.celsius,
    )


def _has_a_peak(source: Source) -> bool:
    """One with no size of its own, such as a motor's can, may be far hotter at its downstream end."""
    return source.centre is None or source.limit_at == "peak"


def _peak_excesses(design: Design, problem: Problem, face_map: FaceMap) -> list[float | None]:
    """K from the mean under each source to its hottest point, where that is wanted."""
    excesses: list[float | None] = []
    for source in design.source:
        footprint = source.footprint(face_map.face)
        samples = _PEAK_SAMPLES if source.centre is None and not problem.flow_path else _CLOSE_PEAK_SAMPLES
        if _has_a_peak(source):
            excesses.append(max(float(face_map.over(footprint, samples).max()) - face_map.mean_under(footprint), 0.0))
        else:
            excesses.append(None)
    return excesses


def _with_results(rating: AnyRating, design: Design, bases: list[float], excesses: list[float | None]) -> AnyRating:
    results = tuple(map(_result, names_of(design.source), design.source, bases, excesses))
    too_hot = sorted((result for result in results if result.is_too_hot), key=lambda result: result.margin_K or 0)
    passed = [result.verdict for result in too_hot]
    if len(passed) > _MOST_NAMED:
        passed = [f"{passed[0]}; {len(passed) - 1} more sources are over theirs"]
    warnings = [*(Notice("over-limit", message) for message in passed), *_peaks_over_limit(results)]
    return replace(rating, sources=results).warned(*warnings)


def _result(name: str, source: Source, base: float, excess: float | None) -> SourceResult:
    temperature = base + (source.power or 0) * source.own_resistance
    result = SourceResult(
        name=name,
        base_C=base,
        temperature_C=temperature,
        margin_K=None,
        peak_C=None if excess is None else temperature + excess,
        is_limited_at_peak=source.limit_at == "peak",
    )
    return result if source.limit is None else replace(result, margin_K=source.limit - result.limited_C)


def _peaks_over_limit(results: tuple[SourceResult, ...]) -> Iterator[Notice]:
    for result in results:
        if result.peak_C is None or result.margin_K is None:
            continue
        if 0 <= result.margin_K < result.peak_C - result.limited_C:
            yield Notice(
                "peak-over-limit",
                f"source {result.name} keeps its limit on average, but reaches {result.peak_C:.1f} °C at its hottest "
                'point; if the limit holds there too, give it limit_at = "peak"',
            )


def layers_of(problem: Problem) -> Layers:
    core = problem.core
    channel, efficiency = core.channel, conduction_efficiency(core)
    return Layers(
        radius=problem.mounting_face.radius * MM,
        base=channel.base * MM,
        height=core.height,
        shroud=channel.shroud * MM,
        conductivity=core.conductivities,
        structure=Directions(
            across=core.solid_fraction * efficiency.across,
            up=core.solid_fraction * efficiency.up,
            along=core.solid_fraction * efficiency.along,
        ),
    )


def _warnings(design: Design, core: Core, face_map: FaceMap) -> Iterator[Notice]:
    named = zip(names_of(design.source), design.source, strict=True)
    local = {name: source.footprint(face_map.face) for name, source in named if source.centre}
    if local and design.frame:
        message = "the sources are taken to lie on the base's bore; the frame's own conduction is left out"
        yield Notice("unmodelled-detail", message)
    is_plain = design.has_headers and not core.bare  # its walls are in the model
    unresolved, narrow, spacing = [], [], 0.0 if is_plain else _spacing(core.bare or core)
    for name, footprint in local.items():
        if face_map.modes.half_wavelengths_in(footprint) < _FEWEST_HALF_WAVES:
            unresolved.append(name)
        elif min(footprint.width, footprint.length) + 2 * core.channel.base < spacing:
            narrow.append(name)
    if unresolved:
        fault = "too small beside the face to be resolved, so its temperature is only a rough guide"
        yield Notice("small-source", f"{_some_of(unresolved)} is {fault}")
    if narrow:
        fault = "narrower than the structure's spacing, and runs hotter if it lies under a gap"
        yield Notice("small-source", f"{_some_of(narrow)} is {fault}")


def _spacing(core: Core) -> float:
    """mm from one root of the structure to the next. A lattice or a sheet has several in a cell."""
    structure, channel = core.structure, core.channel
    match structure:
        case Annular():
            return channel.length / structure.count
        case PinBank():
            return max(channel.width / structure.count, structure.row_pitch(channel))
        case Fins():
            return channel.width / structure.count
    return core.hydraulic_diameter / MM


def _some_of(names: list[str]) -> str:
    if len(names) == 1:
        return f"source {names[0]}"
    if len(names) <= _MOST_NAMED:
        return f"each of sources {listed(names, 'and')}"
    return f"each of source {first_and_more(names)}"
