"""The keys that close a channel for a liquid."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, StrictBool

from finforge.fittings.threads import thread_named
from finforge.support.table import AnyCase, Count, Number, Size, Table, Whole


def _place(value: Any) -> Any:
    numbers = value if isinstance(value, list) and len(value) == 3 else [value]
    if not all(isinstance(number, int | float) and not isinstance(number, bool) for number in numbers):
        raise ValueError("must be a number, or on a solid a point in the opening: [x, y, z]")
    return value


Place = Annotated[Number | tuple[Number, Number, Number], BeforeValidator(_place)]


def _standard_name(name: str) -> str:
    return thread_named(name).name


class Ports(Table):
    """Two ports, and the walls that lead the coolant from one to the other."""

    # Keys that are not given stay None, so that a solid, whose ports are drawn already, can refuse those that are.
    heading = "ports"
    diameter: Size | None = None
    """Of a plain bore."""
    thread: Annotated[str, AfterValidator(_standard_name)] | None = None
    """As G1/4, in place of `diameter`."""
    path: Annotated[Literal["straight", "serpentine", "helix"], AnyCase] | None = None
    """The way from port to port. A helix is for a ring. By default, straight."""
    passes: Annotated[Count, Field(le=100)] | None = None
    """Of a serpentine, or turns of a helix."""
    side: Annotated[Literal["top", "end"], AnyCase] | None = None
    """Whether they stand on top, or in an end face. By default, on top."""
    together: StrictBool | None = None
    """Whether both stand at the end z = 0."""
    inside: StrictBool | None = None
    """Whether headers and turns lie within envelope.length. By default, only a helix's do."""
    proof_pressure: Annotated[Number, Field(gt=0, le=1000)] | None = None
    """bar over the surroundings, at which the stresses are estimated."""
    inlet: Place | None = None
    """Where it stands across the part: x on a plate, or degrees. On a solid, a point in its opening."""
    outlet: Place | None = None
    """As `inlet`. By default, each is in the middle of its pass."""
    length: Size | None = None
    """Of a port's bore, from the header to its face. By default, the thread's depth, or `diameter`."""
    wall: Size | None = None
    """Of the sides, ends, dividers and headers. By default 1.5, or twice the least wall if that is more."""
    header_height: Size | None = None
    """Inside, from the fin root."""
    header_length: Size | None = None
    """Inside and along z, of the straight part that takes the port."""
    arcades: Annotated[Whole, Field(le=100)] | None = None
    """How many support ribs carry the structure's lower edge."""

    rivals = (("diameter", "thread"),)
    keys_also_called = {
        "bore": "diameter",
        "thickness": "wall",
        "turns": "passes",
        "face": "side",
        "pressure": "proof_pressure",
        "test_pressure": "proof_pressure",
    }
    keys_it_lacks = {"end": 'side = "end" puts the ports in an end face, and together = true puts both at one end'}

    @property
    def is_flared(self) -> bool:
        """Whether its headers rise over the shroud, beyond the channel. All others are as high as the channel."""
        return self.path in (None, "straight") and self.side != "end" and not self.inside

    @property
    def size_key(self) -> str:
        return "thread" if self.thread else "diameter"

    def check_built(self) -> None:
        """Refuse keys that contradict one another, on ports that finforge builds."""
        if not self.thread:
            self.require("diameter", because='give it, or a thread such as "G1/4"')
        for key in ("inlet", "outlet"):
            if isinstance(getattr(self, key), tuple):
                raise self.refuse(key, "a point is for a solid; give x on a plate, or degrees on a ring")
        if not self.is_flared:
            self.forbid("header_height", because="these headers are as high as the channel; use header_length")
            self.forbid("arcades", because="these headers need none; remove it")
        if self.path == "serpentine":
            self._check_serpentine()
        elif self.path == "helix":
            self._check_helix()
        elif self.together:
            raise self.refuse("together", 'one pass ends at the far end; remove it, or add path = "serpentine"')
        elif self.passes not in (None, 1):
            raise self.refuse("passes", 'a straight path has one; remove it, or use path = "serpentine" or "helix"')

    def _check_serpentine(self) -> None:
        self.require("passes", because="say how many the serpentine has")
        assert self.passes
        if self.passes < 2:
            raise self.refuse("passes", 'a serpentine has at least 2; for one, use path = "straight"')
        ends_where_it_began = self.passes % 2 == 0
        if self.together and not ends_where_it_began:
            raise self.refuse("passes", "an odd number ends at the far end; make it even, or remove together")
        if self.together is False and ends_where_it_began:
            raise self.refuse("passes", "an even number ends where it began; make it odd, or set together = true")

    def _check_helix(self) -> None:
        self.require("passes", because="say how many turns the helix makes")
        if self.together and self.passes == 1:
            raise self.refuse("passes", "a helix that returns to its own end has at least 2 turns")
        self.forbid("header_length", because="a helix's headers follow from its ports; remove it")
        if self.inside is False:
            raise self.refuse("inside", "a helix always lies within envelope.length; remove it")
