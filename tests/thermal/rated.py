"""What the thermal tests share."""

import finforge as ff
from finforge.fluid.air import air_at
from finforge.result.rating import FlowResult, Rating
from finforge.thermal.rate import evaluate

AIR = air_at(20, 0)


def rate(name, **changes):
    return ff.rate(ff.load(name, {key.replace("__", "."): value for key, value in changes.items()}))


def with_channel(design, resistance, flow_m3_h, pressure_drop_Pa=1):
    """The design's result, if some other model gave these figures for its channel."""

    def model(design, problem):
        flows = {"flow_m3_h": flow_m3_h, "total_flow_m3_h": flow_m3_h * problem.copies}
        flow = FlowResult(reynolds=1, velocity_m_s=1, pressure_drop_Pa=pressure_drop_Pa, **flows)
        figures = {"thermal_resistance_K_W": resistance, "heatsink_mass_g": 1, "heat_W": problem.power}
        return Rating(name="", model="", source="", flow=flow, **figures)

    return evaluate(design, model)
