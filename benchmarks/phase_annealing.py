"""Prints the figures of phase-annealing in docs/measurements.md.

Usage: phase_annealing.py [speed] [national] [fidelity] [events] [archive] [wind]; all by default.
"""

import runpy
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from harness import (
    BIN,
    ROOT,
    Experiment,
    data_folder,
    estimated_s,
    measure,
    print_table,
    run,
    run_parts,
    scratch,
    two_threads,
)
from scipy import special, stats
from scores import Array, covered, crps, geometric_mean, inverse_distance

MEMBERS = 39
RIVALS = ["raw radar", "mean-field bias", "inverse distance", "external drift"]
STORMS = runpy.run_path(str(ROOT / "configs/data/make_phase_annealing.py"))


def merging(folder: Path, members: int, **options: object) -> Experiment:
    tables = ["gauges"] if (folder / "gauges.csv").exists() else ["rain", "stations"]
    inputs = {"radar": folder / "radar.nc", **{name: folder / f"{name}.csv" for name in tables}}
    return {
        "method": "phase-annealing",
        "realizations": members,
        "inputs": inputs,
        "options": {"cross_validation": False, **options},
    }


def merged(experiment: Experiment) -> tuple[xr.Dataset, xr.Dataset]:
    """The root and the observed group of the store."""
    with scratch() as folder:
        run(experiment, store := folder / "out.nc")
        return xr.load_dataset(store), xr.load_dataset(store, group="observed")


def at_gauges(field: xr.DataArray, observed: xr.Dataset) -> xr.DataArray:
    x, y = (xr.DataArray(observed[f"observed_{name}"].values, dims="gauge") for name in "xy")
    return field.sel(x=x, y=y, method="nearest")


def real_events() -> dict[str, Path]:
    folders = sorted(data_folder().glob("merge-*/event-*"))
    return {f"{path.parent.name[6:].title()} {path.name[6:]}": path for path in folders}


def external_drift(
    xy: Array, radar: Array, rain: Array, used: Array, scale: float, nugget: float
) -> Array:
    """Kriging with the radar as drift and an exponential covariance, at all gauges of a step."""
    covariance = np.exp(-np.linalg.norm(xy[used, None] - xy, axis=-1) / scale)
    drift = np.stack([np.ones(len(xy)), radar])
    among = covariance[:, used] + nugget * np.eye(used.sum())
    system = np.block([[among, drift[:, used].T], [drift[:, used], np.zeros((2, 2))]])
    dual = np.linalg.lstsq(system, np.r_[rain[used], 0, 0], rcond=1e-10)[0]
    return np.maximum(dual @ np.vstack([covariance, drift]), 0)


@dataclass
class LeftOut:
    """Estimates at gauges that were withheld; `rain` is (time, gauge)."""

    rain: Array
    members: Array
    rivals: Array
    """Along the last axis: three rivals, then external drift with each of several covariances."""

    def score(self) -> tuple[float, Array, float]:
        """CRPS, each rival's mean absolute error, and coverage. External drift gets the
        covariance that turns out best, which flatters it."""
        errors = np.abs(self.rivals - self.rain[..., None]).mean(axis=(0, 1))
        return (
            crps(self.members, self.rain).mean(),
            np.r_[errors[:3], errors[3:].min()],
            covered(self.members, self.rain).mean(),
        )

    def mapped(self, change: Callable[[Array], Array]) -> "LeftOut":
        return LeftOut(change(self.rain), change(self.members), change(self.rivals))


def rivals_at_step(xy: Array, radar: Array, rain: Array, used: Array) -> Array:
    bias = rain[used].sum() / radar[used].sum() if radar[used].sum() > 0 else 1
    covariances = product([5e3, 15e3, 50e3], [0, 0.2])
    kriged = [external_drift(xy, radar, rain, used, *covariance) for covariance in covariances]
    return np.stack([radar, bias * radar, inverse_distance(xy[used], rain[used], xy), *kriged], -1)


def leave_one_out(folder: Path, **options: object) -> LeftOut:
    """Withholds each gauge in turn, with any other in its cell."""
    store, observed = merged(merging(folder, 1))
    radar, rain = at_gauges(store.radar, observed), observed.precipitation.values
    xy = np.c_[observed.observed_x, observed.observed_y]
    cells = np.unique(np.c_[radar.x, radar.y], axis=0, return_inverse=True)[1].ravel()
    result = LeftOut(rain, np.zeros((*rain.shape, MEMBERS)), np.zeros((*rain.shape, 9)))
    for cell in range(cells.max() + 1):
        out = cells == cell
        withhold = [str(name) for name in observed.station_id.values[out]]
        store, _ = merged({**merging(folder, MEMBERS), "withhold": withhold, "options": options})
        members = at_gauges(store.precipitation, observed).transpose("time", "gauge", ...)
        result.members[:, out] = members.values[:, out]
        for step in range(len(rain)):
            result.rivals[step, out] = rivals_at_step(xy, radar.values[step], rain[step], ~out)[out]
    return result


