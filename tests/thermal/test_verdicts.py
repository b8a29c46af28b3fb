"""A rating gives a verdict and a narrow band only within what its model was tested on."""

import math

import pytest
from pytest import approx

import finforge as ff
from finforge.closures.correlations import tube_banks
from finforge.thermal.trends import rating_curves

LED = ff.Design(
    envelope=ff.Plate(width=80, length=80, base=4, fin_height=50),
    structure=ff.Straight(count=9, thickness=1.2),
    source=[ff.Source(power=30, centre=(40, 40), diameter=20, contact=0.1, limit=200)],
    cooling=ff.Natural(ambient=25, emissivity=0.85),
)
COLD_PLATE = ff.Design(
    material="copper",
    envelope=ff.Plate(width=20, length=20, base=1, fin_height=4, shroud=0.8),
    structure=ff.Pins(count=10, rows=10, diameter=1),
    source=[ff.Source(power=50, limit=90)],
    cooling=ff.Flow(fluid="ethylene-glycol", glycol=0.5, litres_per_minute=0.4),
)
FINS = {"structure": ff.Straight(count=10, thickness=0.8)}


def codes(rating):
    return [warning.code for warning in rating.warnings]


@pytest.mark.parametrize(("staggered", "constant"), [(False, 1.18), (True, 0.92)])
def test_martins_equation_as_shah_and_sekulic_give_it(staggered, constant):
    bank, reynolds, prandtl = tube_banks.Bank(across=2, along=2, rows=10, staggered=staggered), 200, 7
    ratio = (8 / math.pi - 1) / (math.sqrt(5) if staggered else 2)
    leveque = constant * tube_banks.gaddis_gnielinski_loss(bank, reynolds) * reynolds**2 / 2 * prandtl * ratio
    expected = 0.404 * leveque ** (1 / 3) * (1 if staggered else (201 / 1200) ** 0.1)
    assert tube_banks.martin_nusselt(bank, reynolds, prandtl, ratio) == approx(expected)


def test_it_meets_zukauskas_in_line():
    """Nu = 0.27 Re^0.63 Pr^0.36, from Re 1,000."""
    bank = tube_banks.Bank(across=1.5, along=1.5, rows=20, staggered=False)
    for reynolds in (3000, 20_000):
        nusselt = tube_banks.martin_nusselt(bank, reynolds, 0.71, (6 / math.pi - 1) / 1.5)
        assert nusselt == approx(0.27 * reynolds**0.63 * 0.71**0.36, rel=0.15)


@pytest.mark.parametrize(
    ("design", "changes", "code"),
    [
        (LED, {"cooling.axis": "horizontal"}, "fins-across-rising-air"),
        (
            LED,
            {"structure": ff.Gyroid(cell=20, wall=1), "envelope.fin_height": 20, "cooling.axis": "horizontal"},
            "untested-shape",
        ),
        (COLD_PLATE, FINS | {"cooling.litres_per_minute": 12}, "untested-reynolds"),
        (COLD_PLATE, FINS | {"cooling.ambient": -20}, "untested-fluid"),
        (COLD_PLATE, {"structure.count": 2}, "outside-model-range"),
    ],
)
def test_outside_its_tests_a_model_gives_no_verdict_and_no_narrow_band(design, changes, code):
    assert ff.rate(design).within_limits is True
    rating = ff.rate(design.replace(changes))
    assert (codes(rating)[0], rating.within_limits, rating.to_dict()["within_limits"]) == (code, None, None)
    assert rating.resistance_uncertainty >= 1


def test_neither_the_table_nor_the_report_gives_one(finforge, tmp_path):
    design = LED.replace({"cooling.axis": "horizontal"}).save(tmp_path / "led.toml")
    done = finforge("rate", design)
    (margin,) = (line for line in done.stdout.splitlines() if "margin" in line)
    assert margin.endswith("no verdict")
    assert "x points up" in done.stderr
    page = ff.report(design, tmp_path).path.read_text(encoding="utf-8")
    assert "<strong>No verdict</strong>" in page
    assert "under its limit" not in page
    assert "In still air" in page


