"""Profiles as people type them and as loggers write them, and the files that a duty cycle gives."""

import csv
import json
import re
import subprocess

import numpy as np
import pytest
from pytest import approx

import finforge as ff
from finforge.design.duty import profiles_of

SECONDS, WATTS = [0, 0.5, 2, 61.25], [100, 1250.5, 0, 40]
IGBT = [[0.00151, 1.19e-5], [0.00484, 0.002364], [0.04282, 0.02601], [0.03573, 0.06499]]


def logged(folder, text, column="", encoding="utf-8", **duty):
    (folder / "run.csv").write_text(text, encoding=encoding)
    changes = {"source.profile": f"{folder}/run.csv{column}", **{f"duty.{key}": value for key, value in duty.items()}}
    (profile,) = profiles_of(ff.load("motor-duty", changes)).values()
    return profile


def rows(*cells, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*cells, strict=True))


LOGS = {
    "plain": {"text": "time (s),power (W)\n" + rows(SECONDS, WATTS)},
    "milliseconds and kilowatts": {
        "text": "t_ms,rpm,P_kW\n" + rows([7000, 7500, 9000, 68250], [1] * 4, [0.1, 1.2505, 0, 0.04])
    },
    "a preamble and a row of units": {
        "text": '"Format","Logger"\n"Time","12:30:01"\n"Rate","10"\n\n"Time","Speed","Loss"\n"s","km/h","W"\n\n'
        + rows(SECONDS, [3] * 4, WATTS)
    },
    "German, in UTF-16": {
        "text": "Zeit [s];Verlust [W]\n"
        + rows(["0", "0,5", "2", "61,25"], ["100", "1.250,5", "0", "40"], separator=";"),
        "encoding": "utf-16",
    },
    "a clock past midnight": {
        "text": "Date\tTime\tP (W)\n"
        + rows(
            ["1/2/26", "1/2/26", "2/2/26", "2/2/26"],
            ["23:59:59", "23:59:59.5", "00:00:01", "00:01:00.25"],
            WATTS,
            separator="\t",
        )
    },
    "ISO 8601": {
        "text": "timestamp,loss/W\n"
        + rows([f"2026-03-0{t}Z" for t in ("1T23:59:58", "1T23:59:58.500", "2T00:00:00", "2T00:00:59.250")], WATTS)
    },
    "minutes and seconds": {"text": "Elapsed,Loss [W]\n" + rows(["0:00.0", "0:00.5", "0:02.0", "1:01.25"], WATTS)},
    "two times": {"text": "lap time (s),Elapsed (s),P (W)\n" + rows([0] * 4, SECONDS, WATTS), "time_column": "elapsed"},
    "a named column": {"text": "t (s),shaft (W),loss (W)\n" + rows(SECONDS, [9] * 4, WATTS), "column": ":Loss"},
    "units from the design": {"text": "time,loss\n" + rows(SECONDS, WATTS), "column": ":loss (W)", "time_unit": "s"},
    "spaces and comments": {"text": "# a note\ntime(s) P(W)\n" + rows(SECONDS, WATTS, separator="  ") + "# end\n"},
}


@pytest.mark.parametrize("log", LOGS.values(), ids=LOGS)
def test_a_log_is_read_however_it_is_written(tmp_path, log):
    profile = logged(tmp_path, **log)
    assert (profile.seconds, profile.values) == (approx(SECONDS), approx(WATTS))


HEAD = "time (s),power (W)\n"
LONG = HEAD + rows([*range(30), *range(100, 130)], [5] * 60)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "0,1\n5,1\n4,1\n", "line 4: the time runs backward, from 5 to 4 s"),
        (HEAD + "0,1\n\n5,\n6,1\n", r"line 4: there is a gap in `power \(W\)`"),
        (HEAD + "0,\n5,1\n6,1\n", "line 2: there is a gap"),
        (HEAD + "0,1\n5,NaN\n6,1\n", "line 3: `NaN` is no reading"),
        (HEAD + "0,1\n5\n", "line 3: there is a gap"),
        (LONG, "line 32: there is a gap of 71 s before it; .* duty.longest_step = 71"),
        (HEAD + "0,1\n1,2\n1,3\n1,4\n", "line 5: a third row at one time"),
        (HEAD + "0,1\n1,-2\n", "line 3: -2 W is negative"),
        (HEAD + "0,1,5\n1,2,5\n", "line 2 has more cells"),
        ("Sample time (ms),Elapsed (s),P (W)\n1,0,1\n2,5,1\n", "several times; give duty.time_column"),
        (HEAD + "0,1\n", "fewer than two rows"),
        ("time,power (W)\n0,1\n5,1\n", "line 1: `time` has no unit; .* duty.time_unit"),
        ("time (s),power\n0,1\n5,1\n", "line 1: `power` has no unit"),
        ("time (s),power (hp)\n0,1\n5,1\n", "line 1: `power .hp.` is not in W"),
        ("0,1\n5,1\n", "no headings .* line 1"),
        ("time (s),a (W),b (W)\n0,1,1\n5,1,1\n", "line 1 has several columns"),
        ("time,P (W)\n10:00,1\n10:05,1\n", "line 2: 10:00 could be minutes and seconds, or hours and minutes"),
    ],
)
def test_a_bad_log_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(ff.DesignError, match=rf"source\.winding\.profile: .*run\.csv: .*{message}"):
        logged(tmp_path, text)


