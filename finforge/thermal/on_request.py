"""For the commands that rate by correlation unless --simulate is given. They load the solver only then."""

from collections.abc import Iterable

from finforge.design.model import Design
from finforge.part.part import Part
from finforge.result.rating import Rating
from finforge.support.errors import bad_value
from finforge.thermal.rate import rate


def quality_asked(simulate: bool, quality: str | None, designs: Iterable[Design]) -> str | None:
    """None for no simulation. What cannot be simulated is refused now, before any long work."""
    if not simulate:
        if quality is not None:
            raise bad_value("--quality", quality, "it is the simulation's; add --simulate")
        return None
    from finforge.simulation.setup import require_quality

    for design in designs:
        design.require_cooling()
    return require_quality("normal" if quality is None else quality)


def rate_or_simulate(subject: Design | Part, quality: str | None) -> Rating:
    if quality is None:
        return rate(subject)
    from finforge.thermal.simulate import simulate

    return simulate(subject, quality)
