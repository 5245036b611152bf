"""Levels and their changes: against plain references, and against a known truth."""

import json

import netCDF4
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, Ombros
from scipy import ndimage

RECORD = ROOT / "configs/data/synthetic-gauge.csv"
STORMS = {"lambda": 0.015, "beta": 0.05, "eta": 1.3, "intensity_mean": 1.2, "nu": 7}
SERIES = {
    "method": "ds-series",
    "realizations": 20,
    "inputs": {"rain": RECORD},
    "options": {"calibrate": False},
}


def report(ombros, store, *flags):
    done = ombros("report", store, *flags, "--output", "page.html", "--json", "numbers.json")
    return {**json.loads((ombros.folder / "numbers.json").read_text()), "stderr": done.stderr}


def rain_of(store):
    """As (member, step)."""
    with netCDF4.Dataset(store) as file:
        return np.asarray(file["precipitation"][:, :, 0], float).T


def sliding_sums(rain, steps):
    totals = np.cumsum(np.pad(rain, ((0, 0), (1, 0))), axis=1)
    return totals[:, steps:] - totals[:, :-steps]


def drought_level(rain, days, years):
    sums = sliding_sums(rain, days)
    is_driest = sums == ndimage.minimum_filter1d(sums, 2 * days - 1, axis=1)
    is_driest[:, 1:] &= sums[:, 1:] < sums[:, :-1]  # of equal neighbours, the first
    events = np.sort(sums[is_driest])
    rates = (np.arange(len(events)) + 0.56) / (sums.size / 365.2425 + 0.12)
    return np.interp(1 / years, rates, events)


def storms(members, years, **more):
    period = {"start": "1991-01-01", "years": years}
    keys = {"realizations": members, "step": "1d", "period": period, "parameters": STORMS}
    return {"method": "neyman-scott", **keys, **more}


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    folder = tmp_path_factory.mktemp("today")
    return Ombros(folder, str(folder)).run(SERIES, "--threads", "1", output="today.nc")


def test_the_flags_choose_the_tables_and_droughts_are_independent_events(ombros, today):
    numbers = report(ombros, today, "--durations", "18mo,24h", "--return-periods", "100,10,1000")
    assert [(level["duration"], level["years"]) for level in numbers["return_levels"]] == [
        (duration, years) for duration in ["1d", "18mo"] for years in [10, 100]
    ]
    assert "it needs 5,000 simulated years, and there are 600" in numbers["stderr"]
    droughts = [level for level in numbers["drought_levels"] if level["duration"] == "18mo"]
    assert len(droughts) == 2
    for level in droughts:
        assert level.keys() == numbers["return_levels"][0].keys()
        assert level["depth"] == pytest.approx(
            drought_level(rain_of(today), 548, level["years"]), rel=1e-4
        )
        assert level["low"] < level["sampling_low"] < level["depth"]
        assert level["depth"] < level["sampling_high"] < level["high"]


def test_a_duration_too_long_for_the_members_is_explained(ombros, today):
    numbers = report(ombros, today, "--durations", "1d,240mo")
    assert {level["duration"] for level in numbers["return_levels"]} == {"1d"}
    assert "No level is given over 240 mo" in numbers["stderr"]


def test_members_that_cannot_pass_the_record_get_no_level_beyond_it(ombros):
    store = ombros.run({**SERIES, "options": {**SERIES["options"], "tail": "record"}})
    assert max(level["years"] for level in report(ombros, store)["return_levels"]) == 20
    assert (
        "cannot pass a record of 30 years"
        in report(ombros, store, "--return-periods", "100")["stderr"]
    )


def test_later_links_get_the_band_of_the_first_ones_record(ombros, today):
    fine = ombros.run(storms(1, 12, step="6h"), output="fine.nc")
    ombros("export", fine, "--format", "csv", "--output", "fine")
    link = {"method": "disaggregate", "inputs": {"rain": today, "fine": "fine/member-0000.csv"}}
    flags = ["--durations", "5d", "--return-periods", "10,100"]
    numbers = report(ombros, ombros.run(link), *flags)
    assert "wet and dry years" in [topic["topic"] for topic in numbers["topics"]]
    daily = report(ombros, today, *flags)["return_levels"][-1]
    finer = numbers["return_levels"][-1]
    assert finer["high"] / finer["low"] == pytest.approx(daily["high"] / daily["low"], rel=0.1)

    link["inputs"]["rain"] = RECORD
    of_record = report(ombros, ombros.run({**link, "realizations": 20}, "--overwrite"), *flags)
    assert [level["years"] for level in of_record["return_levels"]] == [10]


