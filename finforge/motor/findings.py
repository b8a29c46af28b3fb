"""The hot spot, each layer's share of it, and the most that the motor may carry."""

import math
from collections.abc import Iterator

import numpy as np

from finforge.design.profiles import constant
from finforge.design.stator import END_FACES
from finforge.geometry.channel import Array
from finforge.motor.air_gap import MOST_TAYLOR
from finforge.motor.elements import corner
from finforge.motor.machine import HOTTEST, Machine, State
from finforge.motor.regions import EMPTY
from finforge.motor.results import LayerResult, StatorField, StatorResult
from finforge.support.errors import DesignError, OverheatedError
from finforge.support.notices import Notice
from finforge.support.units import MM

_HOTTEST_INSULATION = 250  # °C: the highest class of winding wire


def steady_state(machine: Machine, heatsink_heat: float | None = None) -> State:
    """At the given losses. Raises DesignError if there is none."""
    state = machine.as_loaded(heatsink_heat)
    if state.scale < 1:
        raise OverheatedError(str(_overheated(machine, state)))
    return state


def answers(machine: Machine, state: State | None = None) -> tuple[StatorResult, list[Notice]]:
    """`state` is the steady one, if it is known."""
    state, stator = state or steady_state(machine), machine.stator
    stream, passage = state.circuit.inner_stream, state.conditions.passage
    in_solids = _of_solid_layers(machine, state.at_corners)
    hottest = np.unravel_index(np.nanargmax(in_solids), in_solids.shape)
    hot_spot, loss = float(in_solids[hottest]), float(state.heat.sum())
    has_limits = bool(np.isfinite(machine.limits).any())
    most = machine.at_limit(start=state) if has_limits else None
    one_path = stator.coolant is None
    result = StatorResult(
        hot_spot_C=hot_spot,
        hot_spot_margin_K=float((machine.limits - state.at_corners).min()) if has_limits else None,
        layers=tuple(_layers(machine, state, hot_node=int(state.circuit.nodes[hottest]))),
        loss_W=loss,
        heatsink_heat_W=state.heatsink_heat,
        internal_resistance_K_W=_internal_resistance(machine, state, hot_spot) if one_path else None,
        max_loss_W=float(most.heat.sum()) if most and most.scale else None,
        max_current_A=constant(stator.current) * math.sqrt(most.scale) if most and stator.current else None,
        stator_outlet_C=float(state.temperatures[stream.outlet]) if stream else None,
        stator_pressure_drop_Pa=passage.pressure_drop() if passage else None,
        stator_field=_field(machine, state, hottest),
    )
    return result, [*_limit_warnings(machine, state, most, hot_spot), *_model_warnings(machine, state, most)]


def internal_resistance(machine: Machine) -> float:
    """K/W from the hot spot to the bore, at the given losses."""
    state = steady_state(machine)
    hot_spot = float(np.nanmax(_of_solid_layers(machine, state.at_corners)))
    return _internal_resistance(machine, state, hot_spot)


def _overheated(machine: Machine, state: State) -> DesignError:
    stator, feedback = machine.stator, machine.copper_feedback(state)
    if feedback < 1:
        reason = f"the stator would pass {HOTTEST:g} °C; lower its losses, or cool it better"
        return stator.refuse("current", reason) if stator.current else DesignError(f"stator.layer: {reason}")
    runaway = "thermal runaway: the copper's loss grows faster with its temperature than the cooling does"
    if stator.current:
        most = constant(stator.current) / math.sqrt(feedback)
        return stator.refuse("current", f"{runaway}, from {most:.3g} A up; lower it")
    winding = max(stator.solids, key=stator.copper_loss)
    cold_loss = stator.copper_loss(winding)
    key = f"stator.layer.{winding.name}.copper_loss"
    return DesignError(f"{key} = {cold_loss:g}: {runaway}, from {cold_loss / feedback:.3g} W up; lower it")


def _internal_resistance(machine: Machine, state: State, hot_spot: float) -> float:
    """What must lie in series with the rated heatsink to give this hot spot."""
    return (hot_spot - machine.cooling.ambient) / float(state.heat.sum()) - state.conditions.outside.resistance


def _of_solid_layers(machine: Machine, at_corners: Array) -> Array:
    """NaN elsewhere."""
    solid = np.zeros(at_corners.shape, dtype=bool)
    for region, weights in zip(machine.regions[:-1], machine.weights, strict=False):
        if region.is_solid:
            solid |= weights > 0
    return np.where(solid, at_corners, np.nan)


def _hottest(machine: Machine, state: State, index: int) -> float:
    if index == machine.coolant_index:
        stream = state.circuit.inner_stream
        assert stream
        return float(state.temperatures[[*stream.slices, stream.outlet]].max())
    return float(state.at_corners[machine.weights[index] > 0].max())


