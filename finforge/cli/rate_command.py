"""finforge rate"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import finforge as ff
from finforge.cli.options import AsJson, Designs, RatingsCsv, Settings, SpiceFile, load_all, require_cooling
from finforge.cli.output import columns, emit, tell, working
from finforge.cli.rating_files import RatingFiles
from finforge.result.estimates import Estimate, leaders
from finforge.result.labels import LAYER, NO_VERDICT, rating_rows
from finforge.support.digits import figure_of
from finforge.support.hints import listed
from finforge.support.notices import Notice

if TYPE_CHECKING:
    from finforge.result.rating import Rating


def rate(
    sources: Designs,
    csv: RatingsCsv = None,
    spice: SpiceFile = None,
    settings: Settings = None,
    as_json: AsJson = False,
) -> None:
    """Thermal resistance and pressure drop, side by side."""
    designs = load_all(sources, settings)
    files = RatingFiles(csv, spice, sources, designs)
    require_cooling(designs)
    ratings = []
    for design in files.designs:
        with working(design.name):
            ratings.append(ff.rate(design))
        if as_json:
            emit(ratings[-1].to_dict())
    written = files.write(ratings)
    if not as_json:
        show_ratings(ratings)
        for file in written:
            print(f"wrote {file}")


def show_ratings(ratings: Sequence["Rating"], more: Sequence[Notice] = ()) -> None:
    """`more` are told among each rating's own warnings."""
    columns([["", "", *(rating.name for rating in ratings)], *rating_rows(ratings)], left=2)
    print()
    if len(ratings) > 1:
        _show_leaders(ratings)
    for rating in ratings:
        if rating.layers:
            _show_layers(rating)
    for rating in ratings:
        print(f"{rating.name}: {rating.model}. Source: {rating.source}.")
        if not rating.is_tested:
            print(f"{rating.name}: {NO_VERDICT}")
    tell({rating.name: [*rating.warnings, *rating.notes, *more] for rating in ratings})


def _show_leaders(ratings: Sequence["Rating"]) -> None:
    estimates = {}
    for index, rating in enumerate(ratings):
        if not (rating.resistance_uncertainty and rating.is_tested):  # then nothing tells a win from a tie
            return
        resistance = rating.thermal_resistance_K_W
        estimates[index] = Estimate(resistance, resistance * rating.resistance_uncertainty)
    names = [ratings[index].name for index in leaders(estimates)]
    if len(names) == 1:
        print(f"{names[0]} has the least resistance, by more than the uncertainty.\n")
    else:
        print(f"{listed(names, 'and')} tie for the least resistance: they differ by less than the uncertainty.\n")


def _show_layers(rating: "Rating") -> None:
    record, keys = rating.to_row(), [key for key in LAYER if rating.duty or key != "max_over_time_C"]
    rows = [[rating.name, *(", ".join(filter(None, LAYER[key])) for key in keys)]]
    for layer in rating.layers:
        rows.append([f"  {layer.name}", *(figure_of(record | vars(layer), key) for key in keys)])
    columns(rows, left=1)
    if rating.stator_field:
        radius, _, z = rating.stator_field.hot_spot
        print(f"  the hot spot is at a radius of {radius:.3g} mm, and z = {z:.3g} mm")
    print()