def test_a_boss_crowds_the_pins_only_where_it_stands():
    long = COLD_PLATE.replace({"envelope.length": 80, "structure.rows": 40, "structure.staggered": True})
    holes = [ff.Hole(centre=(10, 40), thread="M3")]
    # At most 6 of 20 mm are blocked, over 6 of 80 mm. (20 / 14)² there gives 8% more at most.
    ratio = ff.rate(long.replace({"hole": holes})).pressure_drop_Pa / ff.rate(long).pressure_drop_Pa
    assert 0.95 < ratio < 1.1


def test_the_uncertainty_covers_what_is_only_estimated():
    plain = COLD_PLATE.replace(FINS)
    bare, ported = ff.rate(plain), ff.rate(plain.replace({"ports.diameter": 2}))
    assert ported.ports_pressure_drop_Pa > 5 * bare.pressure_drop_Pa
    assert ported.pressure_uncertainty * ported.pressure_drop_Pa >= 0.29 * ported.ports_pressure_drop_Pa
    assert ported.resistance_uncertainty > bare.resistance_uncertainty  # the flow is uneven


@pytest.mark.parametrize(
    "cooling",
    [ff.Flow(flow=5), ff.Fan(free_flow=10, shutoff_pressure=30), ff.Stream(velocity=5), ff.Natural(emissivity=0.8)],
    ids=lambda cooling: cooling.kind,
)
def test_past_the_metals_limit_every_cooling_says_so(cooling):
    def rated(power, **changes):
        return codes(
            ff.rate(ff.load("plate-fins", {"cooling": cooling, "source": [ff.Source(power=power)], **changes}))
        )

    assert "metal-too-hot" in rated(200)
    assert "metal-too-hot" not in rated(2)
    assert "metal-limit-unknown" in rated(200, material={"density": 3, "conductivity": 150})


def test_a_source_is_held_against_the_pins_pitch():
    pins = LED.replace({"structure": ff.Pins(count=8, rows=8, diameter=3), "source.1.power": 5})
    assert "small-source" not in codes(ff.rate(pins))
    assert "small-source" in codes(ff.rate(pins.replace({"source.1.diameter": 3, "envelope.base": 2})))


def test_an_emissivity_that_is_not_given_is_asked_for():
    assert "no-emissivity" in codes(ff.rate(LED.replace({"cooling.emissivity": None})))
    assert "no-emissivity" not in codes(ff.rate(LED.replace({"cooling.emissivity": 0})))


def test_a_long_part_with_ports_is_rated_as_if_it_were_built():
    design = COLD_PLATE.replace({"structure": ff.Cubic(cell=4, strut=1.5), "envelope.length": 50, "ports.diameter": 4})
    quick, built = ff.rate(design), ff.rate(ff.build(design))
    for key in ("thermal_resistance_K_W", "pressure_drop_Pa", "heatsink_mass_g"):
        assert getattr(quick, key) == approx(getattr(built, key), rel=1e-4)


def test_the_curves_of_a_rating_with_no_verdict_say_so():
    def notes(design):
        part = ff.build(design)
        return ["rough guide" in curve.note for curve in rating_curves(part, ff.rate(part))]

    assert not any(notes(LED))
    assert all(notes(LED.replace({"cooling.axis": "horizontal"})))


def test_a_rating_warns_of_a_margin_within_its_uncertainty():
    def rated(**keys):
        return ff.rate(ff.load("plate-fins", {"source": [{"power": 20, **keys}]}))

    plain = rated()
    celsius, kelvin = plain.sources[0].temperature_C, 20 * plain.thermal_resistance_K_W * plain.resistance_uncertainty
    assert "close-to-limit" in rated(limit=celsius + kelvin / 2).warning_codes
    assert "close-to-limit" not in rated(limit=celsius + 2 * kelvin).warning_codes
    peak = plain.sources[0].peak_C
    between = kelvin + plain.resistance_uncertainty * (peak - celsius) / 2  # clear at the mean, and not at the peak
    assert "close-to-limit" not in rated(limit=celsius + between).warning_codes
    assert "close-to-limit" in rated(limit=peak + between, limit_at="peak").warning_codes
