"""Still air on walls at one temperature. Properties are at the mean of the wall's and the room's."""

import math

from ht import Nu_horizontal_cylinder_Churchill_Chu, Nu_vertical_plate_Churchill


def upright_channel_nusselt(elenbaas: float) -> float:
    """Between upright plates, on the gap. Bar-Cohen and Rohsenow 1984; air; laminar. El is Ra × gap / height."""
    return (576 / elenbaas**2 + 2.873 / math.sqrt(elenbaas)) ** -0.5


def finned_tube_nusselt(rayleigh: float, gap_over_diameter: float) -> float:
    """Annular fins on a level tube; Nu and Ra on the tube's diameter. VDI Heat Atlas, F2; air."""
    return 0.24 * (rayleigh * gap_over_diameter) ** (1 / 3)


def upright_plate_nusselt(rayleigh: float, prandtl: float) -> float:
    """On its height. Churchill and Chu 1975; any fluid; laminar and turbulent."""
    return float(Nu_vertical_plate_Churchill(prandtl, rayleigh / prandtl))


def level_cylinder_nusselt(rayleigh: float, prandtl: float) -> float:
    """On its diameter. Churchill and Chu 1975; any fluid; Ra up to 10¹²."""
    return float(Nu_horizontal_cylinder_Churchill_Chu(prandtl, rayleigh / prandtl))
