"""Prints the figures of docs/methods/neyman-scott.md.

Usage: neyman_scott.py [speed] [sizes] [quality] [withheld] [floods]; all of them by default.
"""

import json
from pathlib import Path
from typing import Any, TypeAlias

import netCDF4
import numpy as np
import pandas as pd
from harness import (
    Experiment,
    Timing,
    data_folder,
    estimated_s,
    print_table,
    run,
    run_parts,
)
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
HOURLY_GAUGES = ("kronach", "neuhaus")
DAILY = ("mean", "dry", "variance", "skewness", "autocorrelation", "cross-correlation")
TABLE_3 = (
    "mean_1d",
    "dry_1d",
    "variance_1d",
    "autocorrelation_1d",
    "skewness_1d",
    "cross_correlation_1d",
    "dry_1h",
    "variance_1h",
)
MODELS = {
    "STNSRP, paper": {"preset": "paper", "variant": "stnsrp"},
    "NSAR, paper": {"preset": "paper"},
    "NSAR, default": {},
}


def network(name: str, hourly: bool = False, **keys: object) -> Experiment:
    folder = data_folder() / f"network-{name}"
    inputs: dict[str, Any] = {"rain": folder / "daily.csv", "stations": folder / "stations.csv"}
    if hourly:
        inputs["hourly"] = {"stations": {g: hourly_file(g) for g in HOURLY_GAUGES}}
    return {"method": "neyman-scott", "realizations": 0, "step": "1d", "inputs": inputs, **keys}


def hourly_file(gauge: str) -> Path:
    return data_folder() / f"hourly/{gauge}.csv"


def from_model(model: Path, years: int, **keys: object) -> Experiment:
    period = {"start": "2001-01-01", "years": years}
    return {"method": "neyman-scott", "model": model, "realizations": 1, "period": period, **keys}


def read(store: Path, variable: str = "precipitation") -> Array:
    with netCDF4.Dataset(store) as dataset:
        dataset.set_auto_mask(False)
        return dataset[variable][:]


def speed(folder: Path) -> None:
    def best(experiment: Experiment, name: str = "out", repeats: int = 3) -> Timing:
        timings = [run(experiment, folder / f"{name}.nc") for _ in range(repeats)]
        return min(timings, key=lambda timing: timing.cpu_s)

    storms = {"lambda": 0.01, "beta": 0.1, "eta": 1, "nu": 1, "intensity_mean": 1}
    start_up_s = best({"method": "neyman-scott", "realizations": 0, "parameters": storms}).cpu_s
    site = {"method": "neyman-scott", "realizations": 0, "inputs": {"rain": hourly_file("kronach")}}
    main = folder / "main.nc"
    grid = {"x0": 620e3, "y0": 5510e3, "dx": 1000, "nx": 100, "ny": 100}
    catchments = {"catchments": data_folder() / "network-upper-main/catchments.shp"}
    timings = {
        "Fit, one hourly gauge (Kronach)": best(site, "site"),
        "Fit, upper Main, 15 gauges": best(network("upper-main", hourly=True), "main", 2),
        "Fit, Front Range, 64 gauges": best(network("front-range"), repeats=1),
        "1,000 hourly years at one site": best(from_model(folder / "site.nc", 1000)),
        "100 hourly years at 15 gauges": best(from_model(main, 100)),
        "2 hourly years on 100 x 100 cells": best(from_model(main, 2, grid=grid), repeats=2),
        "10,000 hourly years over 3 catchments": best(
            from_model(main, 10000, inputs=catchments, crs="EPSG:32632"), repeats=1
        ),
    }
    rows = [(k, f"{t.cpu_s - start_up_s:.2f}", f"{t.peak_mb:.0f}") for k, t in timings.items()]
    print_table(["Run", "CPU seconds", "Peak MB"], rows)
    grid_s = timings["2 hourly years on 100 x 100 cells"].cpu_s - start_up_s
    print(f"Start-up {start_up_s:.2f} s; {17520e4 / grid_s:.2g} cell-steps a second.\n")


