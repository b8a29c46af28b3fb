"""A stator over time. Its inputs are each loss in the whole motor, and last any heat at the base's root."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from finforge.design.duty import Profile
from finforge.design.model import Design
from finforge.design.profiles import constant, varying_keys
from finforge.design.stator import HEATSINK, Stator
from finforge.geometry.channel import Array
from finforge.motor.dynamics import StatorDynamics
from finforge.motor.machine import Machine, State
from finforge.motor.substances import substance_of
from finforge.motor.winding import TEMPERATURE_COEFFICIENT, resistance_ratio
from finforge.problem.forcing import Buoyancy
from finforge.problem.problem import Problem
from finforge.result.impedance import Impedance
from finforge.result.rating import Rating
from finforge.support.hints import listed
from finforge.support.notices import Notice
from finforge.thermal.duty.dynamics import (
    Dynamics,
    Load,
    Spot,
    of_all_the_metal,
    of_the_coolant,
    per_volume_of_metal,
    still_air_feedback,
)
from finforge.transient.foster import fitted, frequencies_between
from finforge.transient.history import Feedback, System

_FASTEST = 1e-5  # of the slowest time constant. A loss is spread through its layer, so nothing follows it at once
_ANY_TWO = np.array([0.0, 100.0])  # °C: copper's resistance is linear


@dataclass(frozen=True, kw_only=True)
class _Loss:
    load: Load
    region: str
    is_copper: bool = False


class _Channels:
    """The system's inputs and outputs, each as a vector over the network's nodes."""

    def __init__(self) -> None:
        self.loads: list[Load] = []
        self.heats: list[Array] = []
        self.readings: list[Array] = []
        self.feedback: dict[int, Feedback] = {}

    def add_input(self, load: Load, heat: Array, feedback: Feedback | None = None) -> int:
        if feedback:
            self.feedback[len(self.loads)] = feedback
        self.loads.append(load)
        self.heats.append(heat)
        return len(self.loads) - 1

    def add_output(self, reading: Array) -> int:
        self.readings.append(reading)
        return len(self.readings) - 1

    def add_loss(self, loss: _Loss, even: Array, uneven: Array) -> int:
        """Hotter copper loses more, so a second input moves some of its loss there."""
        if not loss.is_copper:
            return self.add_input(loss.load, even)
        departure = Feedback(output=self.add_output(uneven), knots=_ANY_TWO, factors=TEMPERATURE_COEFFICIENT * _ANY_TWO)
        self.add_input(replace(loss.load, name=None), uneven, departure)
        mean = Feedback(output=self.add_output(even), knots=_ANY_TWO, factors=resistance_ratio(_ANY_TWO))
        return self.add_input(loss.load, even, mean)


def dynamics_of_stator(
    rating: Rating, design: Design, problem: Problem, profiles: dict[str, Profile], machine: Machine, state: State
) -> Dynamics:
    assert design.stator
    stator, channels = _with_heatsink(rating, design, problem, machine, state), _Channels()
    index_of = {region.name: index for index, region in enumerate(machine.regions)}
    ports = {}
    for loss in _losses(design, design.stator, profiles):
        index = index_of[loss.region]
        ports[loss.region] = channels.add_loss(loss, stator.spread_over(index), stator.unevenness_of(index))
    of_the_losses = len(channels.loads)
    if isinstance(problem.forcing, Buoyancy):
        rise = abs(float(stator.outer_face @ state.temperatures) - problem.supply.celsius)
        root = channels.add_output(stator.outer_face)
        film = still_air_feedback(problem, rating, output=root, heat=state.rated_heat / problem.copies, rise=rise)
        channels.add_input(Load(name=None, value=problem.copies), stator.outer_face, film)

    reduced, spots = stator.reduced(np.column_stack(channels.heats)), {}
    shapes = reduced.after_pulses(list(ports.values()))
    for index, region in enumerate(machine.regions):
        if region.is_solid or region.is_heated:
            nodes = stator.hottest_nodes(index, shapes)
            outputs = [channels.add_output(np.eye(1, stator.network.size, node)[0]) for node in nodes]
            spots[region.name] = Spot(name=region.name, outputs=outputs, limit=region.limit)
    heat_out = channels.add_output(stator.into_the_heatsinks_coolant() / problem.copies)

    frequencies, readings = frequencies_between(_FASTEST * stator.slowest, stator.slowest), np.array(channels.readings)
    samples = reduced.at(frequencies, readings)
    samples[:, heat_out, of_the_losses:] -= 1 / problem.copies  # it is only taken back from a film that is too strong
    at_rest = readings @ stator.network.temperatures(np.zeros(stator.network.size))

    def impedance_at(hottest: Mapping[str, int]) -> Impedance:
        outputs = [hottest.get(name, spots[name].outputs[0]) for name in ports]
        response = fitted(frequencies, samples[:, outputs][..., list(ports.values())])
        return Impedance(name=design.name, ports=tuple(ports), response=response)

    return Dynamics(
        system=System(foster=fitted(frequencies, samples), at_rest=at_rest, feedback=channels.feedback),
        loads=channels.loads,
        spots=[spots[region.name] for region in machine.regions[:-1] if region.is_solid],
        metal=spots[HEATSINK],
        heat_out=heat_out,
        impedance_at=impedance_at,
        warnings=list(_assumed_substances(design.stator)),
    )


def _with_heatsink(rating: Rating, design: Design, problem: Problem, machine: Machine, state: State) -> StatorDynamics:
    """Metal that is cooler than the base stores less, and passes it on later: it counts by its efficiency, squared."""
    per_volume = per_volume_of_metal(design)
    in_the_base = per_volume * machine.elements.volume_of(state.circuit.heatsink_owner)
    beyond = max(problem.copies * of_all_the_metal(design, rating) - in_the_base, 0.0)
    beyond *= min(rating.fin_efficiency or 1.0, 1.0) ** 2
    beyond += problem.copies * of_the_coolant(problem, rating, as_felt=True)
    return StatorDynamics(machine, state, in_the_metal=per_volume, beyond_the_base=beyond)


def _losses(design: Design, stator: Stator, profiles: dict[str, Profile]) -> Iterator[_Loss]:
    for key in varying_keys(design):
        load = Load(name=None, value=profiles[key.path] if key.path in profiles else constant(key.value))
        if key.key == "current":
            for layer in stator.solids:
                if layer.phase_resistance:
                    load = replace(load, name=f"{layer.name} copper", scale=stator.phases * layer.phase_resistance)
                    yield _Loss(load=replace(load, power=2), region=layer.name, is_copper=True)
            continue
        _, _, number, *inside = key.path.split(".")
        region = stator.layer[int(number) - 1].name + (" teeth" if "teeth" in inside else "")
        is_copper = key.key == "copper_loss"
        yield _Loss(load=replace(load, name=region + " copper" * is_copper), region=region, is_copper=is_copper)


def _assumed_substances(stator: Stator) -> Iterator[Notice]:
    taken: dict[str, list[str]] = {}
    for layer in stator.solids:
        for name, solid in ((layer.name, layer), (f"{layer.name} teeth", layer.teeth)):
            if solid and (substance := substance_of(solid).assumed_as):
                taken.setdefault(substance, []).append(name)
    if taken:
        guesses = "; ".join(f"{listed(names, 'and')} as {substance}" for substance, names in taken.items())
        message = f"these store heat as assumed: {guesses}. If not, give each its density and specific_heat"
        yield Notice("assumed-heat-capacity", message)
