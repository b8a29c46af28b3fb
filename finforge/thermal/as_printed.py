"""The range that a part may give as printed, from its result on smooth walls. It serves `rate` and `simulate` alike.

The smooth result (subscript 0) sets the level, and the family's closure only the change from there:

    Δp(Q) = Δp₀ × Δp_printed(Q) / Δp_smooth(Q₀) + ports(Q),    R = R₀ × R(G h(Q), Q) / R(h₀, Q₀)

R(h, Q) is by ε-NTU and the fin's efficiency (Kays and London 1984). Each end has its own operating point Q.
The highest resistance has the severe drag and no gain in h, and the lowest has the whole gain G.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from fluids.numerics import brenth

from finforge.closures.correlations import roughness
from finforge.closures.families import family_of
from finforge.closures.ports import loss_outside
from finforge.closures.printed_walls import PrintedWalls
from finforge.design.model import Design
from finforge.design.process import Process
from finforge.problem.core import Core
from finforge.problem.forcing import Buoyancy, FanCurve, FixedFlow, Wind
from finforge.problem.problem import Problem
from finforge.rating.correlate import why_unrated
from finforge.rating.one_pass import OnePass
from finforge.result.estimates import hot_spots, hottest
from finforge.result.rating import AnyRating, AsPrinted, Rating, Span
from finforge.support.deferred import Deferred
from finforge.support.notices import Notice
from finforge.support.units import MICRON, MM

_ON_THE_CURVE = 1e-8  # relative: a rating's own root is within this
_LEAST_IN_CHANNEL = 1e-3  # of a simulated pressure drop, which a flange's estimated loss may pass
_CLOSED = 0.9  # of a passage's width: peaks that take this much leave no flow worth the name
_CREEP = 1e-12  # of the smooth flow: in place of rest, where friction factors are infinite


def check_roughness(design: Design, problem: Problem) -> None:
    """Before any long work. Only a given roughness is refused: the assumed one then just gives no range."""
    if not design.process.roughness or isinstance(problem.forcing, Buoyancy):
        return
    core = problem.core
    closing = _closing_roughness(core)
    if gap := core.structure.gap(core.channel):
        closing = min(closing, _CLOSED * gap * MM / 2 / roughness.MOST_INSET / MICRON)
    if design.process.roughness >= closing:
        fix = f"its peaks would close the passages; it is Ra in µm, and must be under {closing:.3g} for this part"
        raise design.process.refuse("roughness", fix)


def with_as_printed(rating: AnyRating, design: Design, problem: Problem) -> AnyRating:
    """`rating` is whole: it has its ports' loss, its temperatures and its verdict."""
    process, model = design.process, design.require_cooling().model
    if rating.flow is None:
        unused = "the walls are taken as smooth: process.roughness has no model in still air"
        return rating.warned(Notice("smooth-walls", unused)) if process.roughness else rating
    is_stagnant = rating.flow.flow_m3_h <= 0  # in a stream, the wake may drive air back through a dense structure
    if problem.surroundings or problem.passage or why_unrated(problem) or is_stagnant:
        message = (
            "the figures are for smooth walls; there is no model of printed ones for this part in these surroundings"
        )
        return rating.warned(Notice("smooth-walls", message))
    if model and not _pass_behind(rating, problem, model).closure.has_smooth_walls:
        message = "cooling.model has its own printed walls, so process.roughness is not used, and there is no range"
        return rating.warned(Notice("approximation", message))
    if process.ra >= _closing_roughness(problem.core):
        message = (
            f"the figures are for smooth walls; the assumed Ra of {process.ra:g} µm would close these passages, "
            "so give process.roughness for a range as printed"
        )
        return rating.warned(Notice("smooth-walls", message))
    core = _pass_behind(rating, problem, model).closure.core if problem.flow_path else problem.core
    printed = Deferred(lambda: _range_of(rating, problem, process, model))
    warnings = *rating.warnings, *_over_limit(rating, design, problem)
    return replace(rating, printed_range=printed, warnings=warnings, notes=(*rating.notes, _note(process, core)))


def _range_of(rating: Rating, problem: Problem, process: Process, model: str | None) -> AsPrinted:
    smooth = _SmoothResult(rating, problem, _pass_behind(rating, problem, model))
    both_walls = [smooth.printed(process.ra, is_severe=is_severe) for is_severe in (False, True)]
    ends = [(walls, smooth.flow_with(walls)) for walls in both_walls]
    resistance = Span.of(smooth.resistance(flow, gaining) for walls, flow in ends for gaining in (walls, None))
    estimate = hottest(rating)
    return AsPrinted(
        roughness_um=process.ra,
        roughness_assumed=process.roughness is None,
        thermal_resistance_K_W=resistance,
        pressure_drop_Pa=Span.of(smooth.pressure_drop(walls, flow) for walls, flow in ends),
        flow_m3_h=Span.of(flow for _, flow in ends),
        hottest_C=Span.of(estimate.value + _rise(rating, end) for end in resistance) if estimate else None,
    )


def _rise(rating: Rating, resistance: float) -> float:
    """K over the smooth result. The heat stays as it is, and every temperature moves with the mounting face's mean."""
    return rating.most_heat * (resistance - rating.thermal_resistance_K_W)


