"""Exports of series, against pandas."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from exporting import export, make_store, refused
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import trapezoid

THREE_YEARS = 3 * 365 * 24


def test_csv_holds_every_bit_and_reads_back_as_an_input(toy):
    store = make_store(toy, gaps=[np.s_[5, 1, 0]])
    index = export(toy, store, "csv")
    assert list(index.file) == ["member-0000.csv", "member-0001.csv"]
    table = pd.read_csv(index.path[1], index_col="time", parse_dates=True)
    assert list(table.columns) == ["Zürich", "B"]
    assert_array_equal(table.index, store.series(1).index + pd.Timedelta("1h"))
    assert_array_equal(table.to_numpy("f4"), store.rain[:, 1])
    assert_allclose(index.total_mm, store.rain.sum(axis=0).mean(axis=1), rtol=1e-6)
    assert list(index.missing) == [0, 1]
    info = json.loads(toy("info", index.path[0], "--json").stdout)
    assert info["total_mm"] == pytest.approx(store.rain[:, 0].sum())


@pytest.mark.parametrize(
    ("step", "rule", "first"),
    [
        ("3h", "3h", "time,2001-01-01T03:00"),
        ("1d", "D", "date,2001-01-01"),
        ("month", "MS", "month,2001-01"),
        ("year", "YS", "year,2001"),
    ],
)
def test_sums_conserve_totals_and_a_gap_spoils_its_sum(toy, step, rule, first):
    store = make_store(toy, THREE_YEARS, gaps=[np.s_[9000, 0, 1]])
    table = pd.read_csv(export(toy, store, "csv", "--step", step).path[0], index_col=0)
    series = store.series(0)
    expected = series.resample(rule).sum().mask(series.isna().resample(rule).max())
    assert f"{table.index.name},{table.index[0]}" == first
    assert_allclose(table, expected, rtol=1e-6)
    assert table.isna().sum().tolist() == [0, 1]


def test_missing_zero_keeps_the_known_rain_of_a_water_year(toy):
    store = make_store(toy, THREE_YEARS, gaps=[np.s_[9000, 0, 1]])
    index = export(toy, store, "csv", "--step", "year", "--year-start", 10, "--missing", "zero")
    table = pd.read_csv(index.path[0], index_col="year")
    assert list(table.index) == [2001, 2002]
    assert_allclose(table.loc[2001], store.series(0)["2001-10-01":"2002-09-30"].sum(), rtol=1e-6)
    assert "cover only 2001-10-01 to 2003-09-30" in index.attrs["messages"]


def test_members_dates_and_sites_are_chosen(toy):
    store = make_store(toy, members=4, first_realization=5)
    flags = ["--realizations", "6,7-8", "--sites", "B,Zürich", "--step", "1d"]
    index = export(toy, store, "netcdf", *flags, "--from", "2001-01-02T09:00", "--to", "2001-01-04")
    assert list(index.file) == ["member-0006.nc", "member-0007.nc", "member-0008.nc"]
    with xr.open_dataset(index.path[1]) as file:
        assert list(file.station_id) == ["B", "Zürich"]
        assert_array_equal(file.time_bnds[1], pd.to_datetime(["2001-01-03 09", "2001-01-04 09"]))
        assert_array_equal(file.time, file.time_bnds[:, 0])
        expected = store.rain[33:81, 2, ::-1].reshape(2, 24, 2).sum(axis=1)
        assert_allclose(file.precipitation, expected, rtol=1e-6)
        assert file.attrs["realization"] == 7


def test_sfincs_series_integrates_to_the_total_and_ends_dry(toy):
    store = make_store(toy)
    index = export(toy, store, "sfincs", "--step", "2h", "--realizations", 1)
    assert list(index.file) == ["member-0001-Zurich.precip", "member-0001-B.precip"]
    seconds, rate_mm_h = np.loadtxt(index.path[1]).T
    assert np.all(np.diff(seconds) > 0)
    middles = np.arange(120) * 3600 + 1800
    expected = store.rain[:, 1, 1].reshape(-1, 2).mean(axis=1).repeat(2)
    assert_allclose(np.interp(middles, seconds, rate_mm_h), expected, rtol=1e-6)
    assert trapezoid(rate_mm_h, seconds) / 3600 == pytest.approx(index.total_mm[1], rel=1e-5)
    assert list(rate_mm_h[-2:]) == [0, 0]


@pytest.mark.parametrize("kind", ["max", "min"])
def test_annual_extremes_are_those_of_sliding_sums(toy, kind):
    store = make_store(toy, THREE_YEARS + 100, gaps=[np.s_[9000:9010, 0, 1]])
    index = export(toy, store, kind + "ima", "--durations", "1h,24h,30d")
    assert "less than 90 %" in index.attrs["messages"]
    table = pd.read_csv(index.path[0], parse_dates=["start"])
    series = store.series(0)[1]
    for hours, rows in table[table.site == "B"].groupby("duration_h"):
        sums = series.rolling(hours).sum()
        assert_allclose(rows.depth_mm, sums.groupby(sums.index.year).agg(kind), 1e-6, 1e-9)
        assert_allclose(rows.depth_mm, sums[rows.start + pd.Timedelta(hours=hours - 1)], 1e-6, 1e-9)
        assert_allclose(rows.coverage, [1, 1 - 10 / 8760, 1, 100 / 8784], rtol=1e-6)
    assert len(table) == 2 * 4 * 3


def test_events_are_the_largest_storms_of_all_stores(toy):
    stores = [make_store(toy, 8760), make_store(toy, 8760, name="b.nc", first_realization=2)]
    flags = ["--events", 12, "--duration", "6h", "--before", "2h", "--after", "1d"]
    index = export(toy, stores[::-1], "csv", *flags, "--start", "2020-01-01")
    rain = np.concatenate([store.rain for store in stores], axis=1)
    sums = pd.DataFrame(rain.mean(axis=2)).rolling(6).sum().shift(-5).fillna(0).to_numpy(copy=True)
    for row in index.itertuples():
        assert row.depth_mm == pytest.approx(sums.max())
        hour = (pd.Timestamp(row.storm_start) - pd.Timestamp("2001-01-01")) // pd.Timedelta("1h")
        assert sums[hour, row.realization] == pytest.approx(row.depth_mm)
        sums[max(0, hour - 29) : hour + 30, row.realization] = 0
        table = pd.read_csv(row.path, index_col="time")
        assert table.index[0] == "2020-01-01T01:00"
        assert_array_equal(table.to_numpy("f4"), rain[hour - 2 : hour + 30, row.realization])
    years = 4 * 365 / 365.2425
    assert_allclose(index.return_period_years, (years + 0.12) / (np.arange(12) + 0.56), rtol=1e-6)


def test_storms_of_short_members_have_no_return_period(toy):
    index = export(toy, make_store(toy), "csv", "--events", 50, "--duration", "3d")
    assert len(index) == 2
    assert index.return_period_years.isna().all()
    assert "only 2 storms" in index.attrs["messages"]


def test_names_stay_text(toy):
    store = make_store(toy, names=['=SUM(1,2)"', "../a b/c"])
    header = pd.read_csv(export(toy, store, "csv", "--sites", '=SUM(1,2)"').path[0]).columns
    assert list(header) == ["time", "'=SUM(1,2)\""]
    assert pd.read_csv(export(toy, store, "maxima", output="m").path[0]).site[0] == header[1]
    index = export(toy, store, "sfincs", "--realizations", 0, output="s")
    assert list(index.file) == ["member-0000-SUM_1_2.precip", "member-0000-a_b_c.precip"]
    assert list(index.site) == [header[1], "../a b/c"]


def test_wrong_flags_are_refused_with_advice(toy):
    store = make_store(toy, gaps=[np.s_[30, 1, 1]])
    for flags, words in [
        ("swmm", "member 1 has no value at 'B' in the step from 2001-01-02T06:00"),
        ("sfincs", "--missing zero"),
        ("swm", "did you mean 'swmm'"),
        ("wflow", "needs rain on a grid"),
        ("csv --step 5min", "finer than the store's 1h"),
        ("csv --step 90min", "such as 2h"),
        ("csv --step month", "holds no whole one"),
        ("swmm --step month", "equal length"),
        ("csv --catchments a.shp", "holds 2 points"),
        ("csv --sites Zurich", "no site 'Zurich'"),
        ("csv --realizations 1-3", "no finished member 2; choose from 0-1"),
        ("csv --realizations 1-", "as in 0-9,12"),
        ("csv --from 2002-01-01", "2001-01-01 to 2001-01-05"),
        ("csv --durations 1h", "is for --format maxima"),
        ("csv --before 1h", "no effect without --events"),
        ("csv --events 3", "--duration 24h"),
        ("csv --year-start 10", "no effect"),
        ("maxima --durations 30min", "no whole number of steps of 1h"),
        ("swmm --start 9999-12-31", "years 1 to 9999"),
    ]:
        assert words in refused(toy, store, *flags.split())