def test_a_unit_in_the_design_must_be_the_files(tmp_path):
    for keys in ({"column": ":power (kW)"}, {"time_unit": "min"}):
        with pytest.raises(ff.DesignError, match="correct one"):
            logged(tmp_path, HEAD + "0,1\n5,1\n", **keys)


def test_a_date_in_its_own_column_counts(tmp_path):
    assert logged(tmp_path, "Date,Time,P (W)\n2026-02-28,10:00:00,1\n2026-03-02,10:00:20,1\n").seconds[-1] == 172_820


def test_a_gap_may_be_allowed_and_a_changed_file_is_read_again(tmp_path):
    assert logged(tmp_path, LONG, longest_step=71).seconds[-1] == 129
    assert logged(tmp_path, HEAD + "0,1\n9,3\n", duration=4.5).values == approx([1, 2])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"source.profile": [[0, 1], [5, 1], [4, 1]]}, "profile: point 3: the time runs backward"),
        ({"source.profile": [[2, 1], [5, 1]]}, "point 1 is at 2 s"),
        ({"source.profile": [[0, 1], [5, "1 W"]]}, "point 2 is not two numbers"),
        ({"source.profile": [[0, 0], [5, 0]]}, "0 W throughout"),
        ({"source.profile": 5}, "profile = 5: give points"),
        ({"source.profile": "nowhere.csv"}, "no such file"),
        ({"source.power": [[0, 1], [5, 1]]}, "power"),
        ({"source.power": 5}, "duty.repeat = true: no load has a profile"),
        ({"source.foster": IGBT}, "internal = 0.25: foster gives it too"),
        ({"source.foster": [0.1, 0.2], "source.internal": None}, r"\[K/W, seconds\]"),
        ({"duty.duration": 500}, "duration = 500: source.winding.profile ends at 120 s"),
        ({"duty.time_unit": "ms"}, "it is for a CSV"),
        ({"material": {"density": 3, "conductivity": 99}}, "material.specific_heat is missing"),
        ({"material.specific_heat": 0.9}, "specific_heat = 0.9"),
        ({"source": None}, "nothing gives heat"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ff.DesignError, match=message):
        ff.load("motor-duty", changes)


def test_profiles_must_end_together():
    changes = {"source.Q1.profile": [[0, 1], [5, 1]], "source.Q2.profile": [[0, 1], [9, 1]]}
    with pytest.raises(ff.DesignError, match=r"Q1\.profile ends at 5 s, and source\.Q2\.profile at 9 s"):
        ff.load("to247-pair", changes)


def test_a_saved_design_finds_its_log_and_never_writes_over_it(finforge, tmp_path):
    log = tmp_path / "logs" / "out.series.csv"
    log.parent.mkdir()
    log.write_text("t (s),I (A),iron (W)\n0,10,20\n5,30,40\n", encoding="utf-8")
    wound = {"stator.layer.winding.phase_resistance": 0.1, "stator.layer.yoke.loss": f"{log}:iron"}
    design = ff.load("stator-jacket", wound | {"stator.current": log})
    saved = design.save(tmp_path / "motor.toml")
    assert '"logs/out.series.csv:iron"' in saved.read_text(encoding="utf-8")
    assert ff.load(saved) == design
    done = finforge("rate", saved, "--csv", log.parent / "out.csv", status=2)
    assert "would replace an input" in done.stderr


def test_the_command_writes_the_series_and_the_impedance(finforge, tmp_path):
    done = finforge("rate", "motor-duty", "--csv", tmp_path / "out.csv", "--json")
    record = json.loads(done.stdout)
    with (tmp_path / "out.series.csv").open(encoding="utf-8") as file:
        series = list(csv.DictReader(file))
    hottest = max(float(row["winding.temperature_C"]) for row in series)
    assert hottest == approx(record["sources"][0]["max_C"], rel=1e-5)
    ((resistances, _),) = (np.transpose(pair["foster"]) for pair in record["impedance"])
    assert resistances.sum() == approx((record["sources"][0]["base_C"] - 25) / 120, rel=1e-4)
    assert "sources.winding.max_C" in (tmp_path / "out.csv").read_text(encoding="utf-8")


PAIR = [
    {"name": "Q1", "centre": [10, 10], "size": [8, 10], "contact": 0.2, "foster": IGBT},
    {"name": "Q 2\n.end", "centre": [28, 28], "diameter": 8, "internal": 0.5, "heat_capacity": 3},
]


