"""How the flow divides among the links of a network. All is SI.

Each cell keeps its mass, and along a link of length L

    p_start − p_stop = L G(v) + K ρ v² / 2,

where G is the pressure gradient of its closure. Along a header the pressure also follows the stream's momentum,
dp = −c d(ρ v² / 2), with c = 1 where it divides and 2 where it combines (Bajura and Jones 1976, J. Fluids Eng. 98,
654). Newton's method finds the flows and the pressures together.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from finforge.closures.closure import Closure
from finforge.closures.correlations import ducts
from finforge.closures.ports import port_loss
from finforge.fittings.flow_path import Header
from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array
from finforge.plumbed.network import Network
from finforge.support.errors import BuildError
from finforge.support.units import MM

_DIVIDING, _COMBINING = 1.0, 2.0
_STEP, _SLOWER, _FASTER = 1.25, 20, 10  # G is tabulated at speeds in this ratio, so many each side of the mean
_TOLERANCE = 1e-7  # of the whole flow
_MOST_STEPS, _MOST_HALVINGS = 40, 12
_INERTIAS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0)  # the headers' momentum is brought in by these, if it must be
_IDEAL = 1e-4  # of its friction: what an ideal header keeps, so that the flow round a ring is still determined
_JET_SPREAD = 0.1  # a round jet's half width grows by this much of its run


@dataclass(frozen=True, kw_only=True, eq=False)
class Flow:
    total: float
    links: Array
    """m³/s, from each one's start to its stop."""
    pressures: Array
    """Static, in each cell."""
    pressure_drop: float
    """From a hose of the inlet's bore to one of the outlet's."""
    in_passes: float
    """The part of it that the passes themselves take."""
    unevenness: float
    """The range of the pressure that drives a pass's lanes, over its mean; in the worst pass."""
    inertia: float
    """The fraction of the headers' momentum with which a steady flow was found: 1, unless there is none."""
    at_other_flows: Callable[[float], float]
    """The pressure drop at another total, if each link keeps its share."""


class Hydraulics:
    """What does not change with the flow or the fluid."""

    def __init__(self, network: Network) -> None:
        self.network = network
        links, count = network.links, len(network.cells)
        self.starts, self.stops = (np.array([getattr(link, end) for link in links]) for end in ("start", "stop"))
        self.ducts = np.array([link.duct for link in links])
        self.lengths, self.areas = np.array([(link.length, link.area) for link in links]).T
        self.losses, self.approach_losses = np.array([(link.loss, link.approach_loss) for link in links]).T
        self.ends = np.array([link.ends for link in links], float)
        self.is_across = np.array([link.is_across for link in links])
        self.in_header = self.ducts >= len(network.lanes.fillings)
        self.incidence = _picking(self.starts, count) - _picking(self.stops, count)
        """(links, cells): from pressures to their fall along each link."""
        self.along_headers = sparse.diags_array(self.in_header * 1.0) @ self.incidence
        to_speed = sparse.diags_array(self.in_header / self.areas)
        self.speed_before = _picking(self.stops, count).T @ to_speed
        self.speed_after = _picking(self.starts, count).T @ to_speed
        """(cells, links): from flows to the header's speed on each side of a cell."""
        self.momentum, self.inflow, self.outflow = np.zeros((3, count))
        for header in network.headers:
            self.momentum[header.cells] = np.where(header.is_fed, _COMBINING, _DIVIDING)
        inlet, outlet = network.headers[0], network.headers[-1]
        self.inflow[inlet.cells], self.outflow[outlet.cells] = inlet.under_port, outlet.under_port
        self.momentum[self.outflow > 0] = 0  # what the stream has when it reaches the outlet is lost
        self.jet = np.zeros(len(links))
        self.jet[network.entries[0]] = _jet_shares(network)

    def mean_squares(self, flows: Array) -> Array:
        """Of the header's speed over each cell, along which it changes evenly."""
        before, after = self.speed_before @ flows, self.speed_after @ flows
        return (before**2 + before * after + after**2) / 3

    def solve(
        self,
        closures: Sequence[Closure],
        total: float,
        *,
        friction: float = 1.0,
        start: Flow | None = None,
        has_ideal_headers: bool = False,
    ) -> Flow:
        """`closures` are the fillings', and `friction` is a factor on their loss."""
        balance = _Balance(self, closures, total, friction, has_ideal_headers)
        guess = start.links * (total / start.total) if start else balance.creeping()
        inertia = 0.0 if has_ideal_headers else start.inertia if start else 1.0
        if state := balance.newton(guess, inertia):
            return balance.result(*state, inertia)
        found = None
        for inertia in _INERTIAS:
            if not (state := balance.newton(found.links if found else balance.creeping(), inertia)):
                break
            found = balance.result(*state, inertia)
        if not found:
            raise BuildError("the flow's share in each pass did not converge")
        return found


