"""disaggregate from files and stores, its report, and the sewer study with SWMM itself."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import BIN, ROOT
from stores import assert_same, contents
from test_export_swmm import SWMM

sys.path.insert(0, str(ROOT / "benchmarks"))

DATA = ROOT / "configs/data"
GAUGE = DATA / "synthetic-gauge.csv"
FINE = {"path": DATA / "synthetic-five-minutes.csv", "interval": "5min", "dry": "absent"}


def experiment(members=1, years=2, step="1h", **inputs):
    return {
        "method": "disaggregate",
        "realizations": members,
        "period": {"start": "2015-01-01", "years": years},
        "step": step,
        "inputs": {"rain": GAUGE, "fine": FINE, **inputs},
    }


def fine_series(step):
    """The example's fine gauge with its dry steps, by the ends of longer steps."""
    tips = pd.read_csv(FINE["path"], index_col=0, parse_dates=True)
    return tips.resample(step, closed="right", label="right").sum().round(1)


def report_of(ombros, store):
    ombros("report", store, "--output", "report.html", "--json", "report.json")
    numbers = json.loads((ombros.folder / "report.json").read_text())
    ratings = {topic["topic"]: topic["rating"] for topic in numbers["topics"]}
    return (ombros.folder / "report.html").read_text(), numbers, ratings


def test_ranks_and_threads_change_no_bit_of_one_long_member(ombros):
    long = experiment(years=30) | {"period": {"start": "1991-01-01", "years": 30}}
    expected = contents(ombros.run(long, "--threads", 1, output="plain.nc"))
    assert len(expected["progress/done"]) > 4
    assert_same(ombros.run(long, "--threads", 2, ranks=2), expected)


def test_days_read_at_seven_keep_their_totals_in_float32(ombros):
    store = ombros.run(experiment(step="5min", rain={"path": GAUGE, "day_start": "07:00"}))
    with xr.open_dataset(store) as data:
        assert data.time[0] == np.datetime64("2015-01-01T07:00")
        totals = data.precipitation.values.reshape(-1, 288).sum(axis=1, dtype=np.float32)
    days = pd.read_csv(GAUGE, index_col=0).loc["2015-01-01":"2016-12-31"].iloc[:, 0]
    np.testing.assert_array_equal(totals, days.to_numpy(np.float32))


def test_a_list_of_fine_files_may_differ_in_step(ombros):
    fine_series("1h").to_csv(ombros.folder / "hours.csv")
    fine_series("10min").loc["2016"].to_csv(ombros.folder / "minutes.csv")
    mixed = experiment(fine=["hours.csv", "minutes.csv"])
    del mixed["step"]
    said = ombros("check", ombros.write(mixed)).stdout
    assert "Splits 6h into 1h after borrowed_mm (steps of 1h" in said
    assert "Splits 1h into 10min after borrowed_mm (steps of 10min" in said
    assert contents(ombros.run(mixed))["precipitation"].shape == (731 * 144, 1, 1)


def test_a_chain_keeps_each_members_days_weather_and_verdict(ombros):
    days = pd.date_range("1991-01-01", "2020-12-31", name="date")
    noise = np.random.default_rng(1).normal(size=len(days))
    celsius = 10 - 8 * np.cos(2 * np.pi * days.dayofyear / 365) + 3 * noise
    pd.DataFrame({"temperature": celsius}, days).round(1).to_csv(ombros.folder / "weather.csv")
    chain = {
        "method": "ds-series",
        "realizations": 4,
        "period": {"start": "2031-01-01", "years": 6},
        "inputs": {"rain": GAUGE, "weather": "weather.csv"},
        "options": {"calibrate": False},
        "then": [{"method": "disaggregate", "step": "1h", "inputs": {"fine": FINE}}],
    }
    store = ombros.run(chain)
    hours, daily = contents(store), contents(ombros.folder / "out-1.nc")
    totals = hours["precipitation"].reshape(-1, 24, 4, 1).sum(axis=1)
    np.testing.assert_array_equal(totals, daily["precipitation"])
    np.testing.assert_array_equal(hours["weather/temperature"], daily["weather/temperature"])
    assert np.all(hours["model/sharpening"] != 0)
    assert {"monthly means", "short bursts"} <= report_of(ombros, store)[2].keys()


def test_the_report_passes_a_gauges_own_hours_and_fails_flat_ones(ombros):
    hours = fine_series("1h")
    hours.to_csv(ombros.folder / "hours.csv")
    days = hours.shift(-1, freq="h").resample("D").sum().round(1)
    days.to_csv(ombros.folder / "days.csv")
    page, _, ratings = report_of(
        ombros, ombros.run(experiment(20, 6, rain="days.csv", fine="hours.csv"))
    )
    topics = ["short bursts", "spells within the day", "daily cycle", "correlation by duration"]
    assert all(ratings[topic] in ("good", "fair") for topic in topics), ratings
    assert "A few days" in page and "not known to be from the simulated site" not in page

    flat = (hours.shift(-1, freq="h").resample("D").transform("mean")).shift(1, freq="h")
    flat.round(4).to_csv(ombros.folder / "flat.csv")
    ombros.run(experiment(20, 6, rain="days.csv", fine="flat.csv"), output="flat.nc")
    ombros("report", "flat.nc", "--observed", "hours.csv", "--json", "flat.json")
    topics_seen = json.loads((ombros.folder / "flat.json").read_text())["topics"]
    assert {t["topic"] for t in topics_seen if t["rating"] == "poor"} >= set(topics)