def test_the_foster_terms_give_each_base_under_a_step():
    bare = [{key: source[key] for key in ("centre", "size", "diameter") if key in source} for source in PAIR]
    rating = ff.rate(
        ff.load("plate-fins", {"source": [bare[0] | {"power": 10}, bare[1] | {"power": 1e-6}], "duty": {}})
    )
    series, pairs = rating.series, [pair for pair in rating.to_dict()["impedance"] if pair["heat_into"] == "1"]
    assert [pair["rise_of"] for pair in pairs] == ["1", "2"]
    for pair in pairs:
        resistances, lags = np.transpose(pair["foster"])
        rises = 10 * -np.expm1(-series.time_s[:, None] / lags) @ resistances
        assert 20 + rises == approx(series.temperatures_C[pair["rise_of"]], abs=0.005 * (rating.max_C - 20))
        assert len(lags) <= 10
    assert min(resistance for resistance, _ in pairs[0]["foster"]) > 0


def by_ngspice(folder, subcircuit, name, profiles, ambient, end):
    pins = [f"j{number}" for number in range(len(profiles))]
    lines = ["test", f".include {subcircuit}", f"Vambient room 0 {ambient}", f"X1 {' '.join(pins)} room {name}"]
    for pin, points in zip(pins, profiles, strict=True):
        steps = " ".join(f"{seconds + 1e-6 * number} {watts}" for number, (seconds, watts) in enumerate(points, 1))
        lines += [f"I{pin} 0 {pin} PWL(0 0 {steps})", f".meas tran most_{pin} MAX v({pin})"]
        lines += [f".meas tran last_{pin} FIND v({pin}) AT={end}"]
    (folder / "test.cir").write_text("\n".join([*lines, f".tran {end / 2000} {end}", ".end\n"]), encoding="utf-8")
    said = subprocess.run(["ngspice", "-b", "test.cir"], cwd=folder, capture_output=True, text=True, check=True).stdout
    return [[float(re.search(rf"{kind}_{pin}\s*=\s*(\S+)", said)[1]) for pin in pins] for kind in ("most", "last")]


@pytest.mark.heavy
def test_ngspice_agrees_on_two_devices(finforge, tmp_path):
    profiles = [[0, 80], [0.3, 80], [0.3, 5], [30, 20]], [[0, 0], [10, 0], [10, 30], [20, 30], [20, 0], [30, 0]]
    sources = [source | {"profile": profile} for source, profile in zip(PAIR, profiles, strict=True)]
    design = ff.load("plate-fins", {"source": sources})
    finforge("rate", design.save(tmp_path / "pair.toml"), "--spice", "pair.lib")
    most, last = np.subtract(by_ngspice(tmp_path, "pair.lib", "plate_fins", profiles, 20, 30), 20)
    rating = ff.rate(design)
    assert most == approx([source.max_C - 20 for source in rating.sources], rel=0.02)
    assert last == approx([rating.series.temperatures_C[source["name"]][-1] - 20 for source in PAIR], rel=0.02)


@pytest.mark.heavy
def test_ngspice_agrees_on_a_stator(tmp_path):
    profiles = [[0, 4000], [20, 4000], [20, 500], [90, 500]], [[0, 250], [90, 250]], [[0, 350], [90, 350]]
    rating = ff.rate(ff.load("stator-jacket", {"stator.layer.winding.loss": profiles[0]}))
    rating.impedance.write_spice(tmp_path / "motor.lib")
    most, _ = np.subtract(by_ngspice(tmp_path, "motor.lib", "stator_jacket", profiles, 60, 90), 60)
    layers = {layer.name: layer.max_over_time_C - 60 for layer in rating.layers if layer.max_over_time_C}
    assert most == approx([layers[name] for name in ("winding", "winding teeth", "yoke")], rel=0.02)


def test_size_finds_the_lightest_part_that_survives_the_cycle():
    vary = {"structure.count": "50:110:10"}
    found = ff.size("motor-duty", vary, goal="mass")
    lighter = ff.rate(found.design.replace({"structure.count": found.design.structure.count - 10}))
    assert found.rating.max_C <= 100 < lighter.max_C
    assert lighter.sources[0].temperature_C < 100


@pytest.mark.heavy
def test_choose_sweep_and_the_report_follow_the_cycle(tmp_path):
    choice = ff.choose("motor-duty", {"structure.kind": ["straight", "bcc"]}, goal="mass")
    assert 97 < choice.best.rating.max_C <= 100
    page = ff.report("motor-duty", tmp_path).path.read_text(encoding="utf-8")
    assert "Temperature against time" in page
    assert "That is the greatest over time, 20.0 s into each cycle" in page
    rows = ff.sweep("motor-duty", {"structure.count": [50, 70]}, output=tmp_path).rows
    assert [row["within_limits"] for row in rows] == [False, True]
