"""A fan that grows with the fins."""

import pytest
from pytest import approx

import finforge as ff

SIZING = ff.load("afsrm-sizing")


def with_fan(fan, height):
    return SIZING.replace({"cooling": None}).replace({"cooling": fan, "envelope.fin_height": height})


def line(height, flow, pressure):
    return ff.FanAtHeight(fin_height=height, free_flow=flow, shutoff_pressure=pressure)


@pytest.mark.parametrize(("height", "flow", "pressure"), [(5, 40, 100), (7, 56, 120), (10, 80, 150), (15, 200, 150)])
def test_the_ends_of_straight_curves_are_interpolated(height, flow, pressure):
    keys = {"rated_speed": 6000, "speed": 4000, "fans": 2, "arrangement": "series"}
    growing = ff.Fan(at_height=[line(10, 80, 150), line(5, 40, 100), line(15, 200, 150)], **keys)
    single = ff.Fan(free_flow=flow, shutoff_pressure=pressure, **keys)
    assert ff.rate(with_fan(growing, height)).flow_m3_h == approx(ff.rate(with_fan(single, height)).flow_m3_h)


def test_curves_from_files_keep_their_shape_and_move_with_the_design(tmp_path):
    for name, rows in {
        "low": "0,100\n10,80\n40,0",
        "high": "0,200\n20,160\n80,0",
        "half": "0,150\n15,120\n60,0",
    }.items():
        (tmp_path / f"{name}.csv").write_text(rows)
    units = {"flow_unit": "m3/h", "pressure_unit": "Pa"}
    entries = [{"fin_height": 6, "curve": tmp_path / "low.csv"}, {"fin_height": 10, "curve": tmp_path / "high.csv"}]
    (tmp_path / "designs").mkdir()
    saved = with_fan(ff.Fan(at_height=entries, **units), 8).save(tmp_path / "designs/a.toml")
    assert 'curve = "../low.csv"' in saved.read_text()
    half_way = with_fan(ff.Fan(curve=tmp_path / "half.csv", **units), 8)
    assert ff.rate(saved).flow_m3_h == approx(ff.rate(half_way).flow_m3_h)
    (tmp_path / "high.csv").unlink()
    with pytest.raises(ff.DesignError, match=r"cooling\.at_height\.2\.curve"):
        ff.load(saved)


def test_size_finds_the_height_with_the_most_kj():
    def k_j(count, height):
        return ff.rate(SIZING.replace({"structure.count": count, "envelope.fin_height": height})).k_j_A_mm2_kg

    best = ff.size(SIZING, goal="kj")
    assert 10 < best.design.envelope.fin_height < 20
    assert best.rating.k_j_A_mm2_kg >= max(k_j(count, height) for count in (30, 35, 40) for height in range(5, 26, 2))


def test_a_best_height_at_the_last_curve_says_so():
    design = with_fan(ff.Fan(at_height=[line(5, 45, 192), line(10, 102, 216)]), 9)
    best = ff.size(design, {"envelope.fin_height": [4, 6, 8, 10, 12]}, goal="kj")
    assert any("= 10 is at the end of the fan's curves" in warning for warning in best.warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"envelope.fin_height": 4}, "envelope.fin_height = 4: .* 5 to 25 mm"),
        ({"cooling.at_height.2.fin_height": 5}, "fin_height = 5: two curves"),
        ({"cooling.at_height": [line(9, 90, 211)]}, "two heights or more"),
        ({"cooling.at_height.1.free_flow": None}, "cooling.at_height.1.free_flow is missing"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(ff.DesignError, match=words):
        SIZING.replace(changes)