class _Balance:
    """The equations at one flow of one fluid."""

    def __init__(
        self, hydraulics: Hydraulics, closures: Sequence[Closure], total: float, friction: float, is_ideal: bool
    ) -> None:
        self.of, self.total, self.fluid = hydraulics, total, closures[0].fluid
        network, filled = hydraulics.network, ~hydraulics.in_header
        headers, in_passes = network.path.headers, total / network.lanes.flow_area(network.lanes.narrowest)
        means = np.array([in_passes] * len(closures) + [total / (each.section.area * MM**2) for each in headers])
        speeds = means[:, None] * _STEP ** np.arange(-_SLOWER, _FASTER + 1.0)
        gradients = [[_gradient(closure, speed) for speed in speeds[0].tolist()] for closure in closures]
        gradients += [
            _header_gradient(*pair, self.fluid) for pair in zip(headers, speeds[len(closures) :], strict=True)
        ]
        self.table, self.mean_speeds = np.log(gradients), means[hydraulics.ducts]
        end_losses = np.array([closure.end_losses for closure in closures] + [(0.0, 0.0)] * len(headers))
        scale = np.where(filled, friction, _IDEAL if is_ideal else 1.0)
        across = [each.friction_across(in_passes) / each.friction(in_passes) for each in closures] + [1.0] * len(
            headers
        )
        self.lengths = hydraulics.lengths * scale * np.where(hydraulics.is_across, np.take(across, hydraulics.ducts), 1)
        self.own_losses = hydraulics.losses + scale * (hydraulics.ends * end_losses[hydraulics.ducts]).sum(axis=1)
        self.losses = self.own_losses + hydraulics.approach_losses * np.where(filled, 1.0, scale)
        self.sources = total * (hydraulics.inflow - hydraulics.outflow)
        self.push = hydraulics.jet * self.fluid.density * total**2 / (network.path.inlet.area * MM**2)

    def resistances(self, flows: Array, scale: float = 1.0) -> tuple[Array, Array]:
        """Of each link, when all flows are `scale` times these: its loss over its flow, and the loss's slope."""
        of = self.of
        speeds = scale * np.abs(flows) / of.areas
        # A cross flow meets the resistance that the main flow has, which Forchheimer's term makes depend on it.
        ratios = np.where(of.is_across, scale, speeds / self.mean_speeds).clip(min=_STEP**-_SLOWER)
        place = np.log(ratios) / math.log(_STEP) + _SLOWER
        below = place.astype(int).clip(0, _SLOWER + _FASTER - 1)
        low, rise = self.table[of.ducts, below], self.table[of.ducts, below + 1] - self.table[of.ducts, below]
        rubbing = self.lengths * np.exp(low + rise * (place - below)) / (ratios * self.mean_speeds * of.areas)
        exponent = np.where(of.is_across | (place <= 0), 1.0, rise / math.log(_STEP))
        inertial = self.losses * self.fluid.density * speeds / (2 * of.areas)
        return rubbing + inertial, exponent * rubbing + 2 * inertial

    def creeping(self) -> Array:
        """The flows if each link kept the resistance that it has at its mean speed."""
        resistances, _ = self.resistances(self.mean_speeds * self.of.areas)
        return self._step(sparse.diags_array(resistances), np.zeros(len(resistances)), self.sources)[0]

    def newton(self, flows: Array, inertia: float) -> tuple[Array, Array] | None:
        """The flows and the pressures, from flows that keep each cell's mass. None if it does not converge."""
        of, pressures = self.of, np.zeros(len(self.sources))
        for count in range(_MOST_STEPS):
            needed = self._needed(flows, inertia)
            slopes = sparse.diags_array(self.resistances(flows)[1]) - inertia * self._momentum_slopes(flows)
            change, new_pressures = self._step(slopes, needed, self.sources - of.incidence.T @ flows)
            if np.abs(change).max() < _TOLERANCE * self.total:
                return flows + change, new_pressures
            if not count:
                pressures = new_pressures
            before = np.linalg.norm(needed - of.incidence @ pressures)
            for fraction in 0.5 ** np.arange(_MOST_HALVINGS):
                tried = flows + fraction * change, pressures + fraction * (new_pressures - pressures)
                if np.linalg.norm(self._needed(tried[0], inertia) - of.incidence @ tried[1]) < before:
                    break
            else:
                return None
            flows, pressures = tried
        return None

    def result(self, flows: Array, pressures: Array, inertia: float) -> Flow:
        of, network, density = self.of, self.of.network, self.fluid.density
        inside = float(of.inflow @ (pressures + density * of.mean_squares(flows) / 2) - of.outflow @ pressures)
        weights = flows**2 / self.total  # a link's part of the drop is its loss, times its share of the flow

        def in_links(scale: float) -> float:
            return scale * float(weights @ self.resistances(flows, scale)[0])

        by_momentum = inside - in_links(1.0)

        def pressure_drop(total: float) -> float:
            scale = total / self.total
            return in_links(scale) + by_momentum * scale**2 + port_loss(network.path, self.fluid, total)

        approach = (self.losses - self.own_losses) * density * np.abs(flows) / (2 * of.areas**2)
        ranges = []
        for index, entries in enumerate(network.entries):
            driving = np.subtract(*pressures[network.lane_ends(index)]) + inertia * self.push[entries]
            ranges.append(float(np.ptp(driving) / np.abs(driving).mean()))
        return Flow(
            total=self.total,
            links=flows,
            pressures=pressures,
            pressure_drop=pressure_drop(self.total),
            in_passes=float((weights * (self.resistances(flows)[0] - approach))[~of.in_header].sum()),
            unevenness=max(ranges),
            inertia=inertia,
            at_other_flows=pressure_drop,
        )

    def _needed(self, flows: Array, inertia: float) -> Array:
        """The fall of pressure along each link that these flows need."""
        of = self.of
        regained = of.along_headers @ (of.momentum * of.mean_squares(flows))
        regained -= (of.along_headers @ of.momentum) * (flows / of.areas) ** 2
        return self.resistances(flows)[0] * flows - inertia * (self.fluid.density / 2 * regained + self.push)

    def _momentum_slopes(self, flows: Array) -> sparse.sparray:
        of = self.of
        before, after = of.speed_before @ flows, of.speed_after @ flows
        of_squares = sparse.diags_array(of.momentum * (2 * before + after) / 3) @ of.speed_before
        of_squares += sparse.diags_array(of.momentum * (before + 2 * after) / 3) @ of.speed_after
        own = sparse.diags_array(2 * (of.along_headers @ of.momentum) * flows / of.areas**2)
        return self.fluid.density / 2 * (of.along_headers @ of_squares - own)

    def _step(self, slopes: sparse.sparray, needed: Array, lacking: Array) -> tuple[Array, Array]:
        """The change in the flows, and the pressures, over that of the last cell."""
        incidence, typical = self.of.incidence[:, :-1], float(np.median(np.abs(slopes.diagonal())))
        matrix = sparse.block_array([[slopes / typical, -incidence], [incidence.T, None]], format="csc")
        solution = splu(matrix).solve(np.r_[-needed / typical, lacking[:-1]])
        return solution[: len(needed)], np.r_[solution[len(needed) :], 0.0] * typical


