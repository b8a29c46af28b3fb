"""A stator over time: C dT/dt + G T = Q on its network, with the films of a steady state.

The copper's loss follows two shapes of its winding's temperature: the mean, and the steady departure from that.
"""

import numpy as np

from finforge.geometry.channel import Array
from finforge.motor.machine import Machine, State
from finforge.transient.reduction import Reduced

_NEARLY_AS_HOT = 0.002  # of the greatest rise: a node that is watched already then serves


class StatorDynamics:
    """Vectors are over the network's nodes."""

    def __init__(self, machine: Machine, state: State, *, in_the_metal: float, beyond_the_base: float) -> None:
        """The heatsink's metal stores `in_the_metal` J/m³/K. All but its base is `beyond_the_base` J/K, on that."""
        self.machine, self.state, self.network = machine, state, state.circuit.network
        self.outer_face = np.zeros(self.network.size)
        """Each node's fraction of it."""
        self.outer_face[state.circuit.nodes[-1]] = state.circuit.outer_fractions()
        self.heat_capacities = beyond_the_base * self.outer_face + self._of_the_coolant()
        for index, region in enumerate(machine.regions):
            per_volume = in_the_metal if index == state.circuit.heatsink_owner else region.heat_capacity
            self.heat_capacities += per_volume * machine.elements.volume_of(index) * self.spread_over(index)
        self.slowest = float(self.network.rises(self.heat_capacities).max())
        """No time constant is longer."""

    def spread_over(self, region: int) -> Array:
        """Each node's fraction of a region's volume."""
        fractions = np.zeros(self.network.size)
        fractions[self.state.circuit.nodes] = self.machine.weights[region]
        return fractions

    def unevenness_of(self, region: int) -> Array:
        """The fractions, times each node's steady departure from the region's mean, in standard deviations."""
        fractions = self.spread_over(region)
        departures = self.state.temperatures - fractions @ self.state.temperatures
        return np.asarray(fractions * departures / np.sqrt(fractions @ departures**2))

    def reduced(self, heats: Array) -> Reduced:
        """For `heats` that are [node, input]."""
        network = self.network
        return Reduced(
            network.matrix, self.heat_capacities, heats, slowest=self.slowest, factorised=network.factors_with
        )

    def hottest_nodes(self, region: int, shapes: Array) -> list[int]:
        """Where a region is hottest: first in the steady state, and then in any of the `shapes`, [node, case]."""
        nodes = np.flatnonzero(self.spread_over(region))
        found = [int(nodes[self.state.temperatures[nodes].argmax()])]
        for rises in shapes.T:
            if rises[nodes].max() - rises[found].max() > _NEARLY_AS_HOT * rises.max():
                found.append(int(nodes[rises[nodes].argmax()]))
        return found

    def into_the_heatsinks_coolant(self) -> Array:
        """W for one kelvin at each node."""
        circuit = self.state.circuit
        return self.network.conductances_into(circuit.heatsink_owner, circuit.nodes.ravel())

    def _of_the_coolant(self) -> Array:
        """That which flows inside the stator."""
        stream, passage, index = (
            self.state.circuit.inner_stream,
            self.state.conditions.passage,
            self.machine.coolant_index,
        )
        capacities = np.zeros(self.network.size)
        if stream and passage and index is not None:
            whole = passage.fluid.density * passage.fluid.heat_capacity * passage.flow_area * passage.length
            capacities[stream.slices] = whole * self.machine.weights[index].sum(axis=(0, 1))
        return capacities
