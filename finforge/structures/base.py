"""What every structure offers."""

import bisect
import math
from abc import abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar, Self

from finforge.geometry.channel import Channel
from finforge.geometry.plan import Plan
from finforge.geometry.primitives import Graded, Pattern
from finforge.support.notices import Notice
from finforge.support.table import SMALLEST_SIZE, Table


class Structure(Table):
    """What fills the channel. The first line of a subclass's docstring describes it in `finforge list`."""

    heading = "structure"
    kind: str

    keys_also_called = {"fins": "count", "fin_count": "count", "number": "count", "cell_size": "cell"}

    example: ClassVar[dict[str, Any]] = {}
    """Keys that suit the plate of `plate-fins`. `finforge init`, the gallery and the tests start from them."""
    wall_key: ClassVar[str]
    """The key that makes its metal thicker."""
    gap_key: ClassVar[str]
    """The key that spaces it out."""

    @property
    def size_key(self) -> str:
        """The key that sets the amount of metal."""
        return self.wall_key

    @property
    def has_step(self) -> bool:
        """Whether its shapes have smooth faces for CAD."""
        return True

    def check(self, channel: Channel) -> None:
        """Refuse, with no heavy work, what does not fit the channel."""

    def check_savable(self) -> None:
        """Refuse what a design file cannot hold."""

    def gap(self, channel: Channel) -> float | None:
        """The narrowest clear space between its parts, if the keys tell it."""
        return None

    def check_span(self, count: int, channel: Channel) -> None:
        """For fins that fill their whole pitch."""
        least = math.ceil(channel.width * channel.curvature / (math.pi / 2) - 1e-9)
        if count < least:
            raise self.refuse("count", f"a fin may span 90° at most; use at least {least}")

    def largest_that_fit(self, keys: Iterable[str], fits: Callable[[Self], bool]) -> str:
        """The fix for parts that overlap: for each key that can repair it alone, its largest value that does."""
        fixes = []
        for key in keys:
            if largest := self._largest_that_fits(key, fits):
                fixes.append(f"{key} = {largest:g}")
        if not fixes:
            return f"no one key corrects it, so lower {self.gap_key} and {self.wall_key} together"
        return f"the most that fits is {' or '.join(fixes)}"

    def _largest_that_fits(self, key: str, fits: Callable[[Self], bool]) -> float | None:
        """A whole number for a count, and three digits of a size."""
        failed = getattr(self, key)
        if not failed:
            return None
        step = 1 if isinstance(failed, int) else max(10.0 ** (math.floor(math.log10(failed)) - 2), SMALLEST_SIZE)

        def fails(steps: int) -> bool:
            return not fits(self.model_copy(update={key: round(steps * step, 6)}))

        steps_that_fit = bisect.bisect_left(range(1, math.ceil(failed / step)), True, key=fails)
        return round(steps_that_fit * step, 6)


class Drawn(Structure):
    """A structure whose keys give its shape. The others are optimised, on the way from design to part."""

    def warnings(self, channel: Channel) -> list[Notice]:
        return []

    @abstractmethod
    def pattern(self, channel: Channel) -> Pattern:
        """One period of the structure."""

    def pattern_within(self, plan: Plan) -> Pattern:
        """Less any members that a rim or a cut-out takes whole."""
        return self.pattern(plan.channel)

    @abstractmethod
    def built(self, channel: Channel) -> dict[str, Any]:
        """Dimensions that follow from the keys, for the metrics."""


def graded(root: float, tip: float | None) -> Graded:
    return Graded(root, root if tip is None else tip)
