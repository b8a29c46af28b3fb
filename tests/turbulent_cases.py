"""Turbulent and unsteady flows whose answers have been published: each one's design, and the figure to meet.

The tests run a few on small grids, and scripts/turbulence_validation.py runs them all.
"""

import math

from exact_cases import IDEAL_METAL

import finforge as ff


def _flow(fluid, reynolds, length, area):
    """At which a length in mm has this Reynolds number, on the speed through an area in mm²."""
    viscosity = ff.Flow(flow=1, fluid=fluid).supply.inlet.kinematic_viscosity
    return ff.Flow(flow=reynolds * viscosity / length * area * 3.6, fluid=fluid)


def duct(reynolds, fluid="air", gap=4, height=4, length=240):
    """Rectangular, with all four walls at one temperature."""
    diameter = 2 * gap * height / (gap + height)
    return ff.Design(
        material=IDEAL_METAL,
        envelope=ff.Plate(width=1.25 * gap, length=length, base=1, fin_height=height, shroud=1),
        structure=ff.Straight(count=1, thickness=gap / 4),
        cooling=_flow(fluid, reynolds, diameter, gap * height),
    )


def pins(reynolds, across, along, height, rows, fluid="air", diameter=2):
    """Staggered, with their pitches and height in diameters. Re is on the diameter and the narrowest gap."""
    gap = min(across - 1, 2 * (math.hypot(across / 2, along) - 1))
    return ff.Design(
        material=IDEAL_METAL,
        envelope=ff.Plate(
            width=across * diameter, length=rows * along * diameter, base=1, fin_height=height * diameter, shroud=1
        ),
        structure=ff.Pins(count=1, rows=rows, diameter=diameter, staggered=True),
        cooling=_flow(fluid, reynolds, diameter, gap * height * diameter**2),
    )