def invented_network(folder: Path, gauges: int, side_km: float) -> dict[str, Path]:
    """Fifteen years of days at random places in a square, made by the model itself."""
    xy = np.random.default_rng(gauges).uniform(0, 1000 * side_km, (gauges, 2))
    ids = pd.Index([f"g{i}" for i in range(gauges)], name="id")
    inputs = {"rain": folder / "daily.csv", "stations": folder / "stations.csv"}
    pd.DataFrame(xy, ids, ["x", "y"]).to_csv(inputs["stations"])
    storms = {"lambda": 0.01, "beta": 0.05, "eta": 1, "intensity_mean": 1}
    truth = {
        "method": "neyman-scott",
        "realizations": 1,
        "period": {"start": "2001-01-01", "years": 15},
        "step": "1d",
        "inputs": {"stations": inputs["stations"]},
        "parameters": {**storms, "rho": 0.002, "gamma": 0.04},
    }
    run(truth, folder / "truth.nc")
    days = pd.date_range("2001-01-01", "2015-12-31", name="date")
    rain_mm = read(folder / "truth.nc")[:, 0].astype(float).round(1)
    pd.DataFrame(rain_mm, days, ids).to_csv(inputs["rain"])
    return inputs


def square_catchments(file: Path, side: int) -> Path:
    """side x side of them, each 1 km wide."""
    ring = 1000 * np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    features = [
        {
            "type": "Feature",
            "properties": {"name": f"c{x}-{y}"},
            "geometry": {
                "type": "Polygon",
                "coordinates": [(ring + [1000 * x, 1000 * y]).tolist()],
            },
        }
        for x, y in np.ndindex(side, side)
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32632"}}
    file.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return file


def sizes(folder: Path) -> None:
    """The time of large runs beside what `check` expects."""
    catchments = {"catchments": square_catchments(folder / "squares.geojson", 100)}
    cases: list[tuple[str, int, float, int, dict[str, Path]]] = [
        ("Fit, 15 gauges", 15, 100, 0, {}),
        ("Fit, 150 gauges", 150, 100, 0, {}),
        ("Fit, 500 gauges", 500, 100, 0, {}),
        ("200 daily years, 6 gauges over 1,000 km", 6, 1000, 200, {}),
        ("5 daily years, 10,000 catchments", 6, 100, 5, catchments),
    ]
    rows = []
    for label, gauges, side_km, years, further in cases:
        experiment = {
            "method": "neyman-scott",
            "realizations": min(years, 1),
            "period": {"start": "2001-01-01", "years": max(years, 1)},
            "step": "1d",
            "crs": "EPSG:32632",
            "inputs": invented_network(folder, gauges, side_km) | further,
        }
        cpu_s = run(experiment, folder / "out.nc").cpu_s
        expected_s = estimated_s(folder / "out.nc")
        rows.append([label, f"{cpu_s:.1f}", f"{expected_s:.1f}"])
    print_table(["Run", "CPU seconds", "Estimate"], rows)


def daily_statistics(rain: Array, months: Array) -> Array:
    """By statistic and month, each an array over the gauges or their pairs."""
    result = np.empty((len(DAILY), 12), object)
    for month in range(12):
        days = np.flatnonzero(months == month)
        today = pd.DataFrame(rain[days].astype(float))
        tomorrow = pd.DataFrame(rain[days[days + 1 < len(rain)] + 1].astype(float))
        values = [
            today.mean(),
            (today < 0.2 - 1e-6).sum() / today.count(),
            today.var(),
            today.skew(),
            today.corrwith(tomorrow),
            today.corr().to_numpy()[np.triu_indices(rain.shape[1], 1)],
        ]
        for row, value in enumerate(values):
            result[row, month] = np.asarray(value)
    return result


def months_of(dates: Array) -> Array:
    return dates.astype("datetime64[M]").astype(int) % 12


def root_mean_square(errors: list[Array]) -> str:
    flat = np.concatenate([error.ravel() for error in errors])
    return f"{np.sqrt(np.nanmean(flat**2)):#.3g}" if np.isfinite(flat).any() else "-"


def quality(folder: Path) -> None:
    rows = []
    for name, hourly, years in (
        ("upper-main", False, 4000),
        ("upper-main", True, 4000),
        ("sierra-nevada", False, 1000),
        ("front-range", False, 500),
    ):
        period = {"start": "2001-01-01", "years": years}
        experiment = network(name, hourly, realizations=1, period=period)
        run(experiment, folder / "out.nc")
        rain = read(folder / "out.nc")[:, 0]
        record = pd.read_csv(experiment["inputs"]["rain"], index_col=0, parse_dates=True)
        dates = np.datetime64("2001-01-01") + np.arange(len(rain))
        errors = daily_statistics(rain, months_of(dates)) - daily_statistics(
            record.to_numpy(), months_of(record.index.to_numpy())
        )
        label = name + (", with hourly gauges" if hourly else "")
        rows.append([label, years, *(root_mean_square(list(row)) for row in errors)])
    print_table(["Network", "Years", *DAILY], rows)


def fold_errors(store: Path) -> dict[tuple[str, bool, str], Array]:
    """By model or reference, by whether the gauges were withheld, and by statistic."""
    out = read(store, "observed/withheld").astype(bool)
    errors = {}
    for prefix, groups in (("", out), ("pair_", out | out[:, None])):
        fitted, target = (read(store, f"model/{prefix}{part}") for part in ("fitted", "target"))
        for row, name in enumerate(read(store, f"model/{prefix}statistic_name")):
            known = target[row][:, ~groups]
            count = np.maximum(np.isfinite(known).sum(axis=1), 1)
            reference = (np.nansum(known, axis=1) / count)[:, None]
            for is_out in (False, True):
                wanted = target[row][:, groups == is_out]
                errors["model", is_out, name] = fitted[row][:, groups == is_out] - wanted
                errors["Reference", is_out, name] = reference - wanted
    return errors


def withheld(folder: Path) -> None:
    for name in ("upper-main", "front-range", "sierra-nevada"):
        ids = list(pd.read_csv(network(name)["inputs"]["stations"], dtype=str)["id"])
        folds: dict[str, list[dict[tuple[str, bool, str], Array]]] = {}
        for model, options in MODELS.items():
            for fold in range(3):
                experiment = network(name, name == "upper-main", options=options)
                run({**experiment, "withhold": ids[fold::3]}, folder / "out.nc")
                folds.setdefault(model, []).append(fold_errors(folder / "out.nc"))
        rows = []
        for is_out in (False, True):
            for model in ("Reference", *MODELS):
                kind = "model" if model in MODELS else model
                errors = folds.get(model, folds["NSAR, default"])
                scores = [root_mean_square([e[kind, is_out, s] for e in errors]) for s in TABLE_3]
                rows.append([model, "withheld" if is_out else "fitted", *scores])
        print_table([name, "Gauges", *TABLE_3], rows)


def median_annual_maximum(hourly_mm: Array, years: Array, hours: int) -> float:
    """Over sliding windows; a missing hour counts as dry."""
    totals = np.cumsum(np.nan_to_num(hourly_mm), dtype=float)
    sums = totals[hours:] - totals[:-hours]
    starts = np.searchsorted(years[hours:], np.arange(years[0], years[-1] + 1))
    return float(np.median(np.maximum.reduceat(sums, starts)))


def floods(folder: Path) -> None:
    rows = []
    stations = pd.read_csv(network("upper-main")["inputs"]["stations"], index_col=0)
    run(network("upper-main", hourly=True), folder / "main.nc")
    for gauge in HOURLY_GAUGES:
        record = pd.read_csv(hourly_file(gauge), index_col=0, parse_dates=True)["rain_mm"]
        record.index -= pd.Timedelta("1h")
        first = record.index[0].year + (record.index[0].dayofyear > 1)
        record = record[record.index.year >= first]
        years = record.index.year.to_numpy()
        stations.loc[[gauge]].to_csv(folder / "target.csv")
        period = {"start": f"{first}-01-01", "end": f"{years[-1]}-12-31"}
        common = {"method": "neyman-scott", "realizations": 400, "period": period}
        fits: dict[str, Experiment] = {
            "network": {"model": folder / "main.nc", "inputs": {"targets": folder / "target.csv"}},
            "gauge alone": {"inputs": {"rain": hourly_file(gauge)}},
        }
        for fit, keys in fits.items():
            run({**common, **keys}, folder / "out.nc")
            members = read(folder / "out.nc")[: len(years), :, 0].T.copy()
            cells = []
            for hours in (1, 24, 72):
                medians = [median_annual_maximum(member, years, hours) for member in members]
                low, high = (np.percentile(medians, level) for level in (5, 95))
                observed = median_annual_maximum(record.to_numpy(), years, hours)
                cells.append(f"{observed:.1f} ({low:.1f} to {high:.1f})")
            rows.append([gauge, fit, *cells])
    print_table(["Gauge", "Fitted to", "1 h", "24 h", "72 h"], rows)


if __name__ == "__main__":
    run_parts(speed, sizes, quality, withheld, floods)
