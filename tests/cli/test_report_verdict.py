"""The verdict, on a generator that is perfect by construction and on spoiled copies of it."""

import json
import shutil

import netCDF4
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, Ombros
from scipy import ndimage
from spoiling import spoiled

DAYS = pd.date_range("1991-01-01", "2020-12-31", name="date")
GAUGES = {"a": 0, "b": 6000, "c": 15000, "d": 30000}
STORMS = {
    "lambda": list(np.round(0.014 + 0.007 * np.cos(np.arange(12) * np.pi / 6), 4).tolist()),
    "beta": 0.05,
    "eta": 1.3,
    "intensity_mean": 1.2,
}
FIELDS = ROOT / "configs/data/synthetic-daily-fields.nc"


def topics(ombros, store, *flags):
    ombros("report", store, *flags, "--output", "page.html", "--json", "numbers.json")
    numbers = json.loads((ombros.folder / "numbers.json").read_text())
    return {topic["topic"]: topic["rating"] for topic in numbers["topics"]}, numbers


def perfect(ombros, seed, is_network=True, years=30, records=1):
    """Twenty members, and record-0.csv and so on as more from the same model."""
    experiment = {
        "method": "neyman-scott",
        "step": "1d",
        "period": {"start": "1991-01-01", "years": years},
        "parameters": {**STORMS, "nu": 7},
    }
    if is_network:
        rows = "".join(f"{name},{x},0\n" for name, x in GAUGES.items())
        (ombros.folder / "stations.csv").write_text("id,x,y\n" + rows)
        experiment["parameters"] = {**STORMS, "rho": 0.01, "gamma": 0.1}
        experiment["inputs"] = {"stations": "stations.csv"}
    flags = ["--threads", "1", "--overwrite"]
    others = {**experiment, "seed": 1000 + seed, "realizations": records}
    with netCDF4.Dataset(ombros.run(others, *flags, output="records.nc")) as file:
        for index, rain in enumerate(file["precipitation"][:].swapaxes(0, 1)):
            table = pd.DataFrame(rain, DAYS[: len(rain)], list(GAUGES)[: rain.shape[1]])
            table.to_csv(ombros.folder / f"record-{index}.csv")
    return ombros.run({**experiment, "seed": seed, "realizations": 20}, *flags)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    folder = tmp_path_factory.mktemp("perfect")
    return perfect(Ombros(folder, str(folder)), 0)


def shuffled_within_months(rain):
    order = np.lexsort([np.random.default_rng(1).random(len(DAYS)), DAYS.month, DAYS.year])
    return rain[order]


def damped_years(rain):
    totals = np.add.reduceat(rain, np.flatnonzero(DAYS.dayofyear == 1))
    return rain * ((totals.mean(axis=0) / totals) ** 0.9)[DAYS.year - 1991]


def independent_gauges(rain):
    return np.stack([np.roll(rain[:, :, g], g, axis=1) for g in range(len(GAUGES))], axis=2)


SPOILS = {
    "shuffled steps": (shuffled_within_months, "persistence", "monthly means"),
    "damped years": (damped_years, "wet and dry years", "monthly means"),
    "independent gauges": (independent_gauges, "correlation between gauges", "monthly means"),
    "gauges too alike": (lambda r: r[:, :, [0, 0, 0, 0]], "correlation between gauges", "droughts"),
    "a clipped tail": (
        lambda r: r.clip(0, np.quantile(r, 0.9995)),
        "annual maxima",
        "monthly means",
    ),
    "a shifted season": (lambda r: np.roll(r, 61, axis=0), "monthly means", "annual maxima"),
}


@pytest.mark.parametrize("name", SPOILS)
def test_a_spoiled_ensemble_is_caught_by_name(ombros, network, name):
    spoil, caught, spared = SPOILS[name]
    store = spoiled(ombros, network, spoil)
    ratings, numbers = topics(ombros, store, "--observed", network.parent / "record-0.csv")
    assert ratings[caught] == "poor"
    assert caught in next(line for line in numbers["verdict"] if line.startswith("Not reproduced"))
    assert ratings[spared] != "poor"


def test_a_perfect_generator_has_no_poor_topic_in_19_of_20_trials(ombros):
    failures = 0
    for seed in range(4):
        store = perfect(ombros, seed, is_network=seed == 0, records=5)
        for index in range(5):
            ratings, _ = topics(ombros, store, "--observed", f"record-{index}.csv")
            assert {"wet and dry years", "persistence", "annual maxima"} <= ratings.keys()
            failures += "poor" in ratings.values()
    assert failures <= 1


def test_a_short_record_passes_no_topic_that_needs_years_but_can_fail_one(ombros):
    store = perfect(ombros, 1, is_network=False, years=6)
    ratings, numbers = topics(ombros, store, "--observed", "record-0.csv")
    line = next(line for line in numbers["verdict"] if "too short to judge" in line)
    for topic in ["wet and dry years", "droughts", "annual maxima"]:
        assert ratings[topic] == "not rated"
        assert topic in line
    too_wet = spoiled(ombros, store, lambda rain: 3 * rain)
    assert topics(ombros, too_wet, "--observed", "record-0.csv")[0]["annual maxima"] == "poor"


def test_detrending_agrees_with_pandas(ombros):
    _, numbers = topics(ombros, perfect(ombros, 1, is_network=False), "--observed", "record-0.csv")
    rain = pd.read_csv(ombros.folder / "record-0.csv", index_col=0)["a"]
    window = rain.rolling(2 * 2555 + 1, center=True)
    standard = ((rain - window.mean()) / window.std(ddof=0)).dropna().to_numpy(copy=True)
    standard -= standard.mean()
    name = "detrended_partial_autocorrelation_1d@1"
    (found,) = [row["observed"] for row in numbers["statistics"] if row["name"] == name]
    assert found == pytest.approx(standard[1:] @ standard[:-1] / (standard @ standard), rel=1e-4)


def test_smoothed_fields_are_caught_by_their_variograms(ombros):
    experiment = {
        "method": "ds-fields",
        "realizations": 10,
        "period": {"start": "2031-01-01", "end": "2031-02-28"},
        "inputs": {"rain": FIELDS},
        "options": {"images": 10},
    }
    store = ombros.run(experiment, "--threads", "1")
    with netCDF4.Dataset(FIELDS) as file:
        record = file["precipitation"][:59].filled(np.nan)
    drawn = record[np.random.default_rng(1).integers(0, 59, (59, 10))]
    assert topics(ombros, spoiled(ombros, store, lambda _: drawn))[0]["variograms"] != "poor"
    means = ndimage.uniform_filter(np.nan_to_num(drawn), (1, 1, 7, 7))
    smoothed = np.where(np.isnan(drawn), np.nan, means)
    assert topics(ombros, spoiled(ombros, store, lambda _: smoothed))[0]["variograms"] == "poor"


def test_a_pool_of_fields_is_told_that_it_lacks_persistence(ombros):
    experiment = {
        "method": "ds-fields",
        "realizations": 3,
        "period": {"start": "2031-01-01", "years": 1},
        "inputs": {"rain": "lasting.nc"},
        "options": {"stationary": True, "images": 10},
    }
    with netCDF4.Dataset(shutil.copy(FIELDS, ombros.folder / "lasting.nc"), "a") as file:
        rain = file["precipitation"][:]
        file["precipitation"][:] = rain[np.arange(len(rain)) // 8 * 8]
    ratings, numbers = topics(ombros, ombros.run(experiment, "--threads", "1"))
    assert ratings["persistence"] == "poor"
    assert "pool of independent fields" in numbers["verdict"][0]
    assert "return_levels" not in numbers
