"""`ports.proof_pressure`: the stresses against the metal's strength, and the sizes that would bear them."""

import math
from contextlib import suppress

from finforge.design.layout import channel_of, mounting_of
from finforge.design.material import Strength
from finforge.design.model import Design
from finforge.printability.finding import Finding, place
from finforge.printability.proof import SAFETY_FACTOR, Proof, Stress
from finforge.printability.stresses import STRUCTURE, WALL, Walls
from finforge.printability.ties import Ties, ties_of
from finforge.structures.base import Drawn
from finforge.support import progress
from finforge.support.errors import BuildError, DesignError

_MPA_IN_A_BAR, _MPA_IN_A_GPA = 0.1, 1000
_BUCKLING_FACTOR = 3.0  # that of the ASME code for outer pressure, from memory: no real shell is quite round
_STEP = 0.1  # mm, of an advised size
_MOST_GROWTH = 1.3  # in one step, since one size eases the stress in its neighbours too
_MOST_STEPS = 80


def proof_of(design: Design) -> Proof | None:
    """None without a proof pressure. A porosity target must have been met already, as in `Part.design`."""
    if not (design.ports and design.ports.proof_pressure):
        return None
    progress.report("estimating the stresses")
    return _proof(design, ties_of(design))


def overstress(design: Design, proof: Proof | None) -> list[Finding]:
    if proof is None or proof.passed:
        return []
    worst, sizes = proof.worst, sizes_that_hold(design)
    lower = f"lower ports.proof_pressure to {proof.holds_bar:g}"
    if sizes:
        advice = f"set {' and '.join(f'{key} = {size:g}' for key, size in sizes.items())}, or {lower}"
    else:
        advice = f"no thicker {worst.key} was found that fits and holds, so shorten the spans, or {lower}"
    return [
        Finding(
            kind="overstress",
            message=f"{worst.place}: about {worst.stress_MPa:.0f} MPa at {proof.pressure_bar:g} bar, "
            f"over the {worst.allowed_MPa:.0f} allowed",
            size=worst.stress_MPa,
            unit="MPa",
            location_mm=worst.location_mm,
            places=sum(stress.utilisation > 1 for stress in proof.stresses),
            key=worst.key,
            advice=advice,
        )
    ]


def sizes_that_hold(design: Design) -> dict[str, float] | None:
    """Thickens the worst place until none fails. None if that is refused, or leaves gaps too narrow to print."""
    sizes: dict[str, float] = {}
    trial, ties = design, ties_of(design)
    with suppress(DesignError, BuildError):
        for _ in range(_MOST_STEPS):
            worst = _proof(trial, ties).worst
            if worst.utilisation <= 1:
                return None if _is_choked(trial) and not _is_choked(design) else sizes
            is_structure = worst.key.startswith(STRUCTURE)
            if is_structure and not isinstance(design.structure, Drawn):  # each trial would be optimised anew
                return None
            size = _size(trial, worst.key)
            wanted = size * min(math.sqrt(worst.utilisation), _MOST_GROWTH)
            sizes[worst.key] = round(_STEP * max(math.floor(wanted / _STEP), math.floor(size / _STEP + 1e-6) + 1), 6)
            trial = design.replace(sizes)
            if is_structure:
                ties = ties_of(trial)
    return None


def _is_choked(design: Design) -> bool:
    gap = design.structure.gap(channel_of(design))
    return gap is not None and gap < design.limits.min_gap


def _proof(design: Design, ties: Ties | None) -> Proof:
    channel, manifold, strength = channel_of(design), mounting_of(design).manifold, _strength(design)
    assert manifold and design.ports and design.ports.proof_pressure
    worst: dict[str, Stress] = {}
    for load in Walls(channel, manifold.flow_path(), ties).loads():
        allowed = strength.yield_strength / SAFETY_FACTOR
        if load.buckles_at:
            assert strength.elastic_modulus
            allowed = min(allowed, load.buckles_at * strength.elastic_modulus * _MPA_IN_A_GPA / _BUCKLING_FACTOR)
        stress = Stress(
            place=load.place,
            stress_MPa=load.stress * design.ports.proof_pressure * _MPA_IN_A_BAR,
            allowed_MPa=allowed,
            key=_tie_key(design) if load.key == STRUCTURE else load.key,
            location_mm=place(channel.place(load.at[0], load.h, load.at[1])),
        )
        if load.place not in worst or stress.utilisation > worst[load.place].utilisation:
            worst[load.place] = stress
    return Proof(
        pressure_bar=design.ports.proof_pressure,
        material=design.material.name,
        yield_strength_MPa=strength.yield_strength,
        source=strength.source,
        stresses=tuple(worst.values()),
    )


def _strength(design: Design) -> Strength:
    material = design.material
    strength = material.strength
    if strength is None:
        material.require("yield_strength", because="ports.proof_pressure needs it; give it in MPa, as printed")
    assert strength
    if channel_of(design).curvature and not strength.elastic_modulus:
        material.require("elastic_modulus", because="ports.proof_pressure may buckle the bore; give it in GPa")
    return strength


def _tie_key(design: Design) -> str:
    """That of the thinner end of a tapered structure."""
    structure = design.structure
    key = structure.size_key
    tip = getattr(structure, f"tip_{key}", None)
    return structure.key_path(f"tip_{key}" if tip is not None and tip < getattr(structure, key) else key)


def _size(design: Design, key: str) -> float:
    if key == WALL:  # it has a default
        manifold = mounting_of(design).manifold
        assert manifold
        return manifold.wall
    table, name = key.split(".")
    return float(getattr(getattr(design, table), name))
