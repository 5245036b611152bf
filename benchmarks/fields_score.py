#!/usr/bin/env python3
"""Compares simulated fields with observed ones: fields_score.py RAIN.nc ELEVATION.nc STORE.nc

Ratios are simulated over observed, so 1 is right. Fields are (field, y, x), NaN where missing.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import netCDF4
import numpy as np
from scipy import ndimage
from scores import Array

WET_MM = 0.2


def read(path: str | Path, name: str = "precipitation") -> Array:
    with netCDF4.Dataset(path) as dataset:
        return np.asarray(dataset[name][:].astype(float).filled(np.nan))


def semivariance(fields: Array, lag: int) -> float:
    """Of the square root of rain, so that a few peaks do not decide it."""
    z = np.sqrt(fields)
    along_x, along_y = z[:, :, lag:] - z[:, :, :-lag], z[:, lag:] - z[:, :-lag]
    return float(np.nanmean(along_x**2) + np.nanmean(along_y**2)) / 4


def specks(fields: Array) -> float:
    """Wet patches and dry holes of 1 to 4 cells, per field."""
    count = 0
    for field in fields:
        for patches in (field > WET_MM, field <= WET_MM):
            sizes = np.bincount(ndimage.label(patches, np.ones((3, 3)))[0].ravel())
            count += np.count_nonzero(sizes[1:] <= 4)
    return count / len(fields)


def overlap(observed: Array, simulated: Array, elevation: Array) -> float:
    """The intersection of the two joint histograms of rain and elevation."""
    rain_edges = np.unique(np.nanquantile(observed, np.linspace(0, 1, 11))[1:-1])
    band = np.digitize(elevation, np.nanquantile(elevation, [0.2, 0.4, 0.6, 0.8]))

    def shares(fields: Array) -> Array:
        cell = np.asarray(np.digitize(fields, rain_edges, right=True) * 5 + band)[~np.isnan(fields)]
        return np.asarray(np.bincount(cell, minlength=50) / cell.size)

    return float(np.minimum(shares(observed), shares(simulated)).sum())


def look_alikes(observed: Array, simulated: Array) -> float:
    """The share of simulated fields whose fine detail follows one observed field (r > 0.5)."""
    inland = ndimage.binary_erosion(~np.isnan(observed).all(axis=0), iterations=3)

    def detail(fields: Array) -> Array:
        z = np.sqrt(np.nan_to_num(fields))
        band = ndimage.uniform_filter(z, (1, 3, 3)) - ndimage.uniform_filter(z, (1, 7, 7))
        length = np.linalg.norm(band[:, inland], axis=1, keepdims=True)
        return np.asarray(band[:, inland] / (length + 1e-9))

    return float(((detail(simulated) @ detail(observed).T).max(axis=1) > 0.5).mean())


def rate(observed: Array, simulated: Array, elevation: Array) -> dict[str, float]:
    def ratio(measure: Callable[[Array], float]) -> float:
        return float(measure(simulated) / measure(observed))

    return {
        "mean": ratio(lambda f: float(np.nanmean(f))),
        "wet area": ratio(lambda f: float((f > WET_MM).mean())),
        "sd of field means": ratio(lambda f: float(np.nanmean(f, axis=(1, 2)).std())),
        "variogram 1": ratio(lambda f: semivariance(f, 1)),
        "variogram 4": ratio(lambda f: semivariance(f, 4)),
        "variogram 16": ratio(lambda f: semivariance(f, 16)),
        "specks": ratio(specks),
        "overlap": overlap(observed, simulated, elevation),
        "look-alikes": look_alikes(observed, simulated),
    }


def rate_store(rain: str | Path, elevation: str | Path, store: str | Path) -> dict[str, float]:
    observed = read(rain)
    simulated = read(store).reshape(-1, *observed.shape[1:])
    return rate(observed, simulated, read(elevation, "elevation"))


if __name__ == "__main__":
    print(", ".join(f"{name} {value:.3f}" for name, value in rate_store(*sys.argv[1:]).items()))