def percent(share: float) -> str:
    return f"{100 * share:.0f} %"


def print_scores(cases: dict[str, LeftOut]) -> None:
    rows = []
    for name, case in cases.items():
        score, errors, coverage = case.score()
        rows.append(
            [name, case.rain.size, *(f"{e:.2f}" for e in [score, *errors]), percent(coverage)]
        )
    print_table(["mm", "cases", "CRPS", *RIVALS, "covered"], rows)


def events(_scratch: Path) -> None:
    rows = []
    choices: list[dict[str, Any]] = [{}, {"wind": "expected-realization"}, {"tolerance": 0.05}]
    for options in choices:
        cases = {name: leave_one_out(path, **options) for name, path in real_events().items()}
        if not options:
            print_scores(cases)
        scores, errors, coverages = zip(*(case.score() for case in cases.values()), strict=True)
        gains = [1 - geometric_mean(np.array(scores) / rival) for rival in np.transpose(errors)]
        coverage = np.average(coverages, weights=[case.rain.size for case in cases.values()])
        rows.append([options or "default", *map(percent, [*gains, float(coverage)])])
    print_table(["gain over", *RIVALS, "covered"], rows)


def archive(_scratch: Path) -> None:
    folder = data_folder() / "merge-gothenburg/archive"
    hours = leave_one_out(folder)
    is_wet = hours.rain.max(axis=1) > 0
    cases = {
        "hours with a wet gauge": hours.mapped(lambda values: values[is_wet]),
        "eight-day totals": hours.mapped(lambda values: values.sum(axis=0, keepdims=True)),
    }
    print_scores(cases)
    print_table(
        ["gain over", *RIVALS],
        [[name, *map(percent, 1 - c.score()[0] / c.score()[1])] for name, c in cases.items()],
    )
    rows = []
    for persistence in [24, 6, 0]:
        store, observed = merged(merging(folder, 20, persistence=persistence))
        rain = store.precipitation.values
        errors = (rain - rain.mean(axis=1, keepdims=True)).reshape(len(rain), -1)
        errors = errors / np.maximum(errors.std(axis=1, keepdims=True), 1e-9)
        is_rainy = rain.mean(axis=(1, 2, 3)) > 0.3
        row = [str(persistence)]
        for lag in [1, 3, 6, 24]:
            both = is_rainy[lag:] & is_rainy[:-lag]
            row.append(f"{(errors[lag:][both] * errors[:-lag][both]).mean():.2f}")
        totals = rain.sum(axis=0)
        rows.append(
            [
                *row,
                f"{totals.std(axis=0).mean():.1f}",
                f"{totals.mean(axis=(1, 2)).std():.1f}",
                f"{np.median(totals.max(axis=(1, 2))):.0f}",
            ]
        )
    spreads = [
        "sd of a cell's total, mm",
        "sd of the grid's total, mm",
        "median member's largest total, mm",
    ]
    print_table(["persistence", "1 h", "3 h", "6 h", "24 h", *spreads], rows)
    print(f"the radar's largest total: {store.radar.sum('time').max():.0f} mm")
    print(
        f"members / radar over the grid: {totals.mean() / store.radar.sum('time').mean():.2f}; "
        f"gauges / radar at the gauges: "
        f"{observed.precipitation.sum() / at_gauges(store.radar, observed).sum():.2f}\n"
    )


def lag_one_variogram(fields: Array) -> float:
    """Of the normal scores of each field, over pairs of cells that are wet."""
    ranks = stats.rankdata(fields.reshape(len(fields), -1), axis=1).reshape(fields.shape)
    scores = np.where(fields > 0.1, special.ndtri((ranks - 0.5) / fields[0].size), np.nan)
    return float(sum(np.nanmean(np.diff(scores, axis=axis) ** 2) for axis in (1, 2)) / 4)


def fidelity(_scratch: Path) -> None:
    rows = []
    for name, folder in real_events().items():
        row = [name]
        for tolerance in ["auto", 0.05]:
            store, _ = merged(merging(folder, 100, tolerance=tolerance))
            ratio = lag_one_variogram(store.precipitation.values[0]) / lag_one_variogram(
                store.radar.values
            )
            row += [percent(float((store.objective <= store.tolerance).mean())), f"{ratio:.2f}"]
        rows.append(row)
    print_table(["event", "reached", "variogram", "reached at 0.05", "variogram at 0.05"], rows)


def write_storm(folder: Path, side: int, gauges: int, seed: int, drift: tuple[int, int]) -> None:
    STORMS["make_storm"](side, gauges, seed, drift).write(
        folder / "radar.nc", folder / "gauges.csv"
    )


