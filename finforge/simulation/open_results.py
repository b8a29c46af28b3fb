"""What a simulation in open air reports that one in a duct does not."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from finforge.design.cooling import Natural
from finforge.design.model import Design
from finforge.simulation.case import Case
from finforge.simulation.fields import Fields
from finforge.simulation.open_run import channel_cells
from finforge.simulation.result import Simulation
from finforge.simulation.run import Figures
from finforge.solver.grid import ALONG, Grid
from finforge.support.notices import Notice
from finforge.thermal.core import Core
from finforge.thermal.rating import Rating
from finforge.thermal.still_air.cases import which_way_is_up
from finforge.thermal.units import HOUR, MM

_LAMINAR = 1e9  # Rayleigh number


def with_bypass(simulation: Simulation, case: Case, core: Core) -> Simulation:
    assert case.open_air and simulation.flow_m3_h
    offered = case.open_air.speed * MM * core.frontal_area * HOUR
    return replace(simulation, bypass_fraction=1 - simulation.flow_m3_h / offered)


def with_outlet(simulation: Simulation, fields: Fields) -> Simulation:
    """In a stream, not all the heat stays with the air in the channel. So its outlet is read from the fields, in °C."""
    channel, (across, up, along) = fields.channel, fields.faces
    grid = Grid((across, up, along), channel.curvature, channel.height / 2)
    section = channel_cells(grid, channel)
    last = int(np.searchsorted(grid.centres[ALONG], channel.length)) - 1
    leaving = np.nan_to_num(fields.velocity[ALONG, *section, last]).clip(0) * grid.areas(ALONG)[*section, 0]
    outlet = np.average(np.nan_to_num(fields.fluid_temperature[*section, last]), weights=leaving)
    return replace(simulation, outlet_C=float(outlet))


def in_still_air(simulation: Simulation, case: Case, core: Core, figures: Figures, guess: Rating) -> Simulation:
    """h is of convection alone, from all that is exposed to the room's air."""
    assert guess.heat_W and guess.rayleigh and guess.temperature_rise_K
    rise = figures.resistance * guess.heat_W
    h = (1 - figures.radiated_share) / (figures.resistance * figures.wall_share * core.exposed_area)
    walls_over_root = figures.wall_share / (1 - core.base_resistance / figures.resistance)
    return replace(
        simulation,
        h_W_m2K=h,
        nusselt=h * core.hydraulic_diameter / case.fluid.conductivity,
        fin_efficiency=min(
            (walls_over_root * core.exposed_area - core.base_area) / (core.exposed_area - core.base_area), 1
        ),
        rayleigh=guess.rayleigh * rise / guess.temperature_rise_K,
        temperature_rise_K=rise,
        radiated_fraction=figures.radiated_share,
    )


def open_air_assumptions(design: Design, case: Case, core: Core, guess: Rating) -> Iterator[Notice]:
    air = case.open_air
    assert air
    is_curved = bool(case.channel.curvature)
    mount = "a motor as wide as its bore" if is_curved else "a wall"
    if isinstance(design.cooling, Natural):
        setting = f"the part stands alone in a large room, on {mount} that runs on past it and passes no heat"
        yield which_way_is_up(core, design.cooling)
    else:
        setting = f"the stream is even, with no swirl or gusts; {mount} runs on past the part, with no heat and no drag"
    yield Notice("surroundings", setting)
    if is_curved and design.envelope.copies > 1:
        by_their_mean = ", and rated by their mean" if air.is_level else ""
        yield Notice("surroundings", f"the sector is taken as one of a whole ring{by_their_mean}")
    if lacks_its_sides(case):
        message = "the whole plate is too large to solve, so no air passes its sides, as if it were very wide"
        yield Notice("estimated", message)
    if guess.rayleigh and guess.rayleigh > _LAMINAR:
        message = f"Ra is {guess.rayleigh:.0e}, and there is no turbulence model, so the real part may cool better"
        yield Notice("no-turbulence-model", message)


def lacks_its_sides(case: Case) -> bool:
    """Whether a plate in open air is solved as one period of a very wide one."""
    return case.open_air is not None and not case.channel.curvature and not case.open_air.all_round