class _SmoothResult:
    """Carries it to other walls and flows, in m³/h through this part. A liquid keeps its properties."""

    def __init__(self, rating: Rating, problem: Problem, one_pass: OnePass) -> None:
        assert rating.flow
        closure = one_pass.closure
        self.rating, self.problem, self.closure = rating, problem, closure
        self._velocity, self._resistance = one_pass.velocity, one_pass.resistance
        self.flow = rating.flow.flow_m3_h
        self.walls = self.printed(0.0, is_severe=False)
        self._outside = loss_outside(problem, closure.fluid) or self._in_ports
        in_channel = max(
            rating.flow.pressure_drop_Pa - self._outside(self.flow), rating.flow.pressure_drop_Pa * _LEAST_IN_CHANNEL
        )
        self._pressure_level = in_channel / self.walls.pressure_drop(self._velocity(self.flow))
        self._h = rating.h_W_m2K or closure.film_coefficient(self._velocity(self.flow))
        self._resistance_level = rating.thermal_resistance_K_W / self._resistance(self._h, self.flow)
        self._closures_h: float | None = None

    def printed(self, ra_um: float, *, is_severe: bool) -> PrintedWalls:
        return family_of(self.closure.core.structure).printed(self.closure, ra_um * MICRON, is_severe=is_severe)

    def pressure_drop(self, walls: PrintedWalls, flow: float) -> float:
        in_channel = self._pressure_level * walls.pressure_drop(self._velocity(flow))
        return in_channel + self._outside(flow)

    def flow_with(self, walls: PrintedWalls) -> float:
        forcing = self.problem.forcing
        if walls.inset and isinstance(forcing, FanCurve):
            return self._on_the_curve(forcing.in_fluid(self.closure.fluid), walls)
        if walls.inset and isinstance(forcing, Wind):
            return self._in_the_stream(walls)
        return self.flow

    def resistance(self, flow: float, gaining: PrintedWalls | None = None) -> float:
        """With the whole gain in h of these walls, or with none."""
        h, velocity = self._h, self._velocity(flow)
        if flow != self.flow:
            self._closures_h = self._closures_h or self.closure.film_coefficient(self._velocity(self.flow))
            h *= self.closure.film_coefficient(velocity) / self._closures_h
        if gaining:
            h *= gaining.heat_gain(velocity)
        return self._resistance_level * self._resistance(h, flow)

    def _on_the_curve(self, curve: FanCurve, walls: PrintedWalls) -> float:
        """A simulation ends only near its curve. It keeps that offset, so that the range tends to it with Ra."""
        copies = self.problem.copies

        def system(walls: PrintedWalls) -> Callable[[float], float]:
            return lambda total_flow: self.pressure_drop(walls, total_flow / copies)

        printed = curve.flow_against(system(walls))
        if math.isclose(curve.pressure_at(self.flow * copies), self.rating.pressure_drop_Pa, rel_tol=_ON_THE_CURVE):
            return printed / copies
        return self.flow * printed / curve.flow_against(system(self.walls))

    def _in_the_stream(self, walls: PrintedWalls) -> float:
        """Under the head that drives the smooth flow, which in a rating is the stream's own."""
        velocity = self._velocity(self.flow)
        head = self.walls.stream_head(velocity)
        return self.flow * float(brenth(lambda part: head - walls.stream_head(part * velocity), _CREEP, 1, rtol=1e-9))

    def _in_ports(self, flow: float) -> float:
        """Built ports and their headers lose by inertia, and so by the square of the flow."""
        return float(self.rating.ports_pressure_drop_Pa or 0.0) * (flow / self.flow) ** 2


def _pass_behind(rating: Rating, problem: Problem, model: str | None) -> OnePass:
    """With the closure that `cooling.model` names, if it made this rating. A simulation takes the family's own."""
    fluid = problem.supply.bulk(rating.heat_W, rating.flow_m3_h)
    if model and rating.model.endswith((named := OnePass.of(problem, fluid, model)).closure.model):
        return named
    return OnePass.of(problem, fluid, None)


def _closing_roughness(core: Core) -> float:
    """The Ra in µm at which facing peaks close the mean passage, taken as a slot of half its hydraulic diameter."""
    return _CLOSED * core.hydraulic_diameter / 4 / roughness.MOST_INSET / MICRON


def _note(process: Process, core: Core) -> Notice:
    if not process.ra:
        return Notice("smooth-walls", "process.roughness is 0, so the walls are smooth and to size, as printed too")
    ra = f"Ra {process.ra:g} µm" + (" (assumed; give process.roughness)" if process.roughness is None else "")
    message = (
        f"the figures are for smooth walls; those as printed, at {ra}, are a rough guide and no bound: "
        f"they rest on {family_of(core.structure).printed.evidence}, and no measured heatsink confirms them"
    )
    inset = roughness.MOST_INSET * process.ra * MICRON / core.hydraulic_diameter
    if inset / roughness.open_fraction(inset) > roughness.MOST_RELATIVE_INSET:
        message += "; these passages are rougher, for their size, than the correlations cover"
    return Notice("smooth-walls", message)


def _over_limit(rating: Rating, design: Design, problem: Problem) -> Iterator[Notice]:
    """A given flow is not lessened, so its part runs no hotter."""
    if isinstance(problem.forcing, FixedFlow) or not rating.heat_W:
        return
    if not rating.is_tested or rating.within_limits is False:
        return
    margins = {spot.name: spot.margin for spot in hot_spots(rating) if spot.margin is not None}
    if limit := design.material.max_temperature:
        margins["the metal"] = limit - rating.hottest_metal(problem.supply.celsius)
    if not margins:
        return
    name = min(margins, key=margins.__getitem__)
    # Every variant of a sizing comes here, so only the hot end is found.
    smooth = _SmoothResult(rating, problem, _pass_behind(rating, problem, design.require_cooling().model))
    severe = smooth.printed(design.process.ra, is_severe=True)
    excess = _rise(rating, smooth.resistance(smooth.flow_with(severe))) - margins[name]
    if excess > 0:
        yield Notice(
            "printed-over-limit",
            f"{name} keeps its limit on smooth walls, but may be {excess:.2g} K over it as printed, "
            "since less flow passes; leave more margin, or widen the passages",
        )