def speed(folder: Path) -> None:
    print(measure([BIN / "phase-annealing-trials"]).stdout)
    strict = {"tolerance": 0.05}
    cases: list[tuple[int, int, dict[str, Any]]] = [
        (39, 300, {}),
        (39, 100, strict),
        (39, 100, {**strict, "asymmetry_weight": 0.5}),
        (39, 3, {"preset": "paper", "asymmetry_weight": 0}),
        (39, 3, {"preset": "paper"}),
        (256, 20, {}),
        (256, 4, strict),
    ]
    rows = []
    for side, members, options in cases:
        write_storm(folder, side, 12, 1, (0, 0))
        fit_s, all_s = (
            run(merging(folder, count, **options), folder / "out.nc").cpu_s
            for count in (0, members)
        )
        store = xr.load_dataset(folder / "out.nc")
        reached = percent(float((store.objective <= store.tolerance).mean()))
        seconds = [f"{fit_s:.2f}", f"{(all_s - fit_s) / members:.2g}"]
        rows.append([f"{side} x {side}", options or "default", *seconds, reached])
    print_table(["grid", "options", "s to start and fit", "s a member", "reached"], rows)


def write_composite(folder: Path, side: int, gauges: int) -> Array:
    """Fronts and showers, under a radar that reads half at the west edge and double at the east
    edge, with a smooth error of 30 % and a drift of one cell. Returns the true rain."""
    random = np.random.default_rng(1)
    torus = side + side // 2
    lags = np.minimum(np.arange(torus), torus - np.arange(torus))

    def gaussian(range_km: float) -> Array:
        power = np.fft.rfft2(np.exp(-np.hypot(lags[:, None], lags) / range_km)).real
        noise = np.fft.rfft2(random.standard_normal((torus, torus)))
        return np.fft.irfft2(np.sqrt(np.maximum(power, 0)) * noise)[:side, :side]

    truth: Array = 3 * np.maximum(0.8 * gaussian(150) + 0.6 * gaussian(15) + 0.3, 0) ** 1.5
    error = np.exp(np.linspace(-0.7, 0.7, side) + 0.3 * gaussian(10))
    radar = np.roll(truth, (1, -1), (0, 1)) * error
    cells = np.divmod(random.choice(side * side, gauges, replace=False), side)
    STORMS["Storm"](truth, radar.round(2), *cells).write(folder / "radar.nc", folder / "gauges.csv")
    return truth


def national(folder: Path) -> None:
    """900 x 900 cells. Times are those of a whole run of one member."""
    store = folder / "out.nc"
    rows = []
    for gauges in [300, 2000, 1000]:
        truth = write_composite(folder, 900, gauges)
        one = run(merging(folder, 1), store)
        seconds = [f"{one.cpu_s:.1f}", f"{estimated_s(store):.1f}"]
        ratio = two_threads(merging(folder, 1), store, repeats=10)[-1]
        rows.append([gauges, *seconds, f"{one.peak_mb:.0f}", ratio])
    print_table(["gauges", "CPU s", "estimate, s", "peak memory, MB", "two threads"], rows)
    rows = []
    for regional_gauges in [30, 0]:
        merge, _ = merged(merging(folder, 6, regional_gauges=regional_gauges))
        members = np.moveaxis(merge.precipitation.values[0], 0, -1)
        gain = 1 - crps(members, truth).mean() / np.abs(merge.radar.values[0] - truth).mean()
        fifths = zip(np.split(members, 5, axis=1), np.split(truth, 5, axis=1), strict=True)
        ratios = ", ".join(f"{made.mean() / true.mean():.2f}" for made, true in fifths)
        rows.append([regional_gauges, percent(gain), ratios])
    print_table(["regional_gauges", "gain over raw radar", "rain / truth, west to east"], rows)


def best_shift_km(store: xr.Dataset, merit: xr.DataArray) -> Array:
    best = int(np.nanargmax(merit.values))
    return np.array([store.wind_shift_x[best], store.wind_shift_y[best]]) / 1000


def wind(folder: Path) -> None:
    rows: list[list[object]] = []
    for gauges in [12, 30]:
        misses_km = []
        for seed in range(20):
            write_storm(folder, 39, gauges, seed, (3, -2))
            store, _ = merged(merging(folder, 1, wind="expected-field"))
            misses_km.append(
                np.linalg.norm(best_shift_km(store, store.wind_shift_weight[0]) - [3, -2])
            )
        rows.append([gauges, *((np.array(misses_km) < limit).sum() for limit in (0.1, 1.5))])
    print_table(["gauges", "exact, of 20 storms", "within a cell"], rows)
    folders = {name: path for name, path in real_events().items() if "Gothenburg" in name}
    rows = []
    for name, real in {**folders, "archive": data_folder() / "merge-gothenburg/archive"}.items():
        store, _ = merged(merging(real, 1, wind="expected-field", max_shift=10000))
        correlations = store.wind_shift_rank_correlation.mean("time")
        east, north = best_shift_km(store, correlations)
        rows.append(
            [
                name,
                f"{east:.0f}, {north:.0f}",
                f"{correlations[0]:.2f}",
                f"{correlations.max():.2f}",
            ]
        )
    print_table(["", "best shift, km east, north", "rank correlation without", "with it"], rows)


if __name__ == "__main__":
    run_parts(speed, national, fidelity, events, archive, wind)
