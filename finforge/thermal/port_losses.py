"""What ports and headers cost in pressure, and how evenly they share the flow across the channel.

A header is one stream, which feeds the channel evenly along its span, or is fed by it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.integrate import cumulative_trapezoid

from finforge.design.model import Design, port_layout
from finforge.fittings.manifold import PortLayout
from finforge.fluid.state import Fluid
from finforge.geometry.channel import Array
from finforge.support.notices import Notice
from finforge.thermal.core import Core
from finforge.thermal.correlations import ducts
from finforge.thermal.error_bands import with_uncertain_loss, with_uneven_flow
from finforge.thermal.liquids import bulk_fluid
from finforge.thermal.rating import AnyRating
from finforge.thermal.units import HOUR, MM

# In a port's dynamic pressures: the inlet's jet is spent in its header, and the outlet has a sharp edge.
_JET_LOSS, _ENTRY_LOSS = 1.0, 0.5
_STATIONS = (np.arange(100) + 0.5) / 100  # along a header's span
_SHARES = np.linspace(0, 1, 51)  # of the flow, that a header may carry
_ESTIMATE_UNCERTAINTY = 0.5  # assumed, since these losses have met no measurement
_UNEVEN = 0.25  # the range of the pressure across the channel, over its mean


@dataclass(frozen=True, kw_only=True)
class PortLosses:
    """In Pa, with flows in m³/h through this part."""

    layout: PortLayout
    fluid: Fluid
    frontal_area: float
    """Of the channel, m²."""

    def total(self, flow: float) -> float:
        """From a hose of the port's bore to another, without the channel's own."""
        return self._in_bores(flow) + self._past_support_ribs(flow) + float(self.in_headers(flow).mean())

    def in_headers(self, flow: float) -> Array:
        """At each station across the part: what the two headers take from the pressure that drives the channel."""
        feeding, _ = self._carried(self.layout.inlet_share)
        friction = self._friction_from_dead_end(flow)
        whole = self._dynamic_pressure(flow, self.layout.header_area * MM**2)
        lost = whole * feeding**2  # by Bernoulli, and given back as the stream slows
        gathering, at_outlet = self._carried(self.layout.outlet_share)
        lost += 2 * whole * (at_outlet**2 - gathering**2)  # by momentum: what joins from the side brings none
        for port in (self.layout.inlet_share, self.layout.outlet_share):
            here, at_port = self._carried(port)
            lost += np.interp(at_port, _SHARES, friction) - np.interp(here, _SHARES, friction)
        return lost

    def _carried(self, port: float) -> tuple[Array, Array]:
        """At each station: the share of the flow that passes it, and the share that passes the port on that side."""
        if self.layout.closed:
            return np.abs((_STATIONS - port) % 1 - 0.5), np.full(len(_STATIONS), 0.5)
        before = port > _STATIONS
        return np.where(before, _STATIONS, 1 - _STATIONS), np.where(before, port, 1 - port)

    def _friction_from_dead_end(self, flow: float) -> Array:
        """Up to where a header carries each of _SHARES."""
        layout = self.layout
        diameter = 4 * layout.header_area / layout.header_perimeter * MM
        velocities = _SHARES[1:] * flow / HOUR / (layout.header_area * MM**2)
        fanning = np.array([_smooth_friction(self.fluid.reynolds(speed, diameter)) for speed in velocities.tolist()])
        gradient = np.r_[0, 2 * fanning * self.fluid.density * velocities**2 / diameter]
        return cumulative_trapezoid(gradient, _SHARES * layout.header_span * MM, initial=0)

    def _in_bores(self, flow: float) -> float:
        layout, area = self.layout, self.layout.bore_area * MM**2
        reynolds = self.fluid.reynolds(flow / HOUR / area, layout.diameter * MM)
        along_both = 2 * 4 * _smooth_friction(reynolds) * layout.bore_length / layout.diameter
        return (_JET_LOSS + _ENTRY_LOSS + along_both) * self._dynamic_pressure(flow, area)

    def _past_support_ribs(self, flow: float) -> float:
        open_share = self.layout.open_share
        loss = ducts.contraction_loss(open_share) + ducts.expansion_loss(open_share)
        return loss * self._dynamic_pressure(flow, open_share * self.frontal_area)

    def _dynamic_pressure(self, flow: float, area: float) -> float:
        return self.fluid.density * (flow / HOUR / area) ** 2 / 2


def _smooth_friction(reynolds: float) -> float:
    """Fanning's f of a tube. The flow here is disturbed, so it turns turbulent as soon as that loses more."""
    return max(16 / reynolds, ducts.blasius_friction(reynolds))


def port_losses(design: Design, core: Core, fluid: Fluid) -> PortLosses | None:
    layout = port_layout(design)
    return PortLosses(layout=layout, fluid=fluid, frontal_area=core.frontal_area) if layout else None


def with_ports(rating: AnyRating, design: Design, core: Core) -> AnyRating:
    """A bare rating's pressure drop is the channel's alone. This makes it that from port to port."""
    flow, in_channel = rating.flow_m3_h, rating.pressure_drop_Pa
    assert design.cooling
    losses = port_losses(design, core, bulk_fluid(design.cooling, rating.heat_W, flow))
    if not (losses and flow and in_channel):
        return rating
    in_ports = losses.total(flow)
    unevenness = float(np.ptp(losses.in_headers(flow))) / in_channel
    channel_share = in_channel / (in_channel + in_ports)
    rating = replace(
        rating,
        pressure_drop_Pa=in_channel + in_ports,
        pressure_uncertainty=rating.pressure_uncertainty and rating.pressure_uncertainty * channel_share,
        ports_pressure_drop_Pa=in_ports,
        flow_unevenness=unevenness,
    )
    rating = with_uncertain_loss(rating, _ESTIMATE_UNCERTAINTY * in_ports, design.cooling)
    return with_uneven_flow(rating, unevenness).warned(*_sharing(unevenness, losses.layout))


def _sharing(unevenness: float, layout: PortLayout) -> Iterator[Notice]:
    if unevenness <= _UNEVEN:
        return
    mend = "raise ports.header_height or ports.header_length, or use a denser structure"
    if not np.isclose(layout.inlet_share, layout.outlet_share):
        mend = f"put the ports in line, {mend}"
    yield Notice(
        "uneven-flow",
        f"the flow will share badly, and parts will run hotter than rated: the pressure that drives it varies across "
        f"the part by {unevenness:.0%} of the channel's drop; {mend}",
    )
