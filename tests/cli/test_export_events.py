"""Events by return period, droughts, and what an export says of its run and its record."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
from exporting import export, make_store, refused
from numpy.testing import assert_allclose, assert_array_equal

TEN_YEARS = 87660


def test_storms_nearest_each_return_period(toy):
    store = make_store(toy, TEN_YEARS, members=4)
    flags = ["--duration", "6h", "--events"]
    every = export(toy, store, "csv", *flags, 60, output="every")
    index = export(toy, store, "csv", *flags, 3, "--return-periods", "1,2.5")
    assert list(index.file[2:4]) == ["event-1y-0003.csv", "event-2.5y-0001.csv"]
    for years, found in index.groupby("target_years"):
        nearest = every.loc[np.log(every.return_period_years / years).abs().nsmallest(3).index]
        for column in ("rank", "storm_start", "depth_mm", "return_period_years"):
            assert list(found[column]) == list(nearest[column])
    assert "only 40 years" in refused(toy, store, "csv", *flags, 1, "--return-periods", 100)
    wide = export(toy, store, "csv", *flags, 5, "--return-periods", 20, output="wide")
    assert "would give closer ones" in wide.attrs["messages"]


def test_droughts_are_the_driest_windows_among_all_that_overlap_them(toy):
    store = make_store(toy, TEN_YEARS, members=2)
    flags = ["--step", "1d", "--driest", "--duration", "6mo", "--events"]
    index = export(toy, store, "csv", *flags, 5)
    expected = []
    for member in range(2):
        days = store.series(member).mean(axis=1).resample("D").sum()[:-1]
        sums = days.rolling(183).sum().dropna()
        expected += list(sums[sums == sums.rolling(365, center=True, min_periods=1).min()])
    assert_allclose(index.depth_mm, sorted(expected)[:5], rtol=1e-5)
    assert_allclose(index.total_mm, index.depth_mm, rtol=1e-5)
    assert index.simulated_years[0] == pytest.approx(19, abs=0.01)
    nearest = export(toy, store, "csv", *flags, 1, "--return-periods", 7.5, output="nearest")
    assert nearest.depth_mm[0] == index.depth_mm[2]
    assert "ask for rarer" in refused(toy, store, "csv", *flags, 1, "--return-periods", 0.2)


def test_event_flags_are_refused_where_they_mean_nothing(toy):
    store = make_store(toy)
    assert "without --events" in refused(toy, store, "csv", "--driest")
    assert "without --events" in refused(toy, store, "csv", "--return-periods", 10)
    flags = ["--events", 1, "--duration", "1h"]
    assert "a year or more" in refused(toy, store, "csv", *flags, "--return-periods", 10)
    assert "no rain at all" in export(toy, store, "csv", *flags, "--driest").attrs["messages"]


def test_the_runs_warnings_travel_with_the_files(toy):
    warned = make_store(toy, options={"warn_item": 0})
    with netCDF4.Dataset(warned.path) as file:
        warning = file.warnings.strip()
    assert warning
    index = export(toy, warned, "swmm", "--quiet")
    assert warning in index.attrs["messages"]
    assert (toy.folder / "out" / index.warnings_file[0]).read_text() == warning + "\n"
    export(toy, make_store(toy, name="b.nc"), "swmm", "--overwrite")
    assert not (toy.folder / "out/warnings.txt").exists()


def test_a_site_gives_way_to_the_time_column(toy):
    store = make_store(toy, names=["date", "time"])
    index = export(toy, store, "csv", "--step", "1d")
    assert index.path[0].read_text().startswith("date,date_site,time\n")
    assert "'date_site'" in index.attrs["messages"]


def test_a_filled_record_marks_its_filled_days(ombros):
    random = np.random.default_rng(1)
    days = pd.date_range("2001-01-01", "2006-12-31", name="date")
    rain = pd.Series(random.gamma(0.7, 6, len(days)) * (random.random(len(days)) < 0.4), days)
    rain["2003-03-30":"2003-04-02"] = np.nan
    rain.round(1).rename("rain_mm").to_csv(ombros.folder / "gauge.csv")
    inputs = {"rain": "gauge.csv", "known": "gauge.csv"}
    store = ombros.run({"method": "ds-series", "realizations": 1, "inputs": inputs})

    def table(step):
        ombros("export", store, "--format", "csv", "--step", step, "--output", step)
        return pd.read_csv(ombros.folder / step / "member-0000.csv", index_col=0)

    assert_array_equal(table("1d").filled, rain.isna())
    assert list(table("month").query("filled == 1").index) == ["2003-03", "2003-04"]
