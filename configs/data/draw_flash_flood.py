#!/usr/bin/env python3
"""Draws docs/images/flash-flood.png: draw_flash_flood.py PICTURE.png

Run it in the folder in which docs/studies/flash-flood.md has made its stores and storms.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.colors import BoundaryNorm
from matplotlib.figure import Figure

RATES_MM_H = [0.3, 1, 2, 5, 10, 20, 50, 100]
FRAMES, STRIDE = 6, 2


def wettest_hour(rain_mm: xr.DataArray) -> xr.DataArray:
    """Its steps of five minutes, in mm/h."""
    hours = rain_mm.mean(["y", "x"]).values.reshape(-1, 12).sum(axis=1)
    return 12 * rain_mm[12 * hours.argmax() :][:12]


def main(picture: str) -> None:
    storm = pd.read_csv("storms/index.csv", parse_dates=["storm_start"]).iloc[0]
    fields = xr.open_dataset("flash-flood.nc").precipitation.sel(realization=storm.realization)
    hour = int((storm.storm_start - pd.Timestamp("2031-06-01")) / pd.Timedelta("1h"))
    made = wettest_hour(fields[12 * hour : 12 * (hour + 4)])
    coarse = made.mean("time").coarsen(x=8, y=8).mean()
    radar = xr.open_dataset(Path(__file__).with_name("synthetic-radar-storms.nc")).precipitation
    rows = {
        "neyman-scott": np.stack([coarse] * 12),
        "downscale": made.values,
        "radar, another storm": wettest_hour(radar[:, 8:40, 8:40]).values,
    }
    figure = Figure(figsize=(9.6, 4.8), layout="constrained")
    axes = figure.subplots(len(rows), FRAMES, subplot_kw={"xticks": [], "yticks": []})
    classes = BoundaryNorm(RATES_MM_H, 256, extend="both")
    for line, (name, rates) in zip(axes, rows.items(), strict=True):
        line[0].set_ylabel(name)
        for frame, axis in enumerate(line):
            image = axis.imshow(rates[frame * STRIDE], "YlGnBu", classes, origin="lower")
            axes[0, frame].set_title(f"{5 * STRIDE * frame} min", fontsize="medium")
    figure.colorbar(image, ax=axes, label="mm/h, on 32 x 32 km", format="%g", shrink=0.8)
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
