"""ds-fields through the program: the example, ranks, files as users give them, and real radar."""

import json
import shutil
import sys

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT

sys.path.insert(0, str(ROOT / "benchmarks"))
from fields_score import rate, read

DATA = ROOT / "configs/data"


def example(first="2021-10-01", last="2021-10-20", **inputs):
    return {
        "method": "ds-fields",
        "realizations": 2,
        "period": {"start": first, "end": last},
        "inputs": {
            "rain": DATA / "synthetic-daily-fields.nc",
            "elevation": DATA / "synthetic-relief.nc",
            "weather": DATA / "synthetic-weather.csv",
            **inputs,
        },
    }


def test_the_example_runs_and_its_store_is_as_documented(ombros):
    ombros("run", ROOT / "configs/ds-fields.yaml", "--output", "out.nc", "--threads", 1)
    with xr.open_dataset(ombros.folder / "out.nc") as store:
        assert store.precipitation.dims == ("time", "realization", "y", "x")
        assert store.precipitation.shape == (365, 3, 24, 30)
        assert store.weather_type.flag_meanings.split()[:3] == ["dry", "weak_nw", "weak_se"]
        assert store.weather_type.flag_values.tolist() == list(range(7))
        means = store.precipitation.mean(["y", "x"], skipna=False).values
        assert ((means <= 0.2) == (store.weather_type.values == 0)).mean() > 0.99
        guides = read(DATA / "synthetic-daily-fields.nc")[store.guide_step.values]
    assert means.mean() == pytest.approx(guides.mean(), rel=0.03)

    page = (ROOT / "docs/methods/ds-fields.md").read_text()
    with netCDF4.Dataset(ombros.folder / "out.nc") as store:
        for name in [*store["model"].variables, *store["observed"].variables]:
            assert f"`{name}" in page


def test_ranks_and_threads_give_the_same_members(ombros):
    alone = ombros.run(example(), "--threads", 1, output="alone.nc")
    shared = ombros.run(example(), "--threads", 2, output="shared.nc", ranks=2)
    assert read(alone).max() > 1
    for name in ("precipitation", "weather_type", "guide_step"):
        np.testing.assert_array_equal(read(alone, name), read(shared, name))


def test_holes_in_the_archive_itself_are_filled(ombros):
    holed = shutil.copy(DATA / "synthetic-daily-fields.nc", ombros.folder / "holed.nc")
    truth = read(holed)
    day = int(truth[:300].mean(axis=(1, 2)).argmax())
    with netCDF4.Dataset(holed, "a") as dataset:
        dataset["precipitation"][day, 8:13, 10:16] = np.ma.masked
        dataset["precipitation"][day + 1] = np.ma.masked
    dates = [str(np.datetime64("2021-01-01") + day + offset) for offset in (-1, 1)]
    store = ombros.run(example(*dates, rain=holed, known=holed, scenario="record"))

    rain, given = read(store), read(store, "known") == 1
    assert given.sum(axis=(1, 2)).tolist() == [720, 690, 0]
    assert not np.isnan(rain).any()
    for member in range(2):
        np.testing.assert_allclose(rain[:, member][given], truth[day - 1 : day + 2][given], 1e-6)
    assert rain[1, :, 8:13, 10:16].mean() == pytest.approx(truth[day, 8:13, 10:16].mean(), rel=0.3)


def test_a_scenario_gauges_and_catchments_come_from_plain_files(ombros):
    ring = [[0, 0], [2000, 0], [2000, 2000], [0, 2000], [0, 0]]
    polygon = {"type": "Polygon", "coordinates": [ring]}
    files = {
        "scenario.csv": "date,pressure,weather_type\n2050-06-01,900,strong_se\n2050-06-02,,dry\n",
        "gauges.csv": "date,mill\n2050-06-01,12.5\n2050-06-02,\n",
        "stations.csv": "id,x,y\nmill,1000,1000\n",
        "basin.geojson": json.dumps(
            {"type": "Feature", "properties": {"id": "corner"}, "geometry": polygon}
        ),
    }
    for name, text in files.items():
        (ombros.folder / name).write_text(text)
    experiment = example(
        scenario="scenario.csv",
        known="gauges.csv",
        stations="stations.csv",
        catchments={"path": "basin.geojson", "crs": "EPSG:32632"},
    )
    del experiment["period"]
    done = ombros("run", ombros.write({**experiment, "crs": "EPSG:32632"}), "--output", "out.nc")
    assert "on 1 day the scenario leaves" in done.stderr
    with xr.open_dataset(ombros.folder / "out.nc") as store:
        assert store.precipitation.dims == ("time", "realization", "station")
        assert store.precipitation[0].values.tolist() == [[12.5], [12.5]]
        assert store.weather_type.values.tolist() == [[6, 6], [0, 0]]


