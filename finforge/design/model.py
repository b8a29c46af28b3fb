"""The whole design."""

import dataclasses
import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, SerializeAsAny

from finforge.design.changes import changed
from finforge.design.cooling import Cooling, Flow, Natural, Stream
from finforge.design.drive import Drive
from finforge.design.duct import Duct
from finforge.design.duty import Duty, check_duty
from finforge.design.envelope import Disc, Envelope, Plate, Ring, Sector
from finforge.design.file_keys import named_files, paths_written_in
from finforge.design.frame import Frame
from finforge.design.impellers import Fan, Pump
from finforge.design.layout import channel_of, mounting_of, overhangs_of, survey_of, whole_region_of
from finforge.design.material import DEFAULT_MATERIAL, Material, as_written, read_material
from finforge.design.motor import Motor
from finforge.design.process import Limits, Process
from finforge.design.solid import Solid
from finforge.design.source import Source, check_on_plan, check_sources
from finforge.design.stator import Stator
from finforge.design.surroundings import check_surroundings
from finforge.design.user_solids import check_places, check_solid
from finforge.fittings.clamp import Clamp
from finforge.fittings.cutout import Cutout
from finforge.fittings.flange import Flange
from finforge.fittings.hole import Hole
from finforge.fittings.ports import Ports
from finforge.fittings.site import Z_AXIS
from finforge.geometry.channel import Array
from finforge.geometry.mounting_face import MountingFace
from finforge.structures import STRUCTURES, Structure
from finforge.structures.annular import Annular
from finforge.structures.cellular import Cellular
from finforge.structures.none import NoStructure
from finforge.structures.topology import Topology
from finforge.support.errors import DesignError
from finforge.support.files import write_text
from finforge.support.outputs import check_outputs
from finforge.support.table import Number, Table, by_kind, kinds_of

_STEEPEST_OPTIMISED = 65  # degrees

ENVELOPES: dict[str, type[Envelope]] = kinds_of(Sector, Ring, Plate, Disc, Solid)
COOLINGS: dict[str, type[Cooling]] = kinds_of(Flow, Fan, Pump, Stream, Natural)
FILLINGS: dict[str, type[Structure]] = {**STRUCTURES, **kinds_of(NoStructure)}
# The tables that have kinds, by heading.
KINDS: dict[str, Mapping[str, type[Table]]] = {"envelope": ENVELOPES, "structure": FILLINGS, "cooling": COOLINGS}


class MeshOptions(Table):
    heading = "mesh"
    tolerance: Annotated[Number, Field(ge=0.0005, le=1)] = 0.02
    """mm: the largest distance from the mesh to the true surface."""


