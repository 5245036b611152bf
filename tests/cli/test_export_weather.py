"""Weather in exports, from a store into which the test writes it."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from exporting import export, make_store, refused
from numpy.testing import assert_allclose

DAYS = 62


def store_with_weather(toy, columns=("temperature", "tmin", "tmax", "pet"), **keys):
    """The store, and the days of its member 1."""
    store = make_store(toy, 24 * DAYS, **keys)
    random = np.random.default_rng(2)
    mean = random.normal(5, 4, (DAYS, 2))
    values = {"temperature": mean, "tmin": mean - 2, "tmax": mean + 4, "pet": 1 + mean**2 / 20}
    rules = {"temperature": "mean", "tmin": "minimum", "tmax": "maximum", "pet": "sum"}
    with netCDF4.Dataset(store.path, "r+") as file:
        group = file.createGroup("weather")
        group.createDimension("weather_time", DAYS)
        time = group.createVariable("weather_time", "i8", "weather_time")
        time[:] = np.arange(DAYS)
        time.setncatts({"units": "days since 2001-01-01 00:00:00", "step_seconds": 86400})
        for name in columns:
            variable = group.createVariable(name, "f4", ("weather_time", "realization"))
            variable[:] = values[name]
            variable.units = "mm" if name == "pet" else "degC"
            variable.cell_methods = f"time: {rules[name]}"
    days = pd.date_range("2001-01-01", periods=DAYS)
    return store, pd.DataFrame({name: values[name][:, 1] for name in values}, days)


def table(toy, store, *flags):
    index = export(toy, store, "csv", "--overwrite", *flags)
    return pd.read_csv(index.path.iloc[-1], index_col=0)


def write_heights(toy, heights_m):
    """On the store's 4 x 5 cells, given from the south."""
    header = "ncols 5\nnrows 4\nxllcorner 0\nyllcorner 0\ncellsize 1000\nNODATA_value -9999"
    np.savetxt(toy.folder / "dem.asc", heights_m[::-1], header=header, comments="")
    return "dem.asc"


def test_longer_steps_follow_each_columns_rule(toy):
    store, days = store_with_weather(toy)
    assert_allclose(table(toy, store, "--step", "1d")[days.columns], days, atol=1e-5)
    rules = {"temperature": "mean", "tmin": "min", "tmax": "max", "pet": "sum"}
    months = days[:59].resample("MS").agg(rules)
    assert_allclose(table(toy, store, "--step", "month")[days.columns], months, atol=1e-4)
    index = export(toy, store, "netcdf", "--step", "2d", output="nc")
    file = xr.load_dataset(index.path[1])
    assert_allclose(file.pet, days.pet.resample("2D").sum(), rtol=1e-6)
    assert (file.tmax.units, file.tmax.cell_methods) == ("degC", "time: maximum")


def test_the_daily_cycle_follows_the_sun_and_keeps_each_day(toy, has_gdal):
    # The middle of this grid lies at 90 degrees east and 50 north, where noon is at 06:00 UTC.
    crs = "+proj=laea +lon_0=90 +lat_0=50 +datum=WGS84"
    store, days = store_with_weather(toy, side=4, crs=crs)
    index = export(toy, store, "wflow")
    assert ("an ombros that has GDAL" in index.attrs["messages"]) != has_gdal
    if not has_gdal:
        return
    file = xr.load_dataset(index.path[1])
    assert all(file[name].dims == ("time", "y", "x") for name in ("temperature", "pet"))
    temperature = file.temperature[:, 1, 2].values.reshape(DAYS, 24)
    pet = file.pet[:, 3, 0].values.reshape(DAYS, 24)
    assert_allclose(temperature.mean(axis=1), days.temperature, atol=1e-5)
    assert_allclose(np.ptp(temperature, axis=1), days.tmax - days.tmin, rtol=0.02)
    assert set(temperature.argmax(axis=1)) <= {8, 9}
    assert_allclose(pet.sum(axis=1), days.pet, rtol=1e-5)
    assert pet.min() == 0
    assert list(np.flatnonzero(pet[0])) == list(range(2, 10))  # the sun is up for 7.9 hours
    assert np.count_nonzero(pet[-1]) == 12  # and for 10.9 in early March


def test_a_site_without_a_position_is_not_blamed_on_gdal(toy, with_gdal):
    store, _ = store_with_weather(toy, crs="EPSG:3857")
    with netCDF4.Dataset(store.path, "r+") as file:
        file["x"][:] = file["lon"][:] = np.nan
    assert "does not say where on earth" in export(toy, store, "csv").attrs["messages"]


def test_steps_across_midnight_and_moved_events_keep_their_own_weather(toy):
    store, _ = store_with_weather(toy)
    hours = table(toy, store)
    fives = table(toy, store, "--step", "5h", "--from", "2001-01-01T03:00")
    expected = hours[3:].groupby(np.arange(len(hours) - 3) // 5)
    assert_allclose(fives.pet, expected.pet.sum(), atol=1e-5)
    assert_allclose(fives.temperature, expected.temperature.mean(), atol=1e-4)
    flags = ["--realizations", 1, "--events", 1, "--duration", "30h"]
    event = table(toy, store, *flags)
    assert_allclose(event, hours.loc[event.index])
    assert_allclose(table(toy, store, *flags, "--start", "2030-07-01"), event)


def test_lisflood_gets_a_file_each_and_temperature_follows_the_heights(toy):
    store, days = store_with_weather(toy, ("tmin", "tmax", "pet"), side=4)
    heights_m = 100.0 * np.arange(20).reshape(4, 5)
    flags = ["--step", "6h", "--elevation", write_heights(toy, heights_m)]
    index = export(toy, store, "lisflood", *flags)
    assert "mean height, 950 m" in index.attrs["messages"]
    index = export(toy, store, "lisflood", *flags, "--weather-height", 200, "--overwrite")
    warmth, pet = (
        xr.load_dataset(toy.folder / "out" / index[column][1])
        for column in ("temperature_file", "pet_file")
    )
    assert [name for name in warmth if warmth[name].ndim == 3] == ["temperature"]
    expected = (days.tmin.iloc[0] + days.tmax.iloc[0]) / 2 - 0.0065 * (heights_m[::-1] - 200)
    assert_allclose(warmth.temperature[:4].mean("time"), expected, atol=1e-5)
    assert pet.pet.units == "mm/day"
    assert pet.pet[:4, 0, 0].mean() == pytest.approx(days.pet.iloc[0])


def test_heights_are_refused_where_they_would_do_nothing(toy):
    dem = write_heights(toy, np.zeros((4, 5)))
    plain = make_store(toy, side=4, name="plain.nc")
    assert "inputs.weather" in refused(toy, plain, "wflow", "--elevation", dem)
    assert "does not hold" in refused(toy, plain, "sfincs", "--elevation", dem)
    assert "without --elevation" in refused(toy, plain, "wflow", "--weather-height", 5)
    assert "these are series" in refused(toy, store_with_weather(toy)[0], "csv", "--elevation", dem)
