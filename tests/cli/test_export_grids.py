"""Exports of fields: the models' NetCDF, catchment means and other grids."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from exporting import degrees, export, make_store, refused, write_boxes, write_model_grid
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import trapezoid

SEA = np.s_[:, :, 0, 0]


def first_file(toy, store, format_name, *flags):
    index = export(toy, store, format_name, *flags, output=format_name)
    return xr.load_dataset(index.path[0])


def test_each_model_gets_its_unit_stamp_and_direction(toy, has_gdal):
    store = make_store(toy, 12, side=4, crs="EPSG:3857")
    sums = store.rain[:, 0].reshape(4, 3, 4, 5).sum(axis=1)
    edges = pd.date_range("2001-01-01", periods=5, freq="3h")

    wflow = first_file(toy, store, "wflow", "--step", "3h")
    assert_array_equal(wflow.time, edges[1:])
    assert_allclose(wflow.precipitation, sums, rtol=1e-6)
    assert ("crs_wkt" in wflow[wflow.precipitation.grid_mapping].attrs) == has_gdal

    lisflood = first_file(toy, store, "lisflood", "--step", "3h")
    assert [name for name in lisflood if lisflood[name].ndim == 3] == ["precipitation"]
    assert_array_equal(lisflood.time, edges[1:])
    assert_array_equal(lisflood.y, [3500, 2500, 1500, 500])
    assert_allclose(lisflood.precipitation, 8 * sums[:, ::-1], rtol=1e-6)

    sfincs = first_file(toy, store, "sfincs", "--step", "3h")
    assert sfincs.time.encoding["units"] == "minutes since 2001-01-01 00:00:00"
    assert_array_equal(sfincs.time, edges)
    assert sfincs.Precipitation.dims == ("time", "y", "x")
    assert_allclose(sfincs.Precipitation, [*sums / 3, 0 * sums[0]], rtol=1e-6)


@pytest.mark.skipif(not shutil.which("cdo"), reason="skipped: cdo is not installed")
def test_cdo_sums_the_netcdf_export(toy):
    store = make_store(toy, 12, side=4)
    path = export(toy, store, "netcdf").path[1]
    total = subprocess.check_output(["cdo", "-s", "outputf,%.4f", "-timsum", path], text=True)
    assert_allclose(np.array(total.split(), float), store.rain[:, 1].sum(axis=0).ravel(), atol=1e-3)


def test_gaps_stay_gaps_or_are_refused(toy):
    store = make_store(toy, 12, side=4, gaps=[SEA, np.s_[3, 0, 2, 2]])
    index = export(toy, store, "wflow")
    assert "lack 1 value" in index.attrs["messages"]
    assert_array_equal(xr.load_dataset(index.path[0]).precipitation, store.rain[:, 0])
    assert index.total_mm[1] == pytest.approx(np.nanmean(store.rain[:, 1].sum(axis=0)))
    assert "no value at x 500, y 500" in refused(toy, store, "sfincs")
    dry = first_file(toy, store, "sfincs", "--missing", "zero")
    assert_array_equal(dry.Precipitation[:-1], np.nan_to_num(store.rain[:, 0]))
    assert "--catchments FILE" in refused(toy, store, "csv")


def test_catchments_in_degrees_give_area_weighted_means(toy, with_gdal):
    store = make_store(toy, 12, side=4, gaps=[SEA, np.s_[3, 0, 2, 2]], crs="EPSG:3857")
    boxes = {"east": (1750, 2000, 3000, 3000), "coast": (0, 0, 2000, 1000)}
    basins = write_boxes(toy, {**boxes, "far": (9000, 0, 9900, 900)})
    assert "no cell with rain lies in far" in refused(toy, store, "csv", "--catchments", basins)
    named = f"{{path: {basins}, column: label}}"
    index = export(toy, store, "csv", "--catchments", named, "--sites", "EAST,COAST")
    table = pd.read_csv(index.path[0])
    rain = store.rain[:, 0]
    assert_allclose(table.EAST, 0.2 * rain[:, 2, 1] + 0.8 * rain[:, 2, 2], atol=1e-5)
    assert_allclose(table.COAST, rain[:, 0, 1], atol=1e-5)
    assert "COAST (" in index.attrs["messages"]


def test_a_table_of_points_picks_cells(toy):
    store = make_store(toy, 12, side=4, crs="EPSG:3857")
    (toy.folder / "points.csv").write_text("id,lon,lat\np,{},{}\n".format(*degrees(4200, 1900)))
    table = pd.read_csv(export(toy, store, "csv", "--sites", "points.csv").path[0])
    assert_array_equal(table.p.to_numpy("f4"), store.rain[:, 0, 1, 4])


def overlaps(centres, width, old_cells):
    """The share of each new cell (rows) that lies in each old cell of 1 km (columns)."""
    low = np.maximum.outer(centres - width / 2, np.arange(old_cells) * 1000)
    high = np.minimum.outer(centres + width / 2, np.arange(old_cells) * 1000 + 1000)
    return np.clip(high - low, 0, None) / width


def test_like_takes_exact_overlaps_in_the_models_directions(toy):
    store = make_store(toy, 12, side=4)
    x, y = np.arange(8) * 625 + 312.5, np.arange(5)[::-1] * 800 + 400.0
    model = write_model_grid(toy, x, y)
    file = first_file(toy, store, "wflow", "--like", model)
    assert_array_equal(file.x, x)
    assert_array_equal(file.y, y)
    expected = overlaps(y, 800, 4) @ store.rain[:, 0] @ overlaps(x, 625, 5).T
    assert_allclose(file.precipitation, expected, atol=1e-5)
    assert file.precipitation.sum() * 0.625 * 0.8 == pytest.approx(store.rain[:, 0].sum())
    maxima = first_file(toy, store, "maxima", "--like", model, "--durations", "1h,12h")
    assert_allclose(maxima.depth[0], [expected.max(axis=0), expected.sum(axis=0)], atol=1e-4)


def test_like_in_degrees_conserves_the_volume(toy):
    store = make_store(toy, 12, side=4, gaps=[SEA], crs="EPSG:3857")
    centres = np.arange(-2, 10) * 700.0 + 100
    lon, lat = degrees(centres, centres)
    model = write_model_grid(toy, lon, lat, ("lon", "lat"), ("degrees_east", "degrees_north"))
    dry = first_file(toy, store, "lisflood", "--like", model, "--missing", "zero")
    assert_allclose(dry.lat, lat[::-1], atol=1e-7)
    volumes = dry.precipitation.sum(["lat", "lon"]) / 24 * 0.7**2
    assert_allclose(volumes, np.nansum(store.rain[:, 0], axis=(1, 2)), rtol=1e-5)
    rain = first_file(toy, store, "netcdf", "--like", model).precipitation
    assert rain[:, 0].isnull().all()
    assert_allclose(rain[:, 2, 9], store.rain[:, 0, 0, 4], rtol=1e-6)  # partly covered


def test_like_refuses_a_grid_that_it_cannot_place(toy):
    store = make_store(toy, 12, side=4)
    model = write_model_grid(toy, [1e5, 2e5], [1e5, 2e5])
    assert "none lies on the store's rain" in refused(toy, store, "wflow", "--like", model)
    write_model_grid(toy, [0, 0.1], [0, 0.1], ("lon", "lat"), ("degrees_east", "degrees_north"))
    assert "names no projection" in refused(toy, store, "wflow", "--like", model)


def test_storms_are_ranked_over_the_models_grid(toy):
    store = make_store(toy, side=4)
    model = write_model_grid(toy, [250.0, 750, 1250], [2250.0, 2750])
    index = export(toy, store, "wflow", "--like", model, "--events", 1, "--duration", "1h")
    means = (2 * store.rain[:, :, 2, 0] + store.rain[:, :, 2, 1]) / 3
    assert index.depth_mm[0] == pytest.approx(means.max())
    assert xr.load_dataset(index.path[0]).precipitation[0].mean() == pytest.approx(means.max())


def test_extremes_too_large_for_one_pass_come_in_bands(toy):
    store = make_store(toy, 8760, members=1, side=2)
    x, y = np.arange(60) * 50.0 + 25, np.arange(40)[::-1] * 50.0 + 25
    flags = ["--like", write_model_grid(toy, x, y), "--durations", "365d"]
    totals = store.rain[:, 0].sum(axis=0).repeat(20, axis=0).repeat(20, axis=1)
    assert_allclose(first_file(toy, store, "minima", *flags).depth[0, 0], totals[::-1], rtol=1e-6)


def test_models_that_count_cells_are_told_to_use_their_own_grid(toy):
    store = make_store(toy, 12, side=4)
    model = write_model_grid(toy, [500.0, 1500], [500.0, 1500])
    for name, grid in {"wflow": "static maps", "lisflood": "netCDFtemplate"}.items():
        assert grid in export(toy, store, name, output=name).attrs["messages"]
        assert (
            grid not in export(toy, store, name, "--like", model, "--overwrite").attrs["messages"]
        )


def test_lisflood_dates_end_in_2262(toy):
    store = make_store(toy, 12, side=4)
    assert "--start 1680-05-01" in refused(toy, store, "lisflood", "--start", "2262-05-01")
    for start in ("1680-05-01", "2262-04-01"):
        file = first_file(toy, store, "lisflood", "--start", start, "--overwrite")
        assert file.time.dtype == "datetime64[ns]"


def test_sfincs_delivers_the_total_under_the_lines_beside_the_file(toy):
    store = make_store(toy, 12, side=4)
    index = export(toy, store, "sfincs", "--events", 1, "--duration", "1h")
    lines = (toy.folder / "out" / index.inp_file[0]).read_text().splitlines()
    settings = dict(line.split(" = ") for line in lines)
    start, stop = (pd.Timestamp(settings[key]) for key in ("tstart", "tstop"))
    assert (start, stop) == (pd.Timestamp(index.start[0]), pd.Timestamp(index.end[0]))
    assert settings["netamprfile"] == index.file[0]
    assert int(settings["dtmax"]) <= int(settings["dtwnd"])
    # SFINCS samples the held fields every dtwnd, and joins the samples by straight lines.
    rates = xr.load_dataset(index.path[0]).Precipitation.mean(["x", "y"])
    samples = rates.sel(time=pd.date_range(start, stop, freq=settings["dtwnd"] + "s"), method="pad")
    delivered = trapezoid(samples, dx=int(settings["dtwnd"]) / 3600)
    assert delivered == pytest.approx(index.total_mm[0], rel=0.002)
    export(toy, store, "netcdf", "--overwrite")
    assert not list((toy.folder / "out").glob("*.inp"))


def test_maps_of_extremes_have_units_on_every_axis(toy):
    maxima = first_file(toy, make_store(toy, 12, side=4), "maxima", "--durations", "2h")
    assert (maxima.year.units, maxima.duration_h.units) == ("1", "h")
    assert list(maxima.duration_h) == [2]
