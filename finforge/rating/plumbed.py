"""A part with built ports, from port to port: its operating point, and the rating there by the model in `plumbed`."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from finforge.closures import error_bands as bands
from finforge.closures.closure import Closure
from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array
from finforge.geometry.mounting_face import Footprint
from finforge.plumbed.face import Base
from finforge.plumbed.films import Films, film_conductance, films_of
from finforge.plumbed.flow import Flow, Hydraulics
from finforge.plumbed.grid import Grid
from finforge.plumbed.heat import HeatBalance, Layer
from finforge.plumbed.lanes import Lanes, is_cavity
from finforge.plumbed.maps import maps_of
from finforge.plumbed.network import Network
from finforge.problem.forcing import FanCurve, FixedFlow
from finforge.problem.problem import HeatLoad, Problem
from finforge.rating.forced import assumptions, at_bulk_temperature, rate_forced
from finforge.rating.one_pass import filling_closure
from finforge.rating.uncertainty import CONFIRM, PRESSURE_IN_RESISTANCE, with_band
from finforge.result.rating import FlowResult, PortsResult, Rating, WallResult
from finforge.spreading.face_map import FaceMap
from finforge.support.errors import BuildError
from finforge.support.notices import Notice
from finforge.support.units import HOUR

_FLOW_TOLERANCE, _MOST_ROUNDS = 1e-6, 50
_UNEVEN = 0.05  # of a source's rise: what an uneven flow may cost it without a warning
_SAMPLES = 41  # each way, in which the hottest point under a load is sought


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """Factors on the closure of the passes, filled or plain."""

    friction: float = 1.0
    heat: float = 1.0


@dataclass(frozen=True, kw_only=True)
class _OperatingPoint:
    closures: list[Closure]
    flow: Flow
    films: Films


def rate_plumbed(problem: Problem, model: str | None = None, calibration: Calibration | None = None) -> Rating:
    """With a `calibration`, it states only the uncertainty that this model adds to the closure's."""
    hydraulics, factors = _hydraulics_of(problem), calibration or Calibration()
    point = _operating_point(problem, hydraulics, model, factors)
    network, flow, inlet = hydraulics.network, point.flow, problem.supply.celsius
    layer = Layer(network, Grid.over(network.path, network.channel.closed, is_coarse=problem.core.is_rough))
    base, loads = Base(layer, problem.mounting_face), _loads_of(problem)
    balance = HeatBalance(layer, hydraulics, flow, point.films, point.closures[0].fluid)
    face_map, temperatures = base.heated(balance, loads, inlet)
    hottest = _hottest(face_map, problem, loads)

    excess = np.zeros(len(loads))
    if any(len(lanes) > 1 for lanes in network.passes) and not problem.core.is_rough:
        even = hydraulics.solve(point.closures, flow.total, friction=factors.friction, has_ideal_headers=True)
        films = films_of(hydraulics, even, point.closures, factors.heat, in_headers=point.films)
        even_map, _ = base.heated(HeatBalance(layer, hydraulics, even, films, point.closures[0].fluid), loads, inlet)
        excess = hottest - _hottest(even_map, problem, loads)

    has_heat, face, resistance = bool(problem.power), problem.mounting_face, base.resistance(balance)
    from_the_envelope = base.resistance(balance, (0, face.length)) if any(face.overhangs) else resistance
    ports = PortsResult(
        ports_pressure_drop_Pa=flow.pressure_drop - flow.in_passes,
        flow_unevenness=flow.unevenness,
        uneven_flow_K=max(float(excess.max()), 0.0) if has_heat else None,
        envelope_ratio=from_the_envelope / resistance,
    )
    heated = (face_map, inlet + temperatures.coolant) if has_heat else (None, None)
    rating = replace(
        _of_the_passes(problem, network, point, resistance),
        ports=ports,
        face_map=heated[0],
        maps=maps_of(layer, face, point.films.velocities, *heated),
    )
    fractions = excess / (hottest - inlet)
    uneven = min(float(np.abs(fractions).max()), 1.0)  # a source may as well lie where the flow is gathered
    if calibration:
        rating = _with_layer_error(rating, problem, uneven)
    else:
        closure, speed = _typical(network.lanes, point)
        rating = rating.warned(*closure.warnings(speed))
        if model is None:
            rating = _with_layer_error(with_band(rating, problem, closure.band(speed)), problem, uneven)
    return rating.warned(*_uneven_flow(problem, ports, float(fractions.max())), *_left_out(network, flow))


