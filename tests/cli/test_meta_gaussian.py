"""The meta-Gaussian method through the program."""

import json
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr

CONFIGS = Path(__file__).resolve().parents[2] / "configs"
NAMES = ["a0", "a1", "a2", "sigma", "c", "gamma", "d", "delta", "beta", "speed", "direction"]
QUICK = {"chains": 2, "warmup": 100, "draws": 100, "block": 5}
STORM = {
    "method": "meta-gaussian",
    "realizations": 3,
    "training": {"start": "2030-06-01T12:00", "end": "2030-06-01T13:30"},
    "inputs": {
        "rain": CONFIGS / "data/synthetic-storm.csv",
        "stations": CONFIGS / "data/synthetic-storm-gauges.csv",
    },
    "options": QUICK,
}


def read(store, variable="precipitation"):
    with netCDF4.Dataset(store) as file:
        file.set_auto_mask(False)
        return file[variable][:]


def real(data, network, event, rain=None, **keys):
    folder = data / f"dense-{network}"
    inputs = {
        "rain": {"path": folder / f"event-{event}.csv", **(rain or {})},
        "stations": folder / "stations.csv",
    }
    return {"method": "meta-gaussian", "inputs": inputs, **keys}


def test_the_example_converges_on_a_storm_that_moves_east(ombros):
    done = ombros("run", CONFIGS / "meta-gaussian.yaml", "--output", "out.nc", "--threads", 1)
    assert "warning" not in done.stderr
    store = ombros.folder / "out.nc"
    assert read(store, "model/rhat").max() < 1.01
    assert read(store, "model/ess_bulk").min() >= 400
    with xr.open_dataset(store, group="posterior") as posterior:
        assert {name: posterior[name].dims for name in posterior} == dict.fromkeys(
            NAMES, ("chain", "draw")
        )
        assert posterior.sizes["chain"] == 4
        assert float(posterior.speed.mean()) == pytest.approx(5, abs=0.4)
        assert float(posterior.direction.mean()) == pytest.approx(0, abs=10)
    rain = read(store)
    assert rain.shape == (400, 5, 21, 21)
    assert rain.mean() == pytest.approx(read(store, "observed/precipitation").mean(), rel=0.05)
    west, east = rain[..., 0], rain[..., 18]  # 1800 m are 6 minutes
    later, earlier = (np.mean((west - np.roll(east, lag, axis=0)) ** 2) for lag in (-6, 6))
    assert later < earlier / 2


def test_ranks_and_a_stored_model_give_the_same_members(ombros):
    alone = ombros.run(STORM, "--threads", 1, output="alone.nc")
    shared = ombros.run(STORM, "--threads", 1, output="shared.nc", ranks=2)
    again = {"method": "meta-gaussian", "model": alone, "realizations": 1, "first_realization": 2}
    last = ombros.run(again, output="last.nc")
    np.testing.assert_array_equal(read(shared), read(alone))
    np.testing.assert_array_equal(read(last)[:, 0], read(alone)[:, 2])
    for store in (shared, last):
        np.testing.assert_array_equal(read(store, "posterior/c"), read(alone, "posterior/c"))


@pytest.mark.parametrize("catchment", [False, True])
def test_a_default_page_rates_the_gauges_that_were_left_out(ombros, catchment):
    experiment = {**STORM, "options": {"chains": 1, "warmup": 100, "draws": 100}}
    if catchment:
        ring = [[0, 0], [900, 0], [900, 900], [0, 900], [0, 0]]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        feature = {"type": "Feature", "properties": {"name": "g1"}, "geometry": geometry}
        text = json.dumps({"type": "FeatureCollection", "features": [feature]})
        (ombros.folder / "basin.geojson").write_text(text)
        basin = {"path": "basin.geojson", "crs": "EPSG:3857"}
        experiment |= {"crs": "EPSG:3857", "inputs": {**STORM["inputs"], "catchments": basin}}
    store = ombros.run(experiment, "--threads", 1)
    ombros("report", store, "--json", "page.json")
    numbers = json.loads((ombros.folder / "page.json").read_text())
    assert not any("No statistic could be rated" in line for line in numbers["verdict"])
    simulated = read(store, "left_out/precipitation")
    errors = simulated.mean(axis=1).T - read(store, "observed/precipitation")[:90]
    pooled = numbers["scores"][-1]
    assert pooled["rmse"] == pytest.approx(np.sqrt(np.mean(errors**2)), rel=1e-3)
    assert 0.7 < pooled["coverage"] < 0.95  # twenty sound members hold 81 %


def test_a_model_of_another_step_is_refused(ombros):
    model = ombros.run({**STORM, "realizations": 0})
    inputs = {**STORM["inputs"], "rain": {"path": STORM["inputs"]["rain"], "step": "5min"}}
    message = ombros.refuses({"method": "meta-gaussian", "model": model, "inputs": inputs})
    assert "the model was fitted at 1min" in message


def test_empty_gauges_and_a_withheld_twin(ombros, data):
    options = {**QUICK, "block": 10}
    experiment = real(data, "nant", 2, withhold=["pluvi4_glacier"], realizations=9, options=options)
    done = ombros("run", ombros.write(experiment), "--output", "out.nc", "--threads", 1)
    assert "leaves out pluvi1_relai, pluvi6_chalet" in done.stderr
    assert "too fine" not in done.stderr
    store = ombros.folder / "out.nc"
    rain, twin = read(store), read(store, "observed/precipitation")[:, 3]
    assert np.isfinite(rain).all()
    assert read(store, "posterior/sigma").min() >= 0.15
    inside = (rain[:, :, 3].min(axis=1) <= twin) & (twin <= rain[:, :, 3].max(axis=1))
    assert inside.mean() > 0.7  # nine reliable members span 80 %


def test_tipping_buckets_and_a_dead_gauge(ombros, data):
    raw = ombros("check", ombros.write(real(data, "gothenburg", 5)))
    assert "as intervals, and fits them in sums over 5min" in raw.stdout
    assert "too fine" not in raw.stderr
    assert "exclude: [Drakeg]" in raw.stderr
    exact = ombros("check", ombros.write(real(data, "gothenburg", 5, options={"buckets": False})))
    assert "too fine" in exact.stderr
    assert "step: 5min" in exact.stderr
    mended = real(data, "gothenburg", 5, {"step": "5min"}, exclude=["Drakeg"])
    assert "warning" not in ombros("check", ombros.write(mended)).stderr
