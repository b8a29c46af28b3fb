"""Small designs that many tests share."""

from functools import cache
from pathlib import Path

import pytest

import finforge as ff
from finforge.design.loading import bundled
from finforge.structures import STRUCTURES as KINDS

ROOT = Path(__file__).parents[1]
SIX = [f"afsrm-{name}" for name in ("straight", "airfoil", "rhombi-octet", "bcc", "gyroid", "diamond")]
DRAWN_IN_CAD = ("filled-housing",)
"""Loading one of these runs cadquery."""
LOADED = [pytest.param(name, marks=[pytest.mark.cad, pytest.mark.heavy] * (name in DRAWN_IN_CAD)) for name in bundled()]
BUNDLED = [
    pytest.param(*each.values, marks=[*each.marks, *[pytest.mark.heavy] * ("topology" in each.values[0])])
    for each in LOADED
]

ENVELOPES = {
    "plate": {"kind": "plate", "width": 10, "length": 10, "base": 1, "fin_height": 5},
    "sector": {
        "kind": "sector",
        "bore_radius": 15,
        "angle": 30,
        "length": 7.5,
        "base": 1,
        "fin_height": 5,
        "shroud": 0.5,
    },
    "ring": {"kind": "ring", "bore_radius": 6, "length": 5, "base": 1, "fin_height": 5, "shroud": 0.5},
}


def shrunk(example):
    """A structure's example, made to fit the envelopes above: a 5 mm cell, or at most three in a row."""
    scale = 5 / example.get("cell", 5)
    sizes = {key: scale * example[key] for key in ("cell", "wall", "strut", "hole", "offset") if key in example}
    counts = {key: min(example[key], most) for key, most in (("count", 3), ("rows", 1)) if key in example}
    return example | sizes | counts


# Each kind is tested from its example, unless it is listed here with more of its keys in use.
STRUCTURES = {kind: shrunk(structure.example) for kind, structure in KINDS.items()} | {
    "straight": {"count": 4, "thickness": 1, "tip_thickness": 0.6, "fillet": 0.3},
    "branched": {"count": 6, "thickness": 0.6, "trunk_height": 0.5, "branch_thickness": 0.4},
    "annular": {"count": 2, "thickness": 1.5, "profile": "hyperbolic", "tip_thickness": 0.6},
    "pins": {"count": 3, "rows": 2, "diameter": 1.5, "tip_diameter": 1, "staggered": True},
    "airfoil": {"naca": "4424", "chord": 4, "angle_of_attack": 15, "count": 3, "rows": 1, "fillet": 0.2},
    "topology": {"count": 4, "solid_fraction": 0.35, "model": "conduction"},
    "bcc": {"cell": 5, "strut": 1, "tip_strut": 0.7},
    "rhombi-octet": {"cell": 5, "strut": 0.5},
    "lattice": {
        "cell": 5,
        "strut": 0.8,
        "nodes": [[0, 0, 0], [1, 1, 0], [0, 1, 0], [1, 0, 0], [0, 0, 1]],
        "edges": [[0, 1], [2, 3], [0, 4]],
    },
    "gyroid": {"cell": 5, "wall": 0.6},
    "diamond": {"cell": 5, "wall": 0.5},
    "schwarz-p": {"cell": 5, "form": "skeletal", "offset": 0.1},
    "tpms": {"cell": 5, "wall": 0.4, "function": f"{ROOT / 'docs/examples/surfaces.py'}:i_wp"},
}
_LONG_PINS = {"kind": "pins", "count": 3, "rows": 1, "diameter": 1.2, "chord": 3}
VARIANTS = {
    "elliptical": _LONG_PINS | {"tip_diameter": 0.9, "fillet": 0.2},
    "rounded-rectangle": _LONG_PINS | {"corner_radius": 0.3, "angle_of_attack": 10},
    "dimpled": {"kind": "straight", "count": 3, "thickness": 1.2, "dimple_diameter": 1.6, "dimple_depth": 0.3},
}

# One period of a wide plate.
STEEL_PINS = ff.Design(
    material="316L",
    envelope=ff.Plate(width=4, length=12, base=0.5, fin_height=5, shroud=0.5),
    structure=ff.Pins(diameter=1.6, count=1, rows=4, staggered=True),
    cooling=ff.Flow(flow=0.0576),
)
STEEL_PINS_BY_OPENFOAM = (107.9, 3.3)  # K/W and Pa, on 25,000 cells of air


def small(kind, shape):
    return ff.Design(name=f"{kind}-{shape}", envelope=ENVELOPES[shape], structure={"kind": kind, **STRUCTURES[kind]})


def on_plate(structure, **sizes):
    return ff.build(ff.Design(envelope=ENVELOPES["plate"] | sizes, structure=structure))


@cache
def built(name):
    return ff.build(ff.load(name))


def known_miss(figure):
    """A target that is not met. The test must fail, so that a fix shows."""
    return pytest.mark.xfail(strict=True, raises=AssertionError, reason=figure)