class Design(Table):
    """A heatsink, as a design file describes it. Wrong input raises DesignError."""

    name: Annotated[str, Field(min_length=1)] = "heatsink"
    """Of the part and its files. By default, the design file's."""
    material: Annotated[Material, BeforeValidator(read_material)] = Field(
        default=DEFAULT_MATERIAL, validate_default=True
    )
    """The metal."""
    envelope: Annotated[SerializeAsAny[Envelope], by_kind(Envelope, ENVELOPES)]
    """The outer shape."""
    # Given a class as a factory, pydantic would ask for its signature, which reads its source.
    structure: Annotated[SerializeAsAny[Structure], by_kind(Structure, FILLINGS)] = Field(
        default_factory=lambda: NoStructure()
    )
    """The fins, pins, lattice or surface in the channel."""
    frame: Frame | None = None
    """A frame round a motor's coils, in one body with the heatsink."""
    hole: tuple[Hole, ...] = ()
    """Screw holes in the mounting face."""
    cutout: tuple[Cutout, ...] = ()
    """Openings through the whole height."""
    clamp: Clamp | None = None
    """A split in a ring, with lugs and bolts."""
    flange: Flange | None = None
    """A plate for a fan."""
    ports: Ports | None = None
    """Headers and ports for a liquid."""
    cooling: Annotated[SerializeAsAny[Cooling] | None, by_kind(Cooling, COOLINGS)] = None
    """The air or the liquid, and what moves it."""
    duct: Duct | None = None
    """An enclosure with clearance round the part."""
    source: tuple[Source, ...] = ()
    """The watts that enter the mounting face, and where."""
    motor: Motor | None = None
    """A motor's coils, to find the current density that they can carry."""
    stator: Stator | None = None
    """The inside of a motor, layer by layer."""
    drive: Drive | None = None
    """A motor with a propeller, to find its thrust to weight."""
    duty: Duty | None = None
    """How loads that change over time are run."""
    process: Process = Field(default_factory=lambda: Process())
    """The printer, its limits and the build direction."""
    mesh: MeshOptions = Field(default_factory=lambda: MeshOptions())
    """How closely the STL follows the true surface."""

    public_methods = ("replace", "save", "to_dict")

    def check_keys(self) -> None:
        if isinstance(self.envelope, Solid):
            check_solid(self, self.envelope)
            check_places(self, survey_of(self))
        else:
            self._check_parametric()
        check_surroundings(self)
        if self.frame:
            if not isinstance(self.envelope, Sector):
                raise self.envelope.refuse("kind", "a [frame] needs a sector or a ring; remove one or the other")
            if self.envelope.stock:
                raise self.envelope.refuse(
                    "stock", "a part with a [frame] has no mounting face to machine; set it to 0"
                )
            self.frame.check(self.envelope)
            pockets = self.frame.coils * self.envelope.copies
            if self.motor and abs(self.motor.coils - pockets) > 0.1:
                raise self.motor.refuse(
                    "coils", f"the frame has {pockets:.4g} pockets a ring; change it, or frame.coils"
                )
        if self.motor and self.cooling and self.motor.hot_spot <= self.cooling.ambient:
            raise self.motor.refuse(
                "hot_spot", f"it is in °C, and must be above cooling.ambient = {self.cooling.ambient:g}"
            )
        if self.cooling and self.cooling.own_closure and not isinstance(self.structure, Cellular):
            raise self.cooling.refuse("own_closure", "it is for a lattice or a periodic surface; remove it")
        self._check_drive()
        self._check_stator()
        self.structure.check(channel_of(self))
        if isinstance(self.structure, Topology) and self.structure.dimensions == 3:
            self._check_optimised_volume()
        self._check_mounting()
        self._check_heat()
        check_duty(self)

    def _check_parametric(self) -> None:
        if "structure" not in self.model_fields_set:
            plain = ', with kind = "none" for plain passes' if self.ports else ""
            raise DesignError(f"structure is missing: add it{plain}, or let `finforge choose` find one")
        if isinstance(self.structure, NoStructure) and not self.ports:
            raise self.structure.refuse("kind", "it leaves the passes of [ports] plain; add those, or name a structure")
        if isinstance(self.envelope, Disc):
            self._check_disc()
        if self.cutout:
            self._check_cutouts()
        if self.cooling and self.cooling.names_a_liquid and not channel_of(self).shroud:
            raise self.envelope.refuse("shroud", "a liquid needs a closed channel; give the shroud a thickness")
        for source in self.source:
            if source.centre and len(source.centre) != 2:
                raise source.refuse("centre", "must be two numbers in brackets: [x, z] on a plate, or [degrees, z]")

    def _check_disc(self) -> None:
        if self.ports:
            raise DesignError('ports: a disc is open all round, and has no ends for headers; use kind = "plate"')
        if self.cooling and self.cooling.names_a_liquid:
            raise self.envelope.refuse("kind", 'a disc is open all round, and would not hold a liquid; use "plate"')
        if self.flange and self.flange.end != "top":
            raise self.flange.refuse("end", 'a disc has no inlet or outlet end; set it to "top"')
        if isinstance(self.structure, Topology):
            raise self.structure.refuse("kind", 'fins are not optimised on a disc; use "straight" for radial ones')

    def _check_cutouts(self) -> None:
        if isinstance(self.envelope, Sector):
            raise DesignError("cutout: it is for a plate or a disc; on a sector or a ring, use [[hole]]")
        if self.ports or (self.cooling and self.cooling.names_a_liquid):
            raise DesignError("cutout: it would open the liquid's channel; use a [[hole]], which [ports] wall in")
        if self.flange and self.flange.end != "top":
            raise DesignError("cutout: it would open the channel that the [flange] closes; keep one of them")

    def _check_optimised_volume(self) -> None:
        """Fins in three dimensions are optimised to print without support, one way up."""
        ways = ("z", "-z") if channel_of(self).curvature else ("z", "-z", "y")
        if self.process.direction not in ways:
            names = " or ".join(f'"{way}"' for way in ways)
            raise self.process.refuse("direction", f"3D fins are optimised for their build direction; use {names}")
        if self.limits.overhang_angle > _STEEPEST_OPTIMISED:
            raise self.process.refuse("overhang_angle", f"3D fins can be optimised for {_STEEPEST_OPTIMISED}° at most")

    def _check_mounting(self) -> None:
        if self.frame and (self.hole or self.clamp):
            table = "hole" if self.hole else "clamp"
            raise DesignError(f"{table}: a part with a [frame] has no free mounting face; keep one of them")
        if self.clamp and not channel_of(self).closed:
            raise self.envelope.refuse("kind", 'a [clamp] splits a whole ring; use "ring", or [[hole]] for this part')
        if self.has_headers:
            self._check_ports()
        if self.has_fittings or self.cutout:
            mounting_of(self).check()

    def _check_ports(self) -> None:
        assert self.ports
        self.ports.check_built()
        if not channel_of(self).shroud:
            raise self.envelope.refuse("shroud", "[ports] need a closed channel; give the shroud a thickness")
        if self.clamp:
            raise DesignError("clamp: its split would cut the headers of [ports] open; keep one of them")
        if self.flange:
            raise DesignError("flange: it takes the end of the channel, where [ports] put a header; keep one of them")
        if isinstance(self.structure, Annular):
            raise self.structure.refuse("kind", "its fins would bar the way from port to port; use another structure")
        if isinstance(self.cooling, Natural | Stream):
            raise self.cooling.refuse("kind", 'open air cannot enter by [ports]; use "flow" or "pump"')

    def require_cooling(self) -> Cooling:
        if self.cooling is None:
            raise DesignError(
                "cooling is missing: add a [cooling] table of kind flow, fan, stream or natural, "
                "or try --set cooling.kind=flow --set cooling.flow=10"
            )
        return self.cooling

    @property
    def has_headers(self) -> bool:
        """Whether its ports are to be built. A solid's are drawn already."""
        return self.ports is not None and not isinstance(self.envelope, Solid)

    @property
    def is_regular(self) -> bool:
        """Whether it is a whole plate, sector or ring, for which one period can stand."""
        return isinstance(self.envelope, Plate | Sector) and not self.cutout

    @property
    def has_fittings(self) -> bool:
        """Whether anything but copies of the structure's period stands in the channel."""
        return bool(self.hole or self.clamp or self.flange or self.has_headers)

    @property
    def shaped_for(self) -> Array | None:
        """The build direction, where headers or optimised fins print without inner support in that one alone."""
        if isinstance(self.structure, Topology) and self.structure.dimensions == 3:
            return self.process.up
        if not self.has_headers:
            return None
        site = mounting_of(self).site
        return site.up if site.rising else Z_AXIS

    def without_fittings(self) -> "Design":
        return self.model_copy(update={"hole": (), "clamp": None, "flange": None, "ports": None})

    def _check_heat(self) -> None:
        cooling = self.cooling
        if self.source:
            check_sources(self.source, self.mounting_face, cooling.ambient if cooling else None)
            if isinstance(self.envelope, Disc) or self.cutout:
                check_on_plan(self.source, self.mounting_face, mounting_of(self).site.plan, self.cutout)
        if not isinstance(cooling, Natural) or self.stator:
            return
        total = sum(source.power or 0 for source in self.source)
        if any(source.profile for source in self.source):
            cooling.forbid("power", because="the sources' profiles give the heat; remove it")
        elif not total:
            cooling.require("power", because="still air needs the W through this part; add it, or a [[source]]")
        elif cooling.power and not math.isclose(cooling.power, total, rel_tol=1e-6):
            raise cooling.refuse("power", f"the sources give {total:g} W; remove it, since they set the power")

    @property
    def mounting_face(self) -> MountingFace:
        """No heat crosses a clamp's slit, unless a source lies over it and joins its sides."""
        face = whole_region_of(self).mounting_face
        if self.has_headers:
            return dataclasses.replace(face, overhangs=overhangs_of(mounting_of(self)))
        if self.clamp:
            slit = dataclasses.replace(face, closed=False, first_place=self.clamp.angle)
            if all(slit.spans(source.footprint(slit)) for source in self.source):
                return slit
        return face

    def _check_drive(self) -> None:
        drive, cooling = self.drive, self.cooling
        if drive is None:
            if isinstance(cooling, Stream) and cooling.propeller_radius:
                cooling.require("thrust", because="give it in N, or add a [drive], which finds it")
            return
        if self.motor:
            raise DesignError("motor: the [drive] describes the same winding, limit and mass; keep one of them")
        if self.source:
            raise DesignError("source: the [drive] gives the heat, evenly over the mounting face; keep one of them")
        if not self.stator:
            drive.require("internal_resistance", because="give it in K/W for the whole motor, or add a [stator]")
        elif self.stator.coolant:
            raise DesignError("stator.coolant: a [drive] is cooled through its heatsink alone; keep one of them")
        if cooling:
            drive.check_cooling(cooling)

    def _check_stator(self) -> None:
        stator = self.stator
        if stator is None:
            if self.motor:
                self.motor.require("internal_resistance", because="give it in K/W for one coil, or add a [stator]")
            return
        if not isinstance(self.envelope, Sector):
            raise self.envelope.refuse("kind", "a [stator] lies in the bore of a ring or a sector; use one of those")
        if self.frame:
            raise DesignError("stator: it fills the bore, and so does the [frame]; keep one of them")
        if self.source:
            raise DesignError("source: the [stator] covers the bore and gives the heat; keep one of them")
        stator.check_fit(self.envelope.bore_radius, self.envelope.length)
        if self.cooling:
            stator.check_temperatures(self.cooling)
        if isinstance(self.cooling, Natural):
            self.cooling.forbid("power", because="the [stator]'s losses give the heat; remove it")
        if self.motor and stator.coolant:
            self.motor.require("internal_resistance", because="a stator with a coolant of its own has no single one")

    @property
    def limits(self) -> Limits:
        """What its process can print in its material."""
        return self.process.limits(self.material.name)

    @property
    def input_files(self) -> dict[Path, str]:
        """The files that it names, each with its key."""
        return named_files(self)

    def replace(self, changes: Mapping[str, Any]) -> "Design":
        """A copy with dotted keys changed, as in {"structure.cell": 6}. None removes a key."""
        return Design(**changed(Design, self.given(), changes))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Write a design file that `load` reads back equal. The files that it names are named from its folder."""
        path = Path(path).expanduser()
        if path.suffix.lower() != ".toml":
            raise DesignError(f"{path}: a design is saved as TOML; end the name in .toml")
        check_outputs([path], self.input_files)
        write_text(path, self.to_toml(path.parent))
        return path

    def to_toml(self, folder: Path) -> str:
        """The text of a design file that is to be kept in `folder`."""
        from finforge.design.saving import as_toml  # tomlkit is slow to import, and a build has no use for it

        self.envelope.check_savable()
        self.structure.check_savable()
        data = {"name": self.name} | self.model_dump(mode="json", exclude_none=True, exclude_unset=True)
        if "material" in data:
            data["material"] = as_written(self.material)
        return as_toml(changed(Design, data, paths_written_in(folder, data)))

    def to_dict(self) -> dict[str, Any]:
        """Every key, defaults included, as plain data that `Design(**data)` takes back."""
        data = self.model_dump(mode="json", exclude_none=True)
        if "structure" not in self.model_fields_set:
            del data["structure"]
        return {key: value for key, value in data.items() if value != []}  # a list of tables with none in it
