#!/usr/bin/env python3
"""ds-fields in docs/measurements.md: ds_fields.py [speed threads texture tail weather memory]

Needs OMBROS_TEST_DATA. All parts together take about ten minutes.
"""

import math
from datetime import date, timedelta
from pathlib import Path

import harness
import numpy as np
import xarray
from fields_score import WET_MM, rate_store, read
from harness import Experiment, print_table
from scores import Array

CANCE = "fields-cance/wet-days.nc"
RHINELAND = "fields-rhineland/rain.nc"
HUNDRED = "fields-rhineland/hundred.nc"
BALEARICS = "fields-balearics/rain.nc"
DEFAULT: Experiment = {}
PUBLISHED_SCAN: Experiment = {"preset": "paper", "quantile_mapping": False}
TRAINING_DAYS = 2922
"""2000 to 2007."""


def inputs(rain: str) -> dict[str, Path | str]:
    path = harness.data_folder() / rain
    return {"rain": path, "elevation": path.with_name("elevation.nc")}


def stationary(rain: str, fields: int, options: Experiment) -> Experiment:
    first = date(2001, 1, 1)
    return {
        "method": "ds-fields",
        "realizations": 1,
        "period": {"start": first, "end": first + timedelta(fields - 1)},
        "inputs": inputs(rain),
        "options": {"stationary": True, **options},
    }


def by_weather(members: int) -> Experiment:
    weather = (harness.data_folder() / BALEARICS).with_name("weather.csv")
    return {
        "method": "ds-fields",
        "realizations": members,
        "training": {"start": "2000-01-01", "end": "2007-12-31"},
        "inputs": {**inputs(BALEARICS), "weather": weather},
    }


def speed(folder: Path) -> None:
    """CPU time a field, the better of two. For ombros it includes starting and the files."""
    store = folder / "fields.nc"
    rows = []
    for rain, fields, plain_fields in [(CANCE, 600, 16), (RHINELAND, 32, 5), (HUNDRED, 16, 0)]:
        command: list[str | Path] = [harness.BIN / "plain-ds", "fields", *inputs(rain).values()]
        paper_s = default_s = plain_s = math.inf
        for _ in range(2):
            paper, default = (
                harness.run(stationary(rain, fields, options), store)
                for options in (PUBLISHED_SCAN, DEFAULT)
            )
            paper_s = min(paper_s, paper.cpu_s / fields)
            default_s = min(default_s, default.cpu_s / fields)
            if plain_fields:
                plain_s = min(plain_s, float(harness.measure([*command, str(plain_fields)]).stdout))
        plain = [f"{plain_s:.2f}", f"{plain_s / paper_s:.0f}"] if plain_fields else ["", ""]
        rows.append([rain, plain[0], f"{paper_s:.4f}", plain[1], f"{default_s:.4f}"])
        rows[-1].append(f"{harness.estimated_s(store) / fields:.4f}")
    print_table(["images", "plain, s", "paper, s", "ratio", "default, s", "its estimate"], rows)


def enlarged(file: Path, folder: Path) -> Path:
    """A copy with three times the rows and columns, made of mirror images."""
    with xarray.open_dataset(file, decode_times=False) as small:
        large = small.pad(x=(0, 2 * small.x.size), y=(0, 2 * small.y.size), mode="symmetric")
        for axis in ("x", "y"):
            first, second = small[axis].values[:2]
            centres = first + (second - first) * np.arange(large[axis].size)
            large[axis] = (axis, centres, small[axis].attrs)
        for name, variable in small.data_vars.items():
            large[name].attrs = variable.attrs
        large.to_netcdf(folder / file.name)
    return folder / file.name


def threads(folder: Path) -> None:
    """One field."""
    store = folder / "fields.nc"
    rows = []
    large = {key: enlarged(Path(file), folder) for key, file in inputs(RHINELAND).items()}
    for name, one_field in [
        ("paper", stationary(HUNDRED, 1, PUBLISHED_SCAN)),
        ("default", stationary(HUNDRED, 1, DEFAULT)),
        ("default, large", {**stationary(RHINELAND, 1, DEFAULT), "inputs": large}),
    ]:
        rows.append([name, *harness.two_threads(one_field, store, repeats=7)])
    print_table(["set-up", "1 thread, s", "2 threads, s", "speed-up"], rows)


