"""A stator's steady temperatures, where losses, film coefficients and the heatsink all follow them.

It is a fixed-point (Picard) iteration on the linear `network`. The copper's loss is P₂₀ (1 + 0.00393 (T − 20)), so
there is no steady state once the gain of that feedback reaches 1.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from finforge.design.cooling import Cooling
from finforge.design.stator import Stator
from finforge.fluid.air import air_at
from finforge.geometry.channel import Array
from finforge.motor.air_gap import stirring, taylor_number
from finforge.motor.circuit import Circuit, Outside
from finforge.motor.elements import cut
from finforge.motor.passages import Annulus, RoundDucts, StatorPassage
from finforge.motor.regions import Housing, regions_of
from finforge.motor.winding import TEMPERATURE_COEFFICIENT, resistance_ratio
from finforge.support.errors import BuildError

HOTTEST = 1000.0
"""°C. No steady state is sought above it."""

_LITRE_PER_MINUTE = 1e-3 / 60  # m³/s
_TOLERANCE = 2e-4  # of a conductance
_COPPER_TOLERANCE = 1e-5  # K
_MOST_ROUNDS = 200
_GAIN_TOLERANCE = 1e-9
_FIRST_HEAT = 1.0  # W. Still air's resistance is then too high, so the rounds near its answer from the cool side
_LEAST_HEAT = 1e-3  # W


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """All that follows the temperatures, but the copper's loss."""

    outside: Outside
    conductivities: Array
    """[region, direction]"""
    passage: StatorPassage | None

    def agree_with(self, other: "Conditions") -> bool:
        return bool(np.allclose(self._figures(), other._figures(), rtol=_TOLERANCE, atol=0))

    def _figures(self) -> list[float]:
        figures = [self.outside.resistance, self.outside.capacity, *self.conductivities[:, 0]]
        if self.passage:
            figures += [self.passage.reynolds, self.passage.capacity, self.passage.fluid.conductivity]
        return figures


@dataclass(frozen=True, kw_only=True)
class State:
    conditions: Conditions
    circuit: Circuit
    scale: float
    """By which the losses that were free to change were multiplied."""
    heat: Array
    temperatures: Array
    """Both by node of the network, in W and °C."""

    @property
    def at_corners(self) -> Array:
        return self.temperatures[self.circuit.nodes]

    @property
    def heatsink_heat(self) -> float:
        """W that the heatsink passes on to its coolant."""
        circuit = self.circuit
        return circuit.network.heat_into(circuit.heatsink_owner, circuit.nodes.ravel(), self.temperatures)

    @property
    def rated_heat(self) -> float:
        """W at which to rate the heatsink. A colder coolant in the stator may draw heat in through it."""
        return max(abs(self.heatsink_heat), _LEAST_HEAT)


@dataclass(frozen=True, kw_only=True)
class _Aim:
    """The losses are scaled by as much as the `limits` at the corners allow, but by no more than `most`."""

    limits: Array
    most: float
    copper_only: bool


