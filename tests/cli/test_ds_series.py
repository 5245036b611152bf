"""ds-series from a CSV to a store, and on real records."""

import json
import sys

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT
from stores import assert_same, contents

sys.path.insert(0, str(ROOT / "benchmarks"))
import series_score  # noqa: E402

GAUGE = ROOT / "configs/data/synthetic-gauge.csv"
NETWORK = {
    "rain": ROOT / "configs/data/synthetic-network-gaps.csv",
    "stations": ROOT / "configs/data/synthetic-network-stations.csv",
    "weather": ROOT / "configs/data/synthetic-network-weather.csv",
}
QUICK = {"calibrate": False, "latitude": 50}


def test_a_long_network_run_is_the_same_on_any_ranks(ombros):
    experiment = {
        "method": "ds-series",
        "realizations": 2,
        "refits": 2,
        "period": {"start": "2031-01-01", "years": 200},
        "inputs": {**NETWORK, "change_factors": ROOT / "configs/data/drier-climate.csv"},
        "withhold": ["lake"],
        "options": QUICK,
    }
    plain = ombros.run(experiment, "--threads", 1, output="plain.nc")
    shared = ombros.run(experiment, "--threads", 2, ranks=2)
    assert_same(shared, contents(plain))
    with xr.open_dataset(plain, group="weather", decode_times=False) as one:
        assert {"tmin", "tmax", "temperature", "pet"} <= set(one)
        assert one.equals(xr.load_dataset(shared, group="weather", decode_times=False))


def test_the_report_rates_the_weather_and_catches_spoiled_weather(ombros):
    inputs = {**NETWORK, "change_factors": ROOT / "configs/data/drier-climate.csv"}
    store = ombros.run(
        {"method": "ds-series", "realizations": 30, "inputs": inputs, "options": QUICK}
    )

    def poor_topics():
        ombros("report", store, "--output", "page.html", "--json", "page.json")
        topics = json.loads((ombros.folder / "page.json").read_text())["topics"]
        assert "weather through the year" in [topic["topic"] for topic in topics]
        return {topic["topic"] for topic in topics if topic["rating"] == "poor"}

    before = poor_topics()
    with netCDF4.Dataset(store, "a") as root:
        root.delncattr("ombros_checksums")
        root["weather/tmax"][:] = root["weather/tmax"][:][:, ::-1]  # another member's
        root["weather/tmin"][:] += 2 * (-1) ** np.arange(len(root["time"]))[:, None] + 2
    weather = {
        "weather through the year",
        "warm and cold spells",
        "weather on wet and dry days",
        "links within the weather",
    }
    assert not before & weather and poor_topics() >= weather


def test_ranks_and_threads_change_no_bit(ombros):
    experiment = {
        "method": "ds-series",
        "training": {"end": "2000-12-31"},
        "realizations": 8,
        "inputs": {"rain": GAUGE},
    }
    expected = contents(ombros.run(experiment, "--threads", 1, output="plain.nc"))
    for ranks, threads in [(2, 2), (3, 1)]:
        assert_same(
            ombros.run(experiment, "--threads", threads, "--overwrite", ranks=ranks), expected
        )
    alone = ombros.run(
        {**experiment, "realizations": 1, "first_realization": 7}, output="7.nc", ranks=2
    )
    assert np.array_equal(contents(alone)["precipitation"][:, 0], expected["precipitation"][:, 7])


def test_the_store_names_the_copied_days(ombros):
    experiment = {"method": "ds-series", "realizations": 1, "inputs": {"rain": GAUGE}}
    store = ombros.run(
        experiment, "--set", "options.preset=paper", "--set", "training.start=1995-06-01"
    )
    with xr.open_dataset(store) as data, xr.open_dataset(store, group="observed") as observed:
        copied = observed.precipitation[:, 0].load()[data.source_day[:, 0, 0].values]
        assert np.array_equal(copied, data.precipitation[:, 0, 0])
        assert copied.observed_time.min() >= np.datetime64("1995-06-01")


def test_fills_the_gaps_of_a_record(ombros, data):
    record = data / "daily/fulda.csv"
    inputs = {"rain": record, "known": record}
    store = contents(ombros.run({"method": "ds-series", "realizations": 20, "inputs": inputs}))
    observed = pd.read_csv(record).rain_mm.to_numpy(np.float32)
    known = ~np.isnan(observed)
    rain = store["precipitation"][:, :, 0]
    assert np.array_equal(store["known"], known) and np.all(observed[known] == rain[known].T)
    # Nine years of each member, whose annual totals vary by a fifth, though not independently.
    assert rain[~known].mean() == pytest.approx(observed[known].mean(), rel=0.08)


def test_a_neighbour_restores_five_hidden_years(ombros, data):
    network = pd.read_csv(data / "network-upper-main/daily.csv", index_col=0)
    gauge = network.iloc[:, 0]
    neighbour = network.iloc[:, 1:].corrwith(gauge).idxmax()
    is_hidden = (gauge.index >= "2010") & (gauge.index < "2015")
    gauge.mask(is_hidden).to_csv(ombros.folder / "gauge.csv")
    inputs = {"rain": "gauge.csv", "known": "gauge.csv"}
    guide = {"path": data / "network-upper-main/daily.csv", "column": neighbour}

    def skill(given):
        store = ombros.run({"method": "ds-series", "inputs": given}, "--overwrite")
        members = pd.DataFrame(contents(store)["precipitation"][:, :, 0], gauge.index)[is_hidden]
        return members.corrwith(gauge).mean(), members.mean().mean() / gauge[is_hidden].mean()

    correlation, ratio = skill({**inputs, "covariates": guide})
    # Two gauges that are each tied to the neighbour by r are tied to one another by about r^2.
    assert correlation > 0.9 * gauge.corr(network[neighbour]) ** 2
    assert ratio == pytest.approx(1, abs=0.1)
    assert abs(skill(inputs)[0]) < 0.05


def test_default_quality_on_a_tropical_record(ombros, data):
    record = data / "daily/lihue.csv"
    store = ombros.run({"method": "ds-series", "realizations": 100, "inputs": {"rain": record}})
    assert series_score.missed(series_score.score_store(record, store)) == []