def system_curve(problem: Problem, flow_m3_h: float, model: str | None = None) -> Callable[[float], float]:
    """The Pa from port to port at each m³/h through the whole heatsink, at the inlet's temperature.

    The flow is shared out as it is when `flow_m3_h` runs through this part.
    """
    hydraulics = _hydraulics_of(problem)
    closures = [filling_closure(each, problem.supply.inlet, model) for each in hydraulics.network.lanes.fillings]
    return _curve_of(hydraulics.solve(closures, flow_m3_h / HOUR), problem)


def channel_problem(problem: Problem, flow_m3_h: float) -> Problem | None:
    """The structure alone, at the speed that it meets in the passes. None if they are plain."""
    assert problem.flow_path
    lanes, bare = Lanes(problem.flow_path, problem.core), problem.core.bare
    if lanes.typical.is_plain or not bare:
        return None
    flow = flow_m3_h * bare.flow_area / lanes.flow_area(lanes.narrowest)
    heat = problem.power and problem.power * flow / flow_m3_h  # so that a liquid warms as it does in the part
    loads = (HeatLoad(power=heat, key=problem.loads[0].key),) if heat else ()
    return replace(problem, core=bare, mounting=None, forcing=FixedFlow(flow), loads=loads)


def calibration_from(channel: Problem, solved: Rating) -> Calibration:
    """`solved` is another model's result for a `channel_problem`."""
    rated = rate_forced(replace(channel, forcing=FixedFlow(solved.flow_m3_h)), None)
    capacity = channel.supply.bulk(channel.power, solved.flow_m3_h).capacity_rate(solved.flow_m3_h)
    true, by_closure = (
        film_conductance(1 / (each.thermal_resistance_K_W - channel.core.base_resistance), capacity)
        for each in (solved, rated)
    )
    return Calibration(friction=solved.pressure_drop_Pa / rated.pressure_drop_Pa, heat=true / by_closure)


def _hydraulics_of(problem: Problem) -> Hydraulics:
    assert problem.flow_path and problem.mounting
    return Hydraulics(Network(Lanes(problem.flow_path, problem.core), problem.mounting.holes))


def _operating_point(
    problem: Problem, hydraulics: Hydraulics, model: str | None, calibration: Calibration
) -> _OperatingPoint:
    forcing, flow = problem.forcing, None
    assert isinstance(forcing, FixedFlow | FanCurve)

    def operate(fluid: Fluid, viscosity_ratio: float) -> tuple[_OperatingPoint, float, float]:
        nonlocal flow
        closures = [filling_closure(filling, fluid, model) for filling in hydraulics.network.lanes.fillings]
        for closure in closures:
            closure.viscosity_ratio = viscosity_ratio
        first_guess = forcing.m3_h if isinstance(forcing, FixedFlow) else forcing.flows[-1] / problem.copies / 2
        total = flow.total if flow else first_guess / HOUR
        for _ in range(_MOST_ROUNDS):
            flow = hydraulics.solve(closures, total, friction=calibration.friction, start=flow)
            if isinstance(forcing, FanCurve):
                total = forcing.in_fluid(fluid).flow_against(_curve_of(flow, problem)) / problem.copies / HOUR
            if math.isclose(total, flow.total, rel_tol=_FLOW_TOLERANCE):
                films = films_of(hydraulics, flow, closures, calibration.heat)
                point = _OperatingPoint(closures=closures, flow=flow, films=films)
                return point, total * HOUR, float(films.h @ films.wetted)
        raise BuildError("the flow did not converge on its curve")

    return at_bulk_temperature(problem, operate)


def _curve_of(flow: Flow, problem: Problem) -> Callable[[float], float]:
    return lambda total_flow: flow.at_other_flows(total_flow / problem.copies / HOUR)


def _loads_of(problem: Problem) -> list[tuple[Footprint, float]]:
    """Heat that has no place of its own is spread evenly. With none, a watt shows what an uneven flow would cost."""
    whole = problem.mounting_face.whole
    return [(load.footprint or load.contact or whole, load.power) for load in problem.loads] or [(whole, 1.0)]


def _hottest(face_map: FaceMap, problem: Problem, loads: list[tuple[Footprint, float]]) -> Array:
    """°C under each load: its mean, or its hottest point if it runs right across the face."""
    return np.array(
        [
            face_map.over(footprint, _SAMPLES).max()
            if footprint.width >= problem.mounting_face.width
            else face_map.mean_under(footprint)
            for footprint, _ in loads
        ]
    )


