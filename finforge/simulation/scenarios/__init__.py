"""The scenarios: a module for each, on `base`. `forced` and `open_air` hold what two of them share."""

from finforge.problem.forcing import Buoyancy, FanCurve, FixedFlow, Wind
from finforge.problem.problem import Problem
from finforge.simulation.scenarios.base import Scenario
from finforge.simulation.scenarios.ducted import Ducted
from finforge.simulation.scenarios.free_stream import FreeStream
from finforge.simulation.scenarios.still_air import StillAir


def scenario_for(problem: Problem) -> type[Scenario]:
    match problem.forcing:
        case FixedFlow() | FanCurve():
            return Ducted
        case Wind():
            return FreeStream
        case Buoyancy():
            return StillAir
