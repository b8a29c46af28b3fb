"""The pressure that is lost in ports, headers and a flange. No model resolves it, so it is estimated."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from finforge.closures.ports import port_losses
from finforge.fittings.flange import Flange
from finforge.fittings.manifold import PortLayout
from finforge.problem.forcing import FanCurve, FixedFlow, Wind
from finforge.problem.problem import Problem
from finforge.rating.correlate import PRESSURE_IN_RESISTANCE
from finforge.result.rating import AnyRating, PortsResult
from finforge.support.notices import Notice
from finforge.support.units import HOUR, MM

_ESTIMATE_UNCERTAINTY = 0.5  # assumed, since these losses have met no measurement
_UNEVEN = 0.25  # the range of the pressure across the channel, over its mean
_TELLING_FRACTION = 0.25  # of the channel's pressure drop
_CURVE_POINTS = 60


def with_ports(rating: AnyRating, problem: Problem) -> AnyRating:
    """A model's pressure drop is the channel's alone. This makes it that from port to port."""
    flow = rating.flow
    assert flow
    losses = port_losses(problem, problem.supply.bulk(rating.heat_W, flow.flow_m3_h))
    assert losses
    in_channel, in_ports = flow.pressure_drop_Pa, losses.total(flow.flow_m3_h)
    unevenness = float(np.ptp(losses.in_headers(flow.flow_m3_h))) / in_channel
    uncertainty = flow.pressure_uncertainty and flow.pressure_uncertainty * (in_channel / (in_channel + in_ports))
    rating = replace(
        rating,
        flow=replace(flow, pressure_drop_Pa=in_channel + in_ports, pressure_uncertainty=uncertainty),
        ports=PortsResult(ports_pressure_drop_Pa=in_ports, flow_unevenness=unevenness),
    )
    rating = _with_uncertain_loss(rating, _ESTIMATE_UNCERTAINTY * in_ports, problem)
    # The resistance is for a uniform flow. A laminar one is short by half of the unevenness on the starved side.
    rating = rating.widened(resistance=PRESSURE_IN_RESISTANCE * unevenness)
    return rating.warned(*_maldistribution(unevenness, losses.layout))


def net_of_ports(curve: FanCurve, problem: Problem, flow_m3_h: float) -> FanCurve:
    """The pressure that is left for the channel. `flow_m3_h`, near the operating point, sets a liquid's properties."""
    fluid = problem.supply.bulk(problem.power, flow_m3_h)
    curve, losses = curve.in_fluid(fluid), port_losses(problem, fluid)
    assert losses
    flows = np.union1d(curve.flows, np.linspace(0, curve.flows[-1], _CURVE_POINTS))
    left = [curve.pressure_at(flow) - (losses.total(flow / problem.copies) if flow else 0) for flow in flows]
    return replace(curve, flows=flows, pressures=np.array(left))


def with_flange(rating: AnyRating, flange: Flange, problem: Problem) -> AnyRating:
    """Its transition may lose up to the dynamic pressure in its opening."""
    if isinstance(problem.forcing, Wind) or not rating.flow:
        return rating.warned(Notice("approximation", "the flange and its transition are left out"))
    speed = rating.flow.flow_m3_h / HOUR / (math.pi * (flange.opening_radius * MM) ** 2)
    pressure = problem.supply.inlet.density * speed**2 / 2
    if pressure > _TELLING_FRACTION * rating.pressure_drop_Pa:
        notice = Notice(
            "flange-loss",
            f"the flow passes the flange's opening at {speed:.0f} m/s, which may cost up to {pressure:.0f} Pa "
            f"beside the channel's {rating.pressure_drop_Pa:.0f}; the real flow may be far less, so widen it",
        )
    else:
        notice = Notice("estimated", "the pressure lost in the flange's transition counts only in the uncertainty")
    return _with_uncertain_loss(rating, pressure, problem).warned(notice)


def _with_uncertain_loss(rating: AnyRating, pascals: float, problem: Problem) -> AnyRating:
    """For a loss that was estimated or left out. Under a fan or a pump, the flow is then uncertain too."""
    relative = pascals / rating.pressure_drop_Pa
    in_resistance = 0.0 if isinstance(problem.forcing, FixedFlow) else PRESSURE_IN_RESISTANCE * relative
    return rating.widened(resistance=in_resistance, pressure=relative)


def _maldistribution(unevenness: float, layout: PortLayout) -> Iterator[Notice]:
    if unevenness <= _UNEVEN:
        return
    fix = "raise ports.header_height or ports.header_length, or use a denser structure"
    if not np.isclose(layout.inlet_fraction, layout.outlet_fraction):
        fix = f"put the ports in line, {fix}"
    yield Notice(
        "uneven-flow",
        f"the flow will be maldistributed, and parts will run hotter than rated: the pressure that drives it varies "
        f"across the part by {unevenness:.0%} of the channel's drop; {fix}",
    )
