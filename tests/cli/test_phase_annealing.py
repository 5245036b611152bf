"""phase-annealing from the command line, on the example and on real radar."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml

CONFIGS = Path(__file__).resolve().parents[2] / "configs"
RADAR = CONFIGS / "data/synthetic-radar.nc"
GAUGES = CONFIGS / "data/synthetic-radar-gauges.csv"


def merging(radar=RADAR, gauges=GAUGES, **keys):
    return {"method": "phase-annealing", "inputs": {"radar": radar, "gauges": gauges}, **keys}


def flags(store, step=0):
    status = store.status
    pairs = zip(status.flag_meanings.split(), status.flag_masks, strict=True)
    return {name for name, mask in pairs if int(status[step]) & int(mask)}


def assert_meets_gauges(path):
    """Each cell with gauges holds their mean, in every member and at every step."""
    store, observed = xr.load_dataset(path), xr.load_dataset(path, group="observed")
    assert (store.precipitation >= 0).all()
    used = observed.withheld.values == 0
    x, y = (observed[name].values[used] for name in ("observed_x", "observed_y"))
    at = store.precipitation.sel(x=xr.DataArray(x), y=xr.DataArray(y), method="nearest")
    depths = pd.DataFrame(observed.precipitation.values[:, used].T)
    means = depths.groupby([at.x.values, at.y.values]).transform("mean").values.T
    is_sound = ["gauge_faulty" not in flags(store, step) for step in range(len(means))]
    assert np.abs(at.values - means[:, None])[is_sound].max() < 0.001


def test_the_example_runs_and_finds_its_drift(ombros):
    ombros("run", CONFIGS / "phase-annealing.yaml", "--output", "out.nc", "--threads", 1)
    store = xr.load_dataset(ombros.folder / "out.nc")
    assert store.precipitation.dims == ("time", "realization", "y", "x")
    assert store.time_bnds.values.astype("M8[h]").astype(str).tolist() == [
        ["2030-06-01T12", "2030-06-01T15"]
    ]
    assert_meets_gauges(ombros.folder / "out.nc")
    assert (store.objective <= store.tolerance).all()
    best = store.isel(shift=int(store.wind_shift_weight[0].argmax("shift")))
    assert (best.wind_shift_x, best.wind_shift_y) == (3000, -2000)
    model = xr.load_dataset(ombros.folder / "out.nc", group="model")
    assert model.shifted_rank_correlation > model.rank_correlation


def test_what_init_prints_runs_once_its_inputs_are_set(ombros):
    experiment = yaml.safe_load(ombros("init", "phase-annealing").stdout)
    assert_meets_gauges(ombros.run({**experiment, **merging()}, "--threads", 1))


def test_ranks_and_threads_change_nothing(ombros):
    experiment = merging(realizations=5, options={"asymmetry_weight": 0.5})
    alone = xr.load_dataset(ombros.run(experiment, "--threads", 1))
    shared = xr.load_dataset(ombros.run(experiment, "--threads", 2, output="two.nc", ranks=2))
    xr.testing.assert_equal(alone, shared)


def test_a_field_without_a_time_takes_one_from_period(ombros):
    radar = xr.load_dataset(RADAR)
    radar.attrs.clear()
    radar.to_netcdf(ombros.folder / "bare.nc")
    assert_meets_gauges(ombros.run(merging("bare.nc", realizations=1), output="bare-out.nc"))
    period = {"start": "2001-02-03T04:00", "end": "2001-02-03T04:30"}
    store = xr.load_dataset(ombros.run(merging("bare.nc", realizations=1, period=period)))
    assert store.time_bnds.values.astype("M8[m]").astype(str).tolist() == [list(period.values())]


def test_no_members_only_fits(ombros):
    model = xr.load_dataset(ombros.run(merging(realizations=0)), group="model")
    assert (model.rain_depth.diff("quantile") >= 0).all()
    assert model.gauge_depth.size == 20


def test_the_size_of_the_store_is_foreseen(ombros):
    experiment = merging(realizations=200)
    estimate = json.loads(ombros("check", ombros.write(experiment), "--json").stdout)
    assert 0.8 < estimate["disk_bytes"] / ombros.run(experiment).stat().st_size < 1.25


@pytest.mark.parametrize("has_catchments", [False, True])
def test_a_default_merge_is_rated_by_cross_validation(ombros, has_catchments):
    experiment = merging(crs="EPSG:32632")
    if has_catchments:
        ring = [[0, 0], [9000, 0], [9000, 9000], [0, 9000], [0, 0]]
        polygon = {"type": "Polygon", "coordinates": [ring]}
        feature = {"type": "Feature", "properties": {"id": "corner"}, "geometry": polygon}
        (ombros.folder / "basin.geojson").write_text(json.dumps(feature))
        experiment["inputs"]["catchments"] = {"path": "basin.geojson", "crs": "EPSG:32632"}
    path = ombros.run(experiment, "--threads", 1)
    ombros("report", path, "--output", "page.html", "--json", "page.json")
    assert "No statistic could be rated" not in (ombros.folder / "page.html").read_text()
    (scores,) = json.loads((ombros.folder / "page.json").read_text())["cross_validation"]
    model = xr.load_dataset(path, group="model")
    errors = model.left_out_simulated.mean("left_out_member") - model.left_out_observed
    assert scores["cases"] == 20
    assert scores["bias"] == pytest.approx(float(errors.mean()), abs=1e-3)
    assert 0 < scores["crps"] < scores["radar_mae"]


def test_gauges_in_another_projection_are_refused(ombros):
    (ombros.folder / "far.csv").write_text("id,x,y,rain_mm\nA,612000,4930000,3\n")
    message = ombros.refuses(merging(gauges="far.csv"))
    assert "inputs.gauges (far.csv) has no gauge on the radar's grid" in message


@pytest.mark.parametrize("event", [1, 2])
def test_members_reach_the_papers_tolerance_on_real_radar(ombros, data, event):
    folder = data / f"merge-emilia-romagna/event-{event}"
    experiment = merging(
        folder / "radar.nc", folder / "gauges.csv", realizations=40, options={"tolerance": 0.05}
    )
    path = ombros.run(experiment, "--threads", 1)
    assert_meets_gauges(path)
    assert (xr.load_dataset(path).objective <= 0.05).mean() >= 0.95


@pytest.mark.parametrize(("event", "disagrees"), [(1, True), (3, False), (4, True)])
def test_real_disagreement_is_flagged(ombros, data, event, disagrees):
    folder = data / f"merge-gothenburg/event-{event}"
    path = ombros.run(merging(folder / "radar.nc", folder / "gauges.csv"), "--threads", 1)
    assert_meets_gauges(path)
    assert flags(xr.load_dataset(path)) == {"shared_cell"} | (
        {"disagreement"} if disagrees else set()
    )


def test_a_real_archive_runs_through(ombros, data):
    folder = data / "merge-gothenburg/archive"
    inputs = {
        "radar": folder / "radar.nc",
        "rain": folder / "rain.csv",
        "stations": folder / "stations.csv",
    }
    experiment = {"method": "phase-annealing", "realizations": 2, "inputs": inputs}
    path = ombros.run(experiment, "--threads", 2, ranks=2)
    assert_meets_gauges(path)
    store = xr.load_dataset(path)
    assert store.sizes["time"] == 191
    seen = set().union(*(flags(store, step) for step in range(191)))
    assert seen >= {"radar_dry", "gauges_dry", "few_wet_gauges", "disagreement"}
    # Drakeg is dead from 28 July, while the radar and its neighbours have 13 to 41 mm.
    observed = xr.load_dataset(path, group="observed")
    dead = observed.station_id.values.tolist().index("Drakeg")
    x, y = (float(observed[f"observed_{name}"][dead]) for name in "xy")
    there = store.precipitation.sel(x=x, y=y, method="nearest").sel(time=slice("2015-07-29", None))
    assert (there.sum("time") > 5).all()
    assert store.precipitation.sum("time").max(["y", "x"]).min() < 1.5 * 82
    day = {**experiment, "period": {"start": "2015-07-26", "end": "2015-07-26"}}
    part = xr.load_dataset(ombros.run(day, "--threads", 1, output="day.nc")).precipitation
    assert part.sizes["time"] == 24
    assert (part == store.precipitation.sel(time=part.time)).all()
    inputs["rain"] = {"path": inputs["rain"], "step": "3h"}
    assert "do not line up" in ombros.refuses(experiment)
