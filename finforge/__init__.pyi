# The public interface, reached as `finforge.NAME`. Everything else may change between releases.

from .design.coolant import Coolant as Coolant
from .design.cooling import Flow as Flow, Natural as Natural, Stream as Stream
from .design.drive import Drive as Drive
from .design.duct import Duct as Duct
from .design.duty import Duty as Duty
from .design.envelope import Disc as Disc, Plate as Plate, Ring as Ring, Sector as Sector
from .design.frame import Frame as Frame
from .design.impellers import Fan as Fan, FanAtHeight as FanAtHeight, Pump as Pump
from .design.layers import (
    AirGap as AirGap,
    Contact as Contact,
    CoolantGap as CoolantGap,
    Ducts as Ducts,
    Layer as Layer,
    Teeth as Teeth,
)
from .design.loading import load as load
from .design.material import Material as Material
from .design.model import Design as Design, MeshOptions as MeshOptions
from .design.motor import Motor as Motor
from .design.process import Process as Process
from .design.solid import Solid as Solid
from .design.source import Source as Source
from .design.stator import Stator as Stator, StatorCoolant as StatorCoolant
from .fittings.clamp import Clamp as Clamp
from .fittings.cutout import Cutout as Cutout
from .fittings.flange import Flange as Flange
from .fittings.hole import Hole as Hole
from .fittings.ports import Ports as Ports
from .part.metrics import Metrics as Metrics
from .part.part import Part as Part, build as build
from .printability.check import check as check
from .structures import (
    BCC as BCC,
    SCBCC as SCBCC,
    TPMS as TPMS,
    Airfoil as Airfoil,
    Annular as Annular,
    Branched as Branched,
    Cubic as Cubic,
    CubicPlate as CubicPlate,
    Diamond as Diamond,
    Gyroid as Gyroid,
    Lattice as Lattice,
    Octet as Octet,
    Pins as Pins,
    RhombiOctet as RhombiOctet,
    SchwarzP as SchwarzP,
    Straight as Straight,
    Topology as Topology,
)
from .structures.none import NoStructure as NoStructure
from .study.choosing import choose as choose
from .study.report import report as report
from .study.sizing import size as size
from .study.sweep import sweep as sweep
from .support.errors import BuildError as BuildError, DesignError as DesignError
from .thermal.rate import rate as rate
from .thermal.simulate import simulate as simulate

__version__: str