def _layers(machine: Machine, state: State, hot_node: int) -> Iterator[LayerResult]:
    circuit = state.circuit
    shares = circuit.network.shares(hot_node, state.heat, owners=circuit.end_owner + 1).round(9) + 0.0  # never -0
    for index, region in enumerate(machine.regions):
        yield LayerResult(
            name=region.name,
            max_C=_hottest(machine, state, index),
            mean_C=machine.mean(index, state),
            share=float(shares[index]),
        )
    if machine.stator.end_film:
        in_solids = _of_solid_layers(machine, state.at_corners)
        ends = in_solids[..., np.flatnonzero(~np.isnan(in_solids).all(axis=(0, 1)))[[0, -1]]]
        excess = -circuit.network.heat_into(circuit.end_owner, np.array([circuit.room]), state.temperatures)
        yield LayerResult(
            name=END_FACES,
            max_C=float(np.nanmax(ends)),
            mean_C=machine.cooling.ambient + excess / circuit.end_conductance,
            share=float(shares[circuit.end_owner]),
        )


def _field(machine: Machine, state: State, hottest: tuple[np.intp, ...]) -> StatorField:
    elements = machine.elements
    filled = sum(weights for index, weights in enumerate(machine.weights) if index != machine.coolant_index)
    corners = np.where(filled, state.at_corners, np.nan)
    means = np.mean([corner(corners, *place) for place in np.ndindex(2, 2, 2)], axis=0)
    means[elements.region == EMPTY] = np.nan
    if state.circuit.inner_stream:
        coolant = state.temperatures[state.circuit.inner_stream.slices]
        means = np.where(elements.region == machine.coolant_index, (coolant[:-1] + coolant[1:]) / 2, means)
    radii, angles, heights = elements.radii / MM, np.degrees(elements.angles), elements.heights / MM
    base = machine.regions[-1]
    layers = [(at.layer.name, at.inner, at.outer) for at in machine.stator.placed(machine.housing.bore_radius / MM)]
    return StatorField(
        radii_mm=radii,
        angles_deg=angles,
        z_mm=heights,
        corners_C=corners,
        elements_C=means,
        layers=(*layers, (base.name, base.radii[0] / MM, base.radii[1] / MM)),
        hot_spot=(float(radii[hottest[0]]), float(angles[hottest[1]]), float(heights[hottest[2]])),
    )


def _limit_warnings(machine: Machine, state: State, most: State | None, hot_spot: float) -> Iterator[Notice]:
    excesses = [
        (_hottest(machine, state, index) - region.limit, region.name, region.limit)
        for index, region in enumerate(machine.regions)
        if region.limit is not None
    ]
    if excesses:
        excess, name, limit = max(excesses)
        if excess > 0:
            yield Notice(
                "over-limit",
                f"{name} runs at {limit + excess:.1f} °C, which is {excess:.1f} K over its limit of {limit:g} °C",
            )
    elif hot_spot > _HOTTEST_INSULATION:
        yield Notice("over-limit", f"the hot spot is at {hot_spot:.0f} °C, more than any winding's insulation bears")
    if most and not most.scale:
        yield Notice("over-limit", "the stator passes its limit with no current at all")


def _model_warnings(machine: Machine, state: State, most: State | None) -> Iterator[Notice]:
    for index, region in enumerate(machine.regions):
        if region.rpm and (taylor := machine.taylor(index, machine.mean(index, state))) > MOST_TAYLOR:
            yield Notice(
                "outside-model-range",
                f"{region.name} has a Taylor number of {taylor:.3g}, past its model's range of {MOST_TAYLOR:.0e}",
            )
    if state.conditions.passage:
        yield from state.conditions.passage.warnings()
        if fault := _coolant_fault(machine, state):
            yield fault
        elif most and (fault := _coolant_fault(machine, most)):
            yield Notice("may-boil", f"at the most loss, {fault}")


def _coolant_fault(machine: Machine, state: State) -> Notice | None:
    coolant, index = machine.stator.coolant, machine.coolant_index
    assert coolant and index is not None
    liquid = coolant.liquid(machine.cooling)
    if liquid is None:
        return None
    outlet = _hottest(machine, state, index)
    if fault := liquid.fault_at(outlet):
        return Notice("coolant-boils", f"the stator's coolant reaches {outlet:.0f} °C, but {fault}; give it more flow")
    wall = float(state.at_corners[machine.weights[index] > 0].max())
    if wall > liquid.boiling_point:
        return Notice(
            "may-boil", f"the coolant's wall in the stator reaches {wall:.0f} °C, and {liquid.fault_at(wall)}"
        )
    return None