def test_the_report_measures_record_and_members_at_the_runs_own_threshold(ombros):
    # Above 64 MB the store keeps the wet area of every field, but the cells of only some.
    days, side = 1700, 100
    rain = np.ones((days, side, side), "f4")
    rain[:, : side // 2] = 5
    axis = ("x", 1000.0 * np.arange(side), {"units": "m"})
    time = np.datetime64("2001-01-01", "ns") + np.arange(days) * np.timedelta64(1, "D")
    xr.Dataset(
        {"precipitation": (("time", "y", "x"), rain, {"units": "mm"})},
        {"time": time, "x": axis, "y": ("y", *axis[1:])},
    ).to_netcdf(ombros.folder / "large.nc")
    experiment = {
        "method": "ds-fields",
        "realizations": 10,
        "period": {"start": "2031-01-01", "end": "2031-01-03"},
        "inputs": {"rain": "large.nc"},
        "options": {"stationary": True, "dry_threshold": 2, "images": 1, "search_radius": 4},
    }
    store = ombros.run(experiment, "--threads", 1)
    assert read(store, "observed/sample_step").size < days
    ombros("report", store, "--output", "page.html", "--json", "page.json")
    statistics = json.loads((ombros.folder / "page.json").read_text())["statistics"]
    areas = [one for one in statistics if one["name"].startswith("wet_area_quantile")]
    assert areas
    for one in areas:
        assert one["observed"] == one["median"] == 0.5


def test_members_get_weather_and_a_hindcast_keeps_the_records(ombros):
    experiment = example(scenario="record")
    experiment["options"] = {"columns": {"tmax": {"neighbours": 3}}}
    weather = xr.load_dataset(ombros.run(experiment, "--threads", 1), group="weather")
    record = pd.read_csv(DATA / "synthetic-weather.csv", index_col=0, comment="#")
    expected = record.tmax["2021-10-01":"2021-10-20"].values
    np.testing.assert_allclose(weather.tmax.values, np.c_[expected, expected], atol=1e-4)


def test_options_may_name_a_column_as_its_file_does(ombros):
    text = (DATA / "synthetic-weather.csv").read_text().replace("tmax", "tmean")
    (ombros.folder / "weather.csv").write_text(text)
    stores = []
    for name in ("tmean", "temperature"):
        options = {"columns": {name: {"neighbours": 1}}}
        experiment = {**example(weather="weather.csv"), "options": options}
        stores.append(read(ombros.run(experiment, "--threads", 1, output=f"{name}.nc")))
    np.testing.assert_array_equal(*stores)


def test_check_finds_a_season_without_training_days(ombros):
    experiment = {**example(), "training": {"start": "2021-01-01", "end": "2021-03-31"}}
    done = ombros("check", ombros.write(experiment), code=2)
    assert "2021-10-01, a season with no training day" in done.stderr


def test_the_default_keeps_the_texture_of_real_radar(ombros, data):
    rain, elevation = data / "fields-cance/wet-days.nc", data / "fields-cance/elevation.nc"
    experiment = {
        "method": "ds-fields",
        "realizations": 4,
        "inputs": {"rain": rain, "elevation": elevation},
        "options": {"stationary": True},
    }
    store = ombros.run(experiment, "--threads", 1)
    # A few wet days decide the scores of so small a run: compare with the days that guided it.
    guides = read(store, "guide_step").astype(int).ravel()
    scores = rate(read(rain)[guides], read(store).reshape(-1, 40, 40), read(elevation, "elevation"))
    for name in ("mean", "wet area", "sd of field means"):
        assert scores[name] == pytest.approx(1, abs=0.05)
    for lag in (1, 4, 16):
        assert 0.8 <= scores[f"variogram {lag}"] <= 1.25
    assert scores["specks"] <= 2
    assert scores["overlap"] >= 0.97
    assert scores["look-alikes"] <= 0.1
