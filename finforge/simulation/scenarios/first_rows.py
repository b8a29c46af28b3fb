"""The first rows of a long part, and how they join its periodic cell to make the whole length L.

They are solved as a short ducted part of length L₁, on a coarse grid. What they have in excess of the cell on that same
grid is carried over to the cell's pressure gradient G, and its transfer units n for each millimetre, on a finer one:

    Δp = G (L + L₁ (Δp₁ / G′ L₁ − 1)),    NTU = n (L + L₁ (NTU₁ / n′ L₁ − 1)),    R = 1 / (ṁ c_p (1 − exp(−NTU)))

where G′ and n′ are the coarse cell's. A laminar liquid may still be developing long after the first rows. Its NTU is
then under NTU₁ (L / L₁)^⅔ (Lévêque 1928), and the result lies half way between the two, with that much uncertainty.
"""

import math
from dataclasses import dataclass, replace
from types import MappingProxyType

from finforge.problem.forcing import FanCurve
from finforge.simulation.conjugate import State
from finforge.simulation.extrapolation import Integrals, Mean
from finforge.simulation.scenarios.base import Monitor
from finforge.simulation.scenarios.ducted import PRESSURE_EXPONENT, Ducted, DuctMonitor
from finforge.simulation.scenarios.forced import FLOW, PRESSURE_DROP

MOST_EFFECTIVENESS = 0.999
_UNITS_EXPONENT = -0.5  # of the flow, in the NTU: for the small step to a fan's operating point
_EXCESS_UNCERTAINTY = 0.25  # assumed, of what the first rows add


@dataclass(frozen=True, kw_only=True, eq=False)
class FirstRows(Ducted):
    title = "the first rows, "

    def monitor(self, state: State) -> Monitor:
        return _FirstRowsMonitor(self.domain, state)


class _FirstRowsMonitor(DuctMonitor):
    # They are a small part of the result, and their wake goes on storing heat long after they have settled.
    tolerances = MappingProxyType({PRESSURE_DROP: 0.1, FLOW: 0.1})
    imbalance = 0.3
    waits_for_the_flow = False


@dataclass(frozen=True, kw_only=True)
class WholeLength:
    first_rows: FirstRows
    fan: FanCurve | None
    cell_length: float
    length: float

    def joined(self, cell: Integrals, coarse_cell: Integrals, rows: Integrals) -> Integrals:
        """`rows` is on the same grid as `coarse_cell`. A cell's pressure drop is that of L in developed flow."""
        rows_length = self.first_rows.domain.channel.length
        share, flow, pressure = rows_length / self.length, cell.monitored[FLOW], cell.monitored[PRESSURE_DROP]
        speed_ratio = coarse_cell.monitored[FLOW].value / rows.monitored[FLOW].value

        rows_pressure = rows.monitored[PRESSURE_DROP].value * speed_ratio**PRESSURE_EXPONENT
        pressure_gain = 1 - share + rows_pressure / coarse_cell.monitored[PRESSURE_DROP].value
        pressure_drop = pressure.value * pressure_gain
        pressure_error = math.hypot(pressure.error, _EXCESS_UNCERTAINTY * math.log(pressure_gain))

        rows_units = self._transfer_units(rows) * speed_ratio**_UNITS_EXPONENT
        rows_gain = (rows_units / rows_length) / (self._transfer_units(coarse_cell) / self.cell_length)
        least_gain = 1 - share + share * rows_gain
        most_gain = max(least_gain, rows_gain * share ** (1 / 3))
        cell_units = self._transfer_units(cell)
        units = cell_units * self.length / self.cell_length * math.sqrt(least_gain * most_gain)
        still_developing = math.log(most_gain / least_gain) / 2
        error = math.hypot(cell.resistance.error, still_developing, _EXCESS_UNCERTAINTY * math.log(least_gain))

        flow_ratio = 1.0
        if self.fan:  # the cell ran where the fan meets its own loss, without the first rows'
            balanced = self.fan.flow_against(lambda other: pressure_drop * (other / flow.value) ** PRESSURE_EXPONENT)
            flow_ratio = balanced / flow.value
        units *= flow_ratio**_UNITS_EXPONENT
        operating_point = {
            PRESSURE_DROP: Mean(pressure_drop * flow_ratio**PRESSURE_EXPONENT, pressure_error),
            FLOW: Mean(flow.value * flow_ratio, flow.error),
        }
        return replace(
            cell,
            converged=cell.converged and rows.converged,
            resistance=Mean(1 / (-math.expm1(-units) * flow_ratio * self.capacity(cell)), error),
            monitored=cell.monitored | operating_point,
            wall_ratio=1 - (1 - cell.wall_ratio) * mean_remaining(units) / mean_remaining(cell_units),
        )

    def capacity(self, results: Integrals) -> float:
        return self.first_rows.fluid.capacity_rate(results.monitored[FLOW].value)

    def _transfer_units(self, results: Integrals) -> float:
        effectiveness = 1 / (results.resistance.value * self.capacity(results))
        return -math.log1p(-min(effectiveness, MOST_EFFECTIVENESS))


def mean_remaining(units: float) -> float:
    """The mean along a length of the difference from the fluid to the mounting face, over that at its start."""
    return -math.expm1(-units) / units
