#!/usr/bin/env python3
"""Writes the made-up radar archive, relief and weather of the ds-fields example.

Nothing in them was measured. It rains while a slowly changing pressure is low. A day's field is
smooth noise cut off at a level that falls with the pressure, and is wetter on the hills.
"""

from datetime import date, timedelta
from pathlib import Path

import netCDF4
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

ROWS, COLUMNS, DAYS = 24, 30, 730
CELL_M = 2000.0
FIRST = date(2021, 1, 1)
HERE = Path(__file__).parent


def smooth_noise(rng: np.random.Generator, cells: tuple[float, float]) -> NDArray[np.float64]:
    noise = ndimage.gaussian_filter(rng.standard_normal((3 * ROWS, 3 * COLUMNS)), cells)
    return np.asarray(noise[ROWS : 2 * ROWS, COLUMNS : 2 * COLUMNS] / noise.std())


def new_grid_file(name: str, title: str) -> netCDF4.Dataset:
    dataset = netCDF4.Dataset(HERE / name, "w")
    dataset.setncatts({"Conventions": "CF-1.8", "title": f"Synthetic {title}: not measured"})
    for axis, count in (("y", ROWS), ("x", COLUMNS)):
        dataset.createDimension(axis, count)
        centres = dataset.createVariable(axis, "f8", (axis,))
        centres.setncatts({"units": "m", "standard_name": f"projection_{axis}_coordinate"})
        centres[:] = (np.arange(count) + 0.5) * CELL_M
    return dataset


def write_radar(rain_mm: NDArray[np.float64]) -> None:
    with new_grid_file("synthetic-daily-fields.nc", "daily rainfall") as dataset:
        dataset.createDimension("time", DAYS)
        dataset.createDimension("bound", 2)
        time = dataset.createVariable("time", "i4", ("time",))
        time.setncatts({"units": f"days since {FIRST}", "bounds": "time_bnds"})
        time[:] = np.arange(DAYS)
        bounds = dataset.createVariable("time_bnds", "i4", ("time", "bound"))
        bounds[:] = np.arange(DAYS)[:, None] + np.arange(2)
        rain = dataset.createVariable(
            "precipitation", "i2", ("time", "y", "x"), zlib=True, chunksizes=(32, ROWS, COLUMNS)
        )
        rain.setncatts({"units": "mm", "scale_factor": 0.1})
        rain[:] = rain_mm


def main() -> None:
    rng = np.random.default_rng(4)
    relief = 1 / (1 + np.exp(-1.5 * smooth_noise(rng, (4, 3))))
    rain_mm = np.zeros((DAYS, ROWS, COLUMNS))
    rows = ["date,pressure,tmax"]
    anomaly = 0.0
    for day in range(DAYS):
        summer = -np.cos(2 * np.pi * day / 365.25)
        anomaly = 0.75 * anomaly + 0.66 * rng.standard_normal()
        tmax = 14 + 9 * summer + 2 * anomaly + rng.standard_normal()
        rows.append(f"{FIRST + timedelta(day)},{1015 + 8 * anomaly:.1f},{tmax:.1f}")
        if anomaly < 0:
            showers = smooth_noise(rng, (1.2, 1.6)) * (0.45 + 0.25 * summer)
            level = smooth_noise(rng, (5, 7)) * 0.7 + showers - 1.2 * anomaly - 0.3
            rain_mm[day] = 3 * np.maximum(level, 0) ** 1.6 * (0.6 + relief)

    write_radar(rain_mm)
    (HERE / "synthetic-weather.csv").write_text("\n".join(rows) + "\n")
    with new_grid_file("synthetic-relief.nc", "elevation") as dataset:
        elevation = dataset.createVariable("elevation", "f4", ("y", "x"))
        elevation.units = "m"
        elevation[:] = np.round(50 + 900 * relief)


if __name__ == "__main__":
    main()