class Machine:
    """`outside` rates the whole heatsink for the W that pass through it. `limit` is for layers with none."""

    def __init__(
        self,
        stator: Stator,
        cooling: Cooling,
        housing: Housing,
        outside: Callable[[float], Outside],
        limit: float | None = None,
        refinement: int = 1,
    ) -> None:
        self.stator, self.cooling, self.housing, self._outside = stator, cooling, housing, outside
        self.regions = regions_of(stator, housing, limit)
        self.elements = cut(self.regions, math.pi / stator.repeats if stator.repeats else None, refinement)
        self.weights = [self.elements.corner_fractions(index) for index in range(len(self.regions))]
        """By region: its fraction of each corner."""
        self.fixed_loss = np.zeros(self.elements.node_shape)
        self.cold_copper_loss = np.zeros(self.elements.node_shape)
        self.limits = np.full(self.elements.node_shape, math.inf)
        for region, weights in zip(self.regions, self.weights, strict=True):
            self.fixed_loss += region.loss * weights
            self.cold_copper_loss += region.copper_loss * weights
            if region.limit is not None:
                self.limits[weights > 0] = np.minimum(self.limits[weights > 0], region.limit)
        self.coolant_index = next((k for k, region in enumerate(self.regions) if region.is_coolant), None)

    def as_loaded(self, heatsink_heat: float | None = None) -> State:
        """With the losses as given. If that passes HOTTEST or has no steady state, its `scale` is under 1.

        A guess at the `heatsink_heat` saves rounds.
        """
        conditions = self._conditions(None, heatsink_heat or _FIRST_HEAT)
        ceiling = _Aim(limits=np.full(self.elements.node_shape, HOTTEST), most=1.0, copper_only=False)
        return self._converged(conditions, self._circuit(conditions), ceiling)

    def at_limit(self, start: State) -> State:
        """With the copper's loss scaled until a limit is reached. With no copper, every loss is."""
        aim = _Aim(limits=self.limits, most=math.inf, copper_only=bool(self.cold_copper_loss.any()))
        return self._converged(start.conditions, start.circuit, aim)

    def copper_feedback(self, state: State) -> float:
        """The kelvins by which one kelvin more heats the copper again. From 1 up, it runs away."""
        shape, gain = np.ones(self.elements.node_shape), 0.0
        if not self.cold_copper_loss.any():
            return gain
        for _ in range(_MOST_ROUNDS):  # the largest eigenvalue, by the power method
            heat = self._on_network(state.circuit, TEMPERATURE_COEFFICIENT * self.cold_copper_loss * shape)
            rises = state.circuit.network.rises(heat)[state.circuit.nodes]
            last, gain = gain, float(rises.max())
            if math.isclose(gain, last, rel_tol=_GAIN_TOLERANCE):
                break
            shape = rises / gain
        return gain  # if it has not converged, two modes have nearly this gain, and it lies between them

    def mean(self, index: int, state: State) -> float:
        """°C of one region."""
        if index == self.coolant_index:
            assert state.circuit.inner_stream and self.stator.coolant
            outlet = state.temperatures[state.circuit.inner_stream.outlet]
            return float(self.stator.coolant.inlet_celsius(self.cooling) + outlet) / 2
        return float((self.weights[index] * state.at_corners).sum())

    def taylor(self, index: int, celsius: float) -> float:
        region = self.regions[index]
        inner, outer = region.radii
        air = air_at(celsius, self.cooling.altitude)
        return taylor_number(air, region.rpm or 0.0, mean_radius=(inner + outer) / 2, gap=outer - inner)

    def _converged(self, conditions: Conditions, circuit: Circuit, aim: _Aim) -> State:
        """Each round takes the films and the heatsink at the temperatures of the one before."""
        for _ in range(_MOST_ROUNDS):
            state = self._loaded(conditions, circuit, aim)
            conditions = self._conditions(state, state.rated_heat)
            if conditions.agree_with(state.conditions):
                return state
            circuit = self._circuit(conditions)
        raise BuildError("the stator's temperatures did not converge")

    def _conditions(self, before: State | None, heatsink_heat: float) -> Conditions:
        return Conditions(
            outside=self._outside(heatsink_heat),
            conductivities=np.array([self._conductivity(index, before) for index in range(len(self.regions))]),
            passage=self._passage(before),
        )

    def _circuit(self, conditions: Conditions) -> Circuit:
        circuit = Circuit(self.regions, self.elements, self.cooling.ambient)
        circuit.conduct(conditions.conductivities)
        circuit.cool_outside(self.housing, conditions.outside)
        if conditions.passage:
            assert self.stator.coolant and self.coolant_index is not None
            circuit.cool_inside(self.coolant_index, conditions.passage, self.stator.coolant.inlet_celsius(self.cooling))
        if self.stator.end_film:
            circuit.cool_ends(self.stator.end_film)
        circuit.network.factorise()
        return circuit

    def _loaded(self, conditions: Conditions, circuit: Circuit, aim: _Aim) -> State:
        """The scale is found anew each time that the copper's loss follows its temperature, so this never diverges."""
        network, nodes = circuit.network, circuit.nodes
        kept = self._on_network(circuit, self.fixed_loss if aim.copper_only else np.zeros_like(self.fixed_loss))
        unloaded = network.temperatures(kept)
        headroom = aim.limits - unloaded[nodes]
        temperatures = unloaded
        for _ in range(_MOST_ROUNDS):
            copper = self.cold_copper_loss * resistance_ratio(temperatures[nodes])
            scaled = self._on_network(circuit, copper if aim.copper_only else copper + self.fixed_loss)
            rises = network.rises(scaled)
            warmed = rises[nodes] > 0
            scale = min(max(float((headroom[warmed] / rises[nodes][warmed]).min()), 0.0), aim.most)
            before, temperatures = temperatures, unloaded + scale * rises
            if not copper.any() or np.abs(temperatures - before).max() < _COPPER_TOLERANCE:
                heat = kept + scale * scaled
                return State(conditions=conditions, circuit=circuit, scale=scale, heat=heat, temperatures=temperatures)
        raise BuildError("the copper's loss did not converge, so it is close to thermal runaway; lower it")

    def _conductivity(self, index: int, before: State | None) -> tuple[float, float, float]:
        if self.regions[index].rpm is None:
            return self.regions[index].conductivity
        celsius = self.mean(index, before) if before else self.cooling.ambient
        still = air_at(celsius, self.cooling.altitude).conductivity
        stirred = still * stirring(self.taylor(index, celsius))
        return stirred, stirred, still

    def _passage(self, before: State | None) -> StatorPassage | None:
        coolant, index = self.stator.coolant, self.coolant_index
        if coolant is None or index is None:
            return None
        region, liquid, inlet = self.regions[index], coolant.liquid(self.cooling), coolant.inlet_celsius(self.cooling)
        bulk = self.mean(index, before) if before else inlet
        fluid = liquid.at(liquid.nearest_known(bulk)) if liquid else air_at(bulk, self.cooling.altitude)
        entering = liquid.at(inlet) if liquid else air_at(inlet, self.cooling.altitude)
        flow = coolant.litres_per_minute * _LITRE_PER_MINUTE * entering.density / fluid.density
        length = region.heights[1] - region.heights[0]
        if region.duct_diameter and self.stator.repeats:
            return RoundDucts(fluid, flow, length, count=self.stator.repeats, bore=region.duct_diameter)
        return Annulus(fluid, flow, length, inner=region.radii[0], outer=region.radii[1])

    @staticmethod
    def _on_network(circuit: Circuit, at_corners: Array) -> Array:
        heat = np.zeros(circuit.network.size)
        heat[circuit.nodes] = at_corners
        return heat
