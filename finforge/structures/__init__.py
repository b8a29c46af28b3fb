"""Structures know their keys and describe one period of themselves as primitives. They import no kernel."""

from finforge.structures.annular import Annular
from finforge.structures.base import Structure
from finforge.structures.branched import Branched
from finforge.structures.fins import Straight
from finforge.structures.lattices import BCC, SCBCC, Cubic, Lattice, Octet, RhombiOctet
from finforge.structures.pins import Airfoil, Pins
from finforge.structures.plates import CubicPlate
from finforge.structures.topology import Topology
from finforge.structures.tpms import TPMS, Diamond, Gyroid, SchwarzP
from finforge.support.table import kinds_of

# The one list of structures. A class named here is a `kind` in design files.
__all__ = [  # noqa: RUF022 (in the order in which they are shown)
    "Straight", "Branched", "Annular", "Pins", "Airfoil", "Topology",
    "Cubic", "BCC", "SCBCC", "Octet", "RhombiOctet", "Lattice", "CubicPlate",
    "Gyroid", "Diamond", "SchwarzP", "TPMS",
]  # fmt: skip

STRUCTURES: dict[str, type[Structure]] = kinds_of(*[globals()[name] for name in __all__])
