"""The pressure that is lost in ports, headers and a flange. Where no model resolves it, it is estimated."""

from dataclasses import replace

import numpy as np

from finforge.closures.ports import loss_outside
from finforge.problem.forcing import FanCurve, FixedFlow
from finforge.problem.problem import Problem
from finforge.rating.uncertainty import PRESSURE_IN_RESISTANCE
from finforge.result.rating import AnyRating
from finforge.support.notices import Notice

_ESTIMATE_UNCERTAINTY = 0.5  # assumed, since these losses have met no measurement
_TELLING_FRACTION = 0.25  # of the channel's pressure drop
_CURVE_POINTS = 60


def _with_ports(rating: AnyRating, problem: Problem) -> AnyRating:
    """Another model's result, with the figures of the ports as they are rated at its flow."""
    from finforge.rating.plumbed import rate_plumbed  # loads scipy

    rated = rate_plumbed(replace(problem, forcing=FixedFlow(rating.flow_m3_h)))
    rating = replace(rating, ports=rated.ports)
    if rating.is_end_to_end:
        return rating
    lost = rated.ports_pressure_drop_Pa
    return _with_uncertain_loss(_with_more_pressure(rating, lost), _ESTIMATE_UNCERTAINTY * lost, problem)


def net_of_losses(curve: FanCurve, problem: Problem, flow_m3_h: float) -> FanCurve:
    """The pressure that is left for the channel. `flow_m3_h`, near the operating point, sets a liquid's properties."""
    fluid = problem.supply.bulk(problem.power, flow_m3_h)
    curve, outside = curve.in_fluid(fluid), loss_outside(problem, fluid)
    assert outside
    flows = np.union1d(curve.flows, np.linspace(0, curve.flows[-1], _CURVE_POINTS))
    left = [curve.pressure_at(flow) - (outside(flow / problem.copies) if flow else 0) for flow in flows]
    return replace(curve, flows=flows, pressures=np.array(left))


def with_outside_loss(rating: AnyRating, problem: Problem) -> AnyRating:
    """Adds to the channel's pressure drop that of the ports or an end flange, unless the model has it already."""
    if problem.flow_path:
        return rating if rating.ports else _with_ports(rating, problem)
    flow, flange = rating.flow, problem.mounting and problem.mounting.flange
    outside = flow and loss_outside(problem, problem.supply.bulk(rating.heat_W, flow.flow_m3_h))
    if not (flow and outside):
        if problem.top_flange and not problem.surroundings:
            message = "the flange over the fins may be left out, and the real part then runs hotter; it is for a fan"
            return rating.warned(Notice("unmodelled-detail", message))
        return (
            rating.warned(Notice("approximation", "the flange and its transition are left out")) if flange else rating
        )
    if rating.is_end_to_end:
        return rating
    in_channel, lost = flow.pressure_drop_Pa, outside(flow.flow_m3_h)
    rating = _with_uncertain_loss(_with_more_pressure(rating, lost), _ESTIMATE_UNCERTAINTY * lost, problem)
    if not flange:
        return rating
    if lost < _TELLING_FRACTION * in_channel:
        return rating.warned(
            Notice("estimated", "the pressure lost in the flange's transition is that of a plain cone")
        )
    message = f"the flange's transition takes about {lost:.2g} Pa beside the channel's {in_channel:.2g}"
    return rating.warned(Notice("flange-loss", f"{message}; match its opening to the channel, or lengthen it"))


def _with_more_pressure(rating: AnyRating, pascals: float) -> AnyRating:
    flow = rating.flow
    assert flow
    total = flow.pressure_drop_Pa + pascals
    uncertainty = flow.pressure_uncertainty and flow.pressure_uncertainty * (flow.pressure_drop_Pa / total)
    return replace(rating, flow=replace(flow, pressure_drop_Pa=total, pressure_uncertainty=uncertainty))


def _with_uncertain_loss(rating: AnyRating, pascals: float, problem: Problem) -> AnyRating:
    """For a loss that was estimated. Under a fan or a pump, the flow is then uncertain too."""
    relative = pascals / rating.pressure_drop_Pa
    in_resistance = 0.0 if isinstance(problem.forcing, FixedFlow) else PRESSURE_IN_RESISTANCE * relative
    return rating.widened(resistance=in_resistance, pressure=relative)
