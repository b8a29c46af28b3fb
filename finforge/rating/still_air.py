"""Still air: the temperature rise ΔT at which convection and radiation shed the power, and the rating there.

    P = ΔT (G_convection + η ε_apparent A_hull σ (T_wall² + T_room²) (T_wall + T_room))

The hull is a grey cavity in a large room (Incropera and DeWitt, Fundamentals of Heat and Mass Transfer, ch. 13).
"""

from fluids.constants import Stefan_Boltzmann
from fluids.numerics import brenth

from finforge.closures.families import family_of
from finforge.closures.natural import NaturalClosure, natural_closure
from finforge.problem.forcing import Buoyancy
from finforge.problem.problem import Problem
from finforge.result.rating import Rating, StillAirResult, WallResult
from finforge.support.errors import OverheatedError, bad_value
from finforge.support.notices import Notice
from finforge.support.units import ZERO_CELSIUS

_HOTTEST = 1500.0  # K over the room: no higher rise is sought
PAST_THE_DATA = 200  # K over the room


def rate_still_air(problem: Problem, buoyancy: Buoyancy) -> Rating:
    core, room, power = problem.core, problem.supply, problem.power
    assert power
    closure = natural_closure(core, buoyancy, family_of(core.structure).still_air)

    def surplus(rise: float) -> float:
        convection = closure.convection(room.at(room.celsius + rise / 2), rise)
        radiation = convection.fin_efficiency * _radiation(closure, room.celsius, rise)
        return rise * (convection.conductance + radiation) - power

    if surplus(_HOTTEST) < 0 or power * core.base_resistance > _HOTTEST:
        strongest = max(problem.loads, key=lambda load: load.power)
        fix = "; ".join([f"it would pass {_HOTTEST:g} °C, so lower it", *closure.warnings])
        raise OverheatedError(str(bad_value(strongest.key, strongest.power, fix)))
    root_rise = float(brenth(surplus, 1e-12, _HOTTEST, rtol=1e-9))

    air = room.at(room.celsius + root_rise / 2)  # at the film temperature
    convection = closure.convection(air, root_rise)
    radiation = convection.fin_efficiency * _radiation(closure, room.celsius, root_rise)
    conductance = convection.conductance + radiation
    resistance = 1 / conductance + core.base_resistance
    face_rise = resistance * power
    warnings = [*closure.warnings, buoyancy.orientation(core.true_region)]
    if buoyancy.floor:
        message = "the floor is left out of a rating; `finforge simulate` has it"
        warnings.append(Notice("unmodelled-detail", message))
    if face_rise > PAST_THE_DATA:
        warnings.append(
            Notice("outside-model-range", f"it runs {face_rise:.0f} K over ambient, far past the model's data")
        )
    nusselt = convection.h * core.hydraulic_diameter / air.conductivity
    return Rating(
        name=problem.name,
        model=closure.model,
        source=closure.source,
        warnings=tuple(warnings),
        thermal_resistance_K_W=resistance,
        resistance_uncertainty=round(closure.band.uncertainty, 2),
        heatsink_mass_g=core.heatsink_grams,
        heat_W=power,
        wall=WallResult(h_W_m2K=convection.h, nusselt=nusselt, fin_efficiency=convection.fin_efficiency),
        still_air=StillAirResult(
            rayleigh=air.rayleigh(root_rise, closure.height),
            temperature_rise_K=face_rise,
            radiated_fraction=radiation / conductance,
        ),
    )


def _radiation(closure: NaturalClosure, ambient: float, rise: float) -> float:
    """W/K from the hull, were it all as hot as the root. The gaps trap light, so it is blacker than the metal."""
    emissivity, hull = closure.buoyancy.emissivity, closure.core.hull_area
    if not emissivity:
        return 0.0
    metal_seen = hull if closure.core.channel.shroud else closure.core.exposed_area
    apparent_emissivity = 1 / (1 + (1 / emissivity - 1) * hull / metal_seen)
    room = ambient + ZERO_CELSIUS
    wall = room + rise
    return apparent_emissivity * hull * Stefan_Boltzmann * (wall**2 + room**2) * (wall + room)
