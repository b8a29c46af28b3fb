"""The scenarios: a module for each, on `base`. `forced` and `open_air` hold what two of them share."""

from finforge.problem.forcing import Buoyancy, FanCurve, FixedFlow, Wind
from finforge.problem.problem import Problem
from finforge.simulation.scenarios.base import Scenario
from finforge.simulation.scenarios.ducted import Ducted
from finforge.simulation.scenarios.free_stream import FreeStream
from finforge.simulation.scenarios.periodic_cell import PeriodicCell
from finforge.simulation.scenarios.still_air import StillAir


def scenarios_for(problem: Problem) -> tuple[type[Scenario], ...]:
    """From the truest to the cheapest."""
    match problem.forcing:
        case FixedFlow() | FanCurve():
            return Ducted, PeriodicCell
        case Wind():
            return (FreeStream,)
        case Buoyancy():
            return (StillAir,)
