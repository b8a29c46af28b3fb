"""Small stators for the tests, inside a heatsink that is given as a number."""

import math

import finforge as ff
from finforge.motor.circuit import Outside
from finforge.motor.findings import answers
from finforge.motor.machine import Machine
from finforge.motor.regions import Housing

AMBIENT = 20
LENGTH = 0.05
PERFECT = Outside(resistance=1e-7)


def machine(layers, *, inner=10, bore=20, outside=PERFECT, base=(1e-5, 1e9), refinement=1, **keys):
    """`base` is its thickness in metres and its radial conductivity. It does not conduct sideways."""
    stator = ff.Stator(inner_radius=inner, layer=layers, **keys)
    stator.check_fit(bore, LENGTH * 1000)
    thickness, conductivity = base
    housing = Housing(bore / 1000, thickness, LENGTH, (conductivity, 1e-6, 1e-6))
    cooling = ff.Flow(fluid="water", litres_per_minute=1, ambient=AMBIENT)
    return Machine(stator, cooling, housing, lambda heat: outside, limit=stator.limit, refinement=refinement)


def solved(layers, **keys):
    return answers(machine(layers, **keys))[0]


def by_name(result):
    return {layer.name: layer for layer in result.layers}


def shell_resistance(inner, outer, conductivity):
    return math.log(outer / inner) / (2 * math.pi * conductivity * LENGTH)


def heated_shell_rise(loss, inner, outer, conductivity):
    """At the insulated bore, from T = −qr²/4λ + A ln r + B."""
    logarithm = 2 * inner**2 * math.log(outer / inner) / (outer**2 - inner**2) if inner else 0
    return loss * (1 - logarithm) / (4 * math.pi * conductivity * LENGTH)