def test_the_design_depths_are_drawn_and_judged(ombros):
    (ombros.folder / "idf.csv").write_text("Duration (min);years;depth_mm\n60;2;60,5\n")
    unsteered = experiment(3, 6, idf="idf.csv") | {"options": {"follow_idf": False}}
    page, numbers, _ = report_of(ombros, ombros.run(unsteered))
    [row] = numbers["design_depths"]
    assert (row["duration"], row["years"], row["table_mm"]) == ("1h", 2, 60.5)
    assert 10 < row["members_mm"] < 30
    assert "the furthest from the table is the 2-year depth over 1 h" in page


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("duration,years,depth_mm\n60,2,20\n", "idf.csv:2: '60' is no duration"),
        ("duration,years,depth_mm\n5min,2,80\n1h,2,20\n", "not intensities"),
        ("duration,years,depth_mm\n1h,2,20\n60min,2,21\n", "keep one"),
        ("duration,years,depth_mm\n1h,0,20\n", "write a number above 0"),
        ("duration,years,rate\n1h,2,20\n", "has no column 'depth_mm'"),
        ("duration,years,depth_mm\n1d,2,40\n", "has no duration below 1d"),
    ],
)
def test_a_bad_table_of_design_depths_is_refused(ombros, rows, cause):
    (ombros.folder / "idf.csv").write_text(rows)
    assert cause in ombros.refuses(experiment(idf="idf.csv"))


def test_grids_are_sent_to_downscale(ombros):
    grids = experiment(rain=DATA / "synthetic-daily-fields.nc")
    assert "the method downscale refines grids" in ombros.refuses(grids)


ROOF = """[OPTIONS]
FLOW_UNITS CMS
START_DATE 01/01/2020
END_DATE 01/02/2020
WET_STEP 00:01:00
DRY_STEP 00:05:00
IGNORE_ROUTING YES
{raingages}
[SUBCATCHMENTS]
roof {gauge} sea 1 100 100 1 0
[SUBAREAS]
roof 0.01 0.1 0 0 100 OUTLET
[INFILTRATION]
roof 3 0.5 4 7 0
[OUTFALLS]
sea 0 FREE
"""


@pytest.mark.skipif(not SWMM, reason="skipped: SWMM is not on the PATH, nor in OMBROS_SWMM")
def test_swmm_runs_the_storms_of_the_sewer_study(ombros):
    shutil.copytree(ROOT / "configs", ombros.folder / "configs")
    page = (ROOT / "docs/studies/sewer-storms.md").read_text()
    env = ombros.env | {"PATH": f"{BIN}:{ombros.env['PATH']}"}
    for block in re.findall(r"```sh\n(.*?)```", page, re.DOTALL):
        if not block.startswith("ombros report"):
            subprocess.run(["bash", "-ec", block], cwd=ombros.folder, env=env, check=True)
    folder = ombros.folder / "storms"
    storms = pd.read_csv(folder / "index.csv")
    table = pd.read_csv(DATA / "synthetic-idf.csv", index_col=[0, 1])
    assert len(storms) == 5
    assert storms.depth_mm.mean() == pytest.approx(table.depth_mm["60min", 10], rel=0.15)
    for storm in storms.itertuples():
        raingages = (folder / storm.raingages).read_text()
        [gauge] = re.findall(r"^(\S+) VOLUME", raingages, re.MULTILINE)
        (folder / "roof.inp").write_text(ROOF.format(raingages=raingages, gauge=gauge))
        subprocess.run([SWMM, "roof.inp", "roof.rpt"], cwd=folder, capture_output=True, check=True)
        summary = (folder / "roof.rpt").read_text().split("Subcatchment Runoff Summary")[1]
        row = [float(cell) for cell in re.search(r"roof +(.*)", summary)[1].split()]
        rain_mm, peak_m3_s = row[0], row[-2]
        assert rain_mm == pytest.approx(storm.total_mm, abs=0.01)
        # On a hectare, the peak passes the wettest hour's mean flow.
        assert peak_m3_s > storm.depth_mm * 10 / 3600


def test_a_real_record_is_recovered_from_its_other_years(data, tmp_path):
    import disaggregate

    errors = disaggregate.cross_validate(disaggregate.Record("de-bilt-1h", tmp_path), members=8)
    limits = {"wet share": 0.02, "wet spell": 0.05, "sd": 0.03, "lag-1": 0.03, "midnight": 0.08}
    limits |= {"annual maxima": 0.12, "diurnal": 0.03, "warm bursts": 0.015, "copied": 0.02}
    assert {name: errors[name] for name in limits if abs(errors[name]) > limits[name]} == {}
