#!/usr/bin/env python3
"""Writes the made-up radar storms and the coarse hourly rain of the downscale examples.

Nothing in them was measured. A storm is a swarm of bell-shaped rain cells of many sizes, which are
born in clusters, grow and decay, and drift with one wind. The coarse rain is further such storms,
summed to 8 km and an hour.
"""

from pathlib import Path

import netCDF4
import numpy as np
from numpy.typing import NDArray

CELLS, STEP_MIN = 48, 5
RADAR_STORMS, RADAR_HOURS, COARSE_HOURS = 6, 3, 12
HERE = Path(__file__).parent


def storm(rng: np.random.Generator, hours: int) -> NDArray[np.float64]:
    """Depths in mm, as (step, y, x) on cells of 1 km."""
    wind_km_h = np.array([rng.uniform(15, 35), rng.uniform(-10, 20)])
    times_h = (np.arange(hours * 60 // STEP_MIN) + 0.5) * STEP_MIN / 60
    centres_km = np.arange(CELLS) + 0.5
    rates = np.zeros((len(times_h), CELLS, CELLS))
    for _ in range(4 * (hours + 2)):
        cluster_km, cluster_h = rng.uniform(-15, CELLS + 15, 2), rng.uniform(-1, hours + 1)
        strength_mm_h = rng.gamma(3, 0.8)
        for _ in range(40):
            radius_km = 0.8 * 7 ** (rng.uniform() ** 2)
            age_h = times_h - cluster_h - rng.normal(0, 0.4)
            place_km = cluster_km + rng.normal(0, 4, 2) + np.outer(times_h - cluster_h, wind_km_h)
            x, y = (np.exp(-(((centres_km - p[:, None]) / radius_km) ** 2) / 2) for p in place_km.T)
            life = np.exp(-((age_h / (0.2 * radius_km**0.7)) ** 2) / 2)
            peak_mm_h = strength_mm_h * rng.exponential(2.5) / radius_km
            rates += peak_mm_h * life[:, None, None] * y[:, :, None] * x[:, None, :]
    return np.maximum(rates - 0.4, 0) * STEP_MIN / 60


def write(name: str, rain_mm: NDArray[np.float64], starts_min: NDArray[np.int64]) -> None:
    with netCDF4.Dataset(HERE / name, "w") as dataset:
        dataset.setncatts({"Conventions": "CF-1.8", "title": "Synthetic rain: not measured"})
        for axis, count in zip(("time", "y", "x", "bound"), (*rain_mm.shape, 2), strict=True):
            dataset.createDimension(axis, count)
        for axis in "yx":
            centres = dataset.createVariable(axis, "f8", (axis,))
            centres.setncatts({"units": "m", "standard_name": f"projection_{axis}_coordinate"})
            centres[:] = (np.arange(len(centres)) + 0.5) * 1000 * CELLS / len(centres)
        ends_min = starts_min + starts_min[1] - starts_min[0]
        time = dataset.createVariable("time", "i4", ("time",))
        time.setncatts({"units": "minutes since 2022-06-01", "bounds": "time_bnds"})
        time[:] = ends_min
        bounds = dataset.createVariable("time_bnds", "i4", ("time", "bound"))
        bounds[:] = np.column_stack([starts_min, ends_min])
        rain = dataset.createVariable("precipitation", "i2", ("time", "y", "x"), zlib=True)
        rain.setncatts({"units": "mm", "scale_factor": 0.01})
        rain[:] = rain_mm


def main() -> None:
    rng = np.random.default_rng(7)
    radar_mm = np.concatenate([storm(rng, RADAR_HOURS) for _ in range(RADAR_STORMS)])
    days_min = np.arange(RADAR_STORMS) * 9 * 1440 + 14 * 60
    starts_min = (days_min[:, None] + np.arange(0, RADAR_HOURS * 60, STEP_MIN)).ravel()
    write("synthetic-radar-storms.nc", radar_mm, starts_min)
    blocks = storm(rng, COARSE_HOURS).reshape(COARSE_HOURS, -1, CELLS // 8, 8, CELLS // 8, 8)
    coarse_mm = blocks.sum(axis=1).mean(axis=(2, 4))
    write("synthetic-coarse-rain.nc", coarse_mm, 80 * 1440 + 60 * np.arange(COARSE_HOURS))


if __name__ == "__main__":
    main()