def _typical(lanes: Lanes, point: _OperatingPoint) -> tuple[Closure, float]:
    """The closure that stands for the passes, and its speed in the narrowest."""
    return point.closures[lanes.fillings.index(lanes.typical)], point.flow.total / lanes.flow_area(lanes.narrowest)


def _of_the_passes(problem: Problem, network: Network, point: _OperatingPoint, resistance: float) -> Rating:
    (closure, speed), flow = _typical(network.lanes, point), point.flow.total * HOUR
    transfer = closure.transfer(speed)
    nusselt = transfer.h * closure.diameter / closure.fluid.conductivity
    return Rating(
        name=problem.name,
        model=f"port to port, with {closure.model}",
        source=f"{closure.source}; headers: Bajura and Jones 1976",
        warnings=tuple(assumptions(problem, closure, speed, flow)),
        thermal_resistance_K_W=resistance,
        is_end_to_end=True,
        heatsink_mass_g=problem.core.heatsink_grams,
        heat_W=problem.power,
        wall=WallResult(h_W_m2K=transfer.h, nusselt=nusselt, fin_efficiency=transfer.fin_efficiency),
        flow=FlowResult(
            reynolds=closure.reynolds(speed),
            pressure_drop_Pa=point.flow.pressure_drop,
            flow_m3_h=flow,
            total_flow_m3_h=flow * problem.copies,
            velocity_m_s=speed,
        ),
    )


def _with_layer_error(rating: Rating, problem: Problem, uneven: float) -> Rating:
    """The closure's own error counts only in the passes. What an uneven flow costs is uncertain by its own size."""
    flow = rating.flow
    assert flow
    outside = rating.ports_pressure_drop_Pa / flow.pressure_drop_Pa
    in_ports = bands.IN_PORTS * outside
    pressure = math.hypot((flow.pressure_uncertainty or 0) * (1 - outside), in_ports)
    by_flow = 0.0 if isinstance(problem.forcing, FixedFlow) else PRESSURE_IN_RESISTANCE * in_ports
    resistance = math.hypot(rating.resistance_uncertainty or 0, bands.AS_ONE_LAYER, uneven, by_flow)
    flow = replace(flow, pressure_uncertainty=round(pressure, 2))
    rating = replace(rating, resistance_uncertainty=round(resistance, 2), flow=flow)
    if not rating.face_map:
        return rating
    # A small source rises far more than a face at one temperature, and is as uncertain in proportion.
    rise = max(rating.face_map.mean_under(footprint) for footprint, _ in _loads_of(problem)) - problem.supply.celsius
    return replace(rating, load_uncertainty_K_W=resistance * rise / (problem.power or 1))


def _uneven_flow(problem: Problem, ports: PortsResult, fraction: float) -> Iterator[Notice]:
    path = problem.flow_path
    assert path
    if fraction <= _UNEVEN:
        return
    is_flared = path.headers[0].height > problem.core.channel.height
    fix = f"raise {'ports.header_height or ' * is_flared}ports.header_length, or use a denser structure"
    if len(path.passes) == 1 and not math.isclose(path.inlet.place[0], path.outlet.place[0]):
        fix = f"put the ports in line, {fix}"
    cost = f"{fraction:.0%} of its rise" if ports.uneven_flow_K is None else f"{ports.uneven_flow_K:.2g} K"
    yield Notice("uneven-flow", f"the flow is maldistributed, which costs the worst place {cost}, as rated; {fix}")


def _left_out(network: Network, flow: Flow) -> Iterator[Notice]:
    passes = network.path.passes
    if any(is_cavity(run, network.path) for run in passes):
        message = "a plain pass over half as wide as it is long holds jets and eddies, which the model lacks"
        yield Notice("untested-shape", f"{message}; add fins, raise ports.passes, or {CONFIRM}")
    elif flow.inertia < 1:
        message = "the headers are so fast beside the passes that no steady share of the flow was found"
        yield Notice("outside-model-range", f"{message}; raise ports.header_length, or use a denser structure")
    if network.is_helical and passes[0].is_filled:
        message = "the structure in a helix is rated as if the flow crossed it along z, with no curvature"
        yield Notice("unmodelled-detail", f"{message}; {CONFIRM}")