def test_without_a_record_the_two_bands_are_one(ombros):
    numbers = report(ombros, ombros.run(storms(20, 10)))
    for level in numbers["return_levels"] + numbers["drought_levels"]:
        assert level["low"] == pytest.approx(level["sampling_low"])
    assert "leaves out the uncertainty of the fit" in (ombros.folder / "page.html").read_text()


def test_the_band_holds_the_truth_and_the_sampling_band_does_not(ombros):
    """A small version of benchmarks/bands.py. A band that holds nine times in ten holds fewer
    than 8 of 12 once in 200 seeds."""
    truth = rain_of(ombros.run(storms(300, 30), output="truth.nc"))
    days = pd.date_range("1991-01-01", periods=truth.shape[1], name="date")
    new_years = np.flatnonzero(days.dayofyear == 1)
    true_levels = {
        f"{steps}d": np.quantile(
            np.maximum.reduceat(sliding_sums(truth, steps), new_years, 1), 0.99
        )
        for steps in [1, 5]
    }
    true_levels["12mo"] = drought_level(truth, 365, 100)
    found = []
    for record in truth[:12]:
        pd.Series(record.round(1), days, name="rain").to_csv(ombros.folder / "record.csv")
        experiment = {**SERIES, "realizations": 34, "inputs": {"rain": "record.csv"}}
        store = ombros.run(experiment, "--overwrite", "--threads", "1")
        numbers = report(ombros, store, "--durations", "1d,5d,12mo", "--return-periods", "100")
        found += [*numbers["return_levels"][:2], numbers["drought_levels"][-1]]
    levels = pd.DataFrame(found)
    levels["truth"] = levels.duration.map(true_levels)
    held = levels.truth.between(levels.low, levels.high)
    assert held.groupby(levels.duration).sum().min() >= 8
    assert held.sum() >= 28 > levels.truth.between(levels.sampling_low, levels.sampling_high).sum()
    assert ((levels.high - levels.low) / 2 / levels.depth).groupby(
        levels.duration
    ).median().max() < 0.35


def test_a_baseline_gives_each_change_with_a_band_that_holds_it(ombros):
    wetter = {**STORMS, "intensity_mean": 1.2 * 1.25}
    before = ombros.run(storms(20, 50), output="before.nc")
    after = ombros.run(storms(20, 50, seed=7, step="6h", parameters=wetter), output="after.nc")
    changes = pd.DataFrame(report(ombros, after, "--baseline", before)["changes"])
    for name in ["mean", "return_level", "drought_level"]:
        rows = changes[changes.name == name]
        assert len(rows) >= 13
        assert ((rows.low < 1.25) & (rows.high > 1.25)).mean() >= 0.7, name
    year = changes[(changes.name == "mean") & changes.month.isna()].iloc[0]
    assert year.baseline == pytest.approx(rain_of(before).sum() / 1000, rel=1e-5)
    assert year.ratio == pytest.approx(rain_of(after).sum() / rain_of(before).sum(), rel=1e-5)
    assert 1.2 < year.low < year.high < 1.3
    # The finer step must not pass for heavier rain.
    day = changes[(changes.duration == "1d") & (changes.years == 2)].iloc[0]
    assert day.ratio == pytest.approx(1.25, abs=0.04)


def future(ombros, columns, values):
    rows = "".join(f"{month},{values}\n" for month in range(1, 13))
    (ombros.folder / "factors.csv").write_text(f"month,{columns}\n{rows}")
    return ombros.run({**SERIES, "inputs": {"rain": RECORD, "change_factors": "factors.csv"}})


def observed_means(numbers):
    return [row["observed"] for row in numbers["statistics"] if row["name"] == "mean_1d"]


def test_a_scaled_climate_is_rated_in_full_against_the_scaled_record(ombros, today):
    numbers = report(ombros, future(ombros, "scale", "1.3"), "--baseline", today)
    assert "change factors" in numbers["verdict"][0]
    past = observed_means(report(ombros, today))
    np.testing.assert_allclose(observed_means(numbers), 1.3 * np.array(past), rtol=1e-5)
    ratings = {topic["topic"]: topic["rating"] for topic in numbers["topics"]}
    assert ratings["monthly means"] == ratings["annual maxima"] == "good"
    year = next(row for row in numbers["changes"] if row["name"] == "mean" and not row["month"])
    assert 1.26 < year["low"] < 1.3 < year["high"] < 1.34  # the record's own error cancels


def test_other_factors_are_rated_as_monthly_targets(ombros, today):
    numbers = report(ombros, future(ombros, "mean,variance", "1.2,1.6"))
    past = observed_means(report(ombros, today))
    np.testing.assert_allclose(observed_means(numbers), 1.2 * np.array(past), rtol=1e-5)
    ratings = {topic["topic"]: topic["rating"] for topic in numbers["topics"]}
    assert ratings["the target means"] == ratings["the target variances"] == "good"
    assert "annual maxima" not in ratings
