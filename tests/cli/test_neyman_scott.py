"""The neyman-scott method through the program: files in, store out."""

import json

import netCDF4
import numpy as np
import pytest
from conftest import ROOT

CONFIGS = ROOT / "configs"
NETWORK = {
    "method": "neyman-scott",
    "realizations": 2,
    "period": {"start": "2031-01-01", "years": 30},
    "step": "1d",
    "inputs": {
        "rain": CONFIGS / "data/synthetic-network.csv",
        "stations": CONFIGS / "data/synthetic-network-stations.csv",
    },
}
STORMS = {"lambda": 0.015, "beta": 0.05, "eta": 1.3, "intensity_mean": 1.2}


def read(store, variable="precipitation"):
    with netCDF4.Dataset(store) as dataset:
        dataset.set_auto_mask(False)
        return dataset[variable][:]


def test_the_example_reproduces_its_withheld_gauge(ombros):
    ombros("run", CONFIGS / "neyman-scott.yaml", "--output", "out.nc", "--set", "realizations=4")
    store = ombros.folder / "out.nc"
    lake = list(read(store, "station_id")).index("lake")
    assert not read(store, "model/is_node")[:, lake].any()
    observed_mm = read(store, "observed/precipitation")[:, lake].mean()
    assert 24 * read(store)[:, :, lake].mean() == pytest.approx(observed_mm, rel=0.06)


def test_ranks_threads_and_a_stored_model_give_the_same_rain(ombros):
    alone = ombros.run(NETWORK, "--threads", "1", output="alone.nc")
    shared = ombros.run(NETWORK, "--threads", "2", output="shared.nc", ranks=2)
    np.testing.assert_array_equal(read(shared), read(alone))
    again = {**NETWORK, "inputs": {}, "model": alone, "first_realization": 1, "realizations": 1}
    reused = ombros.run(again, output="again.nc")
    np.testing.assert_array_equal(read(reused)[:, 0], read(alone)[:, 1])
    np.testing.assert_array_equal(read(reused, "model/target"), read(alone, "model/target"))


def test_refits_do_not_depend_on_ranks_and_are_kept_with_the_model(ombros):
    experiment = {**NETWORK, "refits": 2, "realizations": 3, "options": {"storm_types": 1}}
    alone = ombros.run(experiment, "--threads", "1", output="alone.nc")
    shared = ombros.run(experiment, "--threads", "1", output="shared.nc", ranks=2)
    np.testing.assert_array_equal(read(shared), read(alone))
    assert list(read(alone, "fit_index")) == [0, 1, 0]
    assert not np.allclose(*read(alone, "model/refit_intensity"))
    again = {**NETWORK, "inputs": {}, "model": alone, "first_realization": 1, "realizations": 1}
    np.testing.assert_array_equal(read(ombros.run(again))[:, 0], read(alone)[:, 1])


def test_a_catchment_gets_the_mean_of_its_cells(ombros):
    ring = [[500e3, 5500e3], [504e3, 5500e3], [504e3, 5503e3], [500e3, 5503e3], [500e3, 5500e3]]
    feature = {
        "type": "Feature",
        "properties": {"name": "basin"},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    crs = {"type": "name", "properties": {"name": "EPSG:32632"}}
    (ombros.folder / "basin.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]})
    )
    gridded = {
        "method": "neyman-scott",
        "realizations": 1,
        "period": {"start": "2031-01-01", "years": 1},
        "crs": "EPSG:32632",
        "grid": {"x0": 500.5e3, "y0": 5500.5e3, "dx": 1000, "nx": 6, "ny": 5},
        "parameters": {**STORMS, "rho": 0.1, "gamma": 0.3},
    }
    fields = read(ombros.run(gridded, output="grid.nc"))
    means = read(ombros.run({**gridded, "inputs": {"catchments": "basin.geojson"}}))
    assert fields.shape == (8760, 1, 5, 6)
    assert means.sum() > 300
    np.testing.assert_allclose(means[:, 0, 0], fields[:, 0, :3, :4].mean(axis=(1, 2)), atol=1e-5)


def test_a_gauge_without_a_station_is_named(ombros):
    (ombros.folder / "stations.csv").write_text("id,x,y\nvalley,0,0\ntown,18000,4000\n")
    message = ombros.refuses(
        {**NETWORK, "inputs": {**NETWORK["inputs"], "stations": "stations.csv"}}
    )
    assert "stations.csv" in message
    assert "farm, forest, lake, summit" in message


def test_upper_main_is_fitted_closely(ombros, data):
    folder = data / "network-upper-main"
    inputs = {"rain": folder / "daily.csv", "stations": folder / "stations.csv"}
    store = ombros.run({"method": "neyman-scott", "realizations": 0, "inputs": inputs})

    def error(prefix, name):
        row = list(read(store, f"model/{prefix}statistic_name")).index(name)
        fitted, target = (read(store, f"model/{prefix}{part}") for part in ("fitted", "target"))
        return np.sqrt(np.nanmean((fitted[row] - target[row]) ** 2))

    assert error("", "mean_1d") < 1e-6
    assert error("", "dry_1d") < 0.020
    assert error("", "variance_1d") < 3.1
    assert error("", "skewness_1d") < 0.80
    assert error("", "autocorrelation_1d") < 0.048
    assert error("pair_", "cross_correlation_1d") < 0.064