def _gradient(closure: Closure, speed: float) -> float:
    in_ends = sum(closure.end_losses) * closure.fluid.density * speed**2 / 2
    return (closure.pressure_drop(speed) - in_ends) / closure.core.length


def _header_gradient(header: Header, speeds: Array, fluid: Fluid) -> list[float]:
    """The flow here is disturbed, so it turns turbulent as soon as that loses more."""
    diameter = header.section.hydraulic_diameter * MM
    laminar, gradients = ducts.rectangle_friction(header_aspect(header)), []
    for speed in speeds.tolist():
        reynolds = fluid.reynolds(speed, diameter)
        fanning = max(laminar / reynolds, ducts.blasius_friction(reynolds))
        gradients.append(2 * fanning * fluid.density * speed**2 / diameter)
    return gradients


def header_aspect(header: Header) -> float:
    sides = header.height, header.section.area / header.height
    return min(sides) / max(sides)


def _jet_shares(network: Network) -> Array:
    """The pressure with which the inlet's jet pushes on each lane, for each newton of its momentum.

    A jet from the top spreads evenly over the base, and one from the end keeps its heading. It only moves flow from
    lane to lane, so its mean is taken off.
    """
    port, first = network.path.inlet, network.passes[0][:, 0]
    if len(first) == 1:
        return np.zeros(1)
    widths = network.boxes[first, 1] - network.boxes[first, 0]
    sides = network.offsets(first, port.place)[:, :1] + np.outer(widths, [-0.5, 0.5])
    run = max(abs(network.path.passes[0].start[1] - port.place[1]), port.diameter / 2)
    if port.side == "top":
        taken = np.diff(np.sin(np.arctan2(sides, run)))[:, 0] / math.tau
    else:
        reach = port.diameter / 2 + _JET_SPREAD * run
        taken = np.diff(sides.clip(-reach, reach))[:, 0] / (2 * reach)
    pressures = np.minimum(taken / (widths * network.channel.height), 1 / (2 * port.area))  # at most, it stagnates
    return (pressures - np.average(pressures, weights=widths)) / MM**2


def _picking(columns: Array, count: int) -> sparse.csr_array:
    return sparse.csr_array((np.ones(len(columns)), (np.arange(len(columns)), columns)), shape=(len(columns), count))