def texture(folder: Path) -> None:
    store = folder / "fields.nc"
    runs: list[tuple[str, int, str, Experiment]] = [
        (CANCE, 10000, "default", DEFAULT),
        (CANCE, 500, "paper", {"preset": "paper"}),
        (CANCE, 500, "paper, unmapped", PUBLISHED_SCAN),
        (RHINELAND, 64, "default", DEFAULT),
        (BALEARICS, 5000, "default", DEFAULT),
    ]
    columns = []
    for rain, fields, _, options in runs:
        harness.run(stationary(rain, fields, options), store)
        files = inputs(rain)
        columns.append(rate_store(files["rain"], files["elevation"], store))
    header = [f"{Path(rain).parent}, {fields}, {name}" for rain, fields, name, _ in runs]
    rows = [[score, *(f"{column[score]:.3f}" for column in columns)] for score in columns[0]]
    print_table(["score", *header], rows)


def tail(folder: Path) -> None:
    """Twenty seasons of the Cance, from one."""
    store = folder / "fields.nc"
    files = inputs("fields-cance/rain.nc")
    wettest_mm = np.nanmean(read(files["rain"]), axis=(1, 2)).max()
    rows = []
    for kind in ["pareto", "record"]:
        options = {"tail": kind}
        harness.run(
            {"method": "ds-fields", "realizations": 20, "inputs": files, "options": options}, store
        )
        means_mm = np.nanmean(read(store), axis=(2, 3))
        ratios = means_mm / wettest_mm
        counts = [(abs(ratios - 1) < 0.02).sum(), (ratios >= 1.02).sum()]
        rows.append([kind, f"{means_mm.mean():.2f}", *counts, f"{ratios.max():.2f}"])
    print_table(["tail", "mean, mm", "days as the wettest", "wetter", "largest / wettest"], rows)


def interval_mismatch(members: Array, observed: Array) -> float:
    """The paper's B(0.05, 0.95): how often the band holds the observation, less 0.9."""
    low, high = np.quantile(members, [0.05, 0.95], axis=1)
    return float(((low <= observed) & (observed <= high)).mean() - 0.9)


def lag_one(series: Array) -> float:
    return float(np.corrcoef(series[1:], series[:-1])[0, 1])


def weather(folder: Path) -> None:
    store = folder / "fields.nc"
    record = read(inputs(BALEARICS)["rain"])
    land = ~np.isnan(record[0])
    trained, later = np.split(record[:, land], [TRAINING_DAYS])

    hindcast = by_weather(50)
    hindcast["period"] = {"start": "2008-01-01", "end": "2010-12-31"}
    hindcast["inputs"]["scenario"] = "record"
    harness.run(hindcast, store)
    wet = later.mean(axis=1) > WET_MM
    members, later = read(store)[wet][..., land], later[wet]
    mean_mismatch = interval_mismatch(members.mean(axis=2), later.mean(axis=1))
    area_mismatch = interval_mismatch((members > WET_MM).mean(2), (later > WET_MM).mean(1))

    harness.run(by_weather(20), store)
    members = read(store)[..., land]
    maps = np.corrcoef(members.mean(axis=(0, 1)), trained.mean(axis=0))[0, 1]
    persistence = np.mean([lag_one(series) for series in members.mean(axis=2).T])
    rows = [
        ["hindcast: B of the mean rain", f"{mean_mismatch:+.3f}"],
        ["hindcast: B of the wet area", f"{area_mismatch:+.3f}"],
        ["no scenario: mean, simulated / observed", f"{members.mean() / trained.mean():.3f}"],
        ["no scenario: correlation of the maps of mean rain", f"{maps:.3f}"],
        ["no scenario: lag-1 correlation of the areal mean", f"{persistence:.3f}"],
        ["the same, observed", f"{lag_one(trained.mean(axis=1)):.3f}"],
    ]
    print_table(["figure", "value"], rows)


def memory(folder: Path) -> None:
    store = folder / "fields.nc"
    rows = []
    for members, years in [(1, 2), (15, 2), (1, 30)]:
        experiment = {**by_weather(members), "period": {"start": "2001-01-01", "years": years}}
        rows.append([members, years, f"{harness.run(experiment, store).peak_mb:.0f}"])
    print_table(["members", "years", "peak memory, MB"], rows)


if __name__ == "__main__":
    harness.run_parts(speed, threads, texture, tail, weather, memory)
