#!/usr/bin/env python3
"""The figures of the method disaggregate.

benchmarks/disaggregate.py [quality] [fewer_gauges] [borrowed] [warming] [chain] [speed]
"""

import gzip
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import fine_score
import netCDF4
import numpy as np
import pandas as pd
from harness import Experiment, data_folder, print_table, run, run_parts

Array = Any
GROUPS = {
    "Hourly": ["de-bilt-1h", "boston-1h"],
    "5 or 10 minutes": ["goerlitz-5min", "swiss-10min", "portal-5min"],
    "Networks": ["holland-1h", "upper-main-1h"],
}
SCORES = ["wet share", "wet spell", "sd", "top 0.1 %", "lag-1", "midnight", "annual maxima"]
SCORES += ["diurnal", "cross-correlation", "copied", "warm bursts"]
DIFFERENCES = {"lag-1", "midnight", "cross-correlation"}
MEMBERS = 20


class Record:
    """A fine record, indexed by the starts of its steps, and the files that are made of it."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name, self.folder = name, folder
        self.file = data_folder() / f"fine/{name}.csv.gz"
        table = pd.read_csv(self.file, usecols=lambda column: column != "time")
        ends = pd.to_datetime(pd.read_csv(self.file, nrows=2).time)
        self.step = ends[1] - ends[0]
        table.index = pd.date_range(ends[0] - self.step, periods=len(table), freq=self.step)
        self.temperature = table.pop("temperature") if "temperature" in table else None
        self.rain = table

    def save(self, table: pd.DataFrame, suffix: str) -> Path:
        path = self.folder / f"{self.name}-{suffix}.csv"
        table.round(3).to_csv(path, index_label="date")
        return path

    def daily(self) -> Path:
        steps = pd.Timedelta("1D") // self.step
        return self.save(self.rain.resample("D").sum(min_count=steps), "daily")

    def weather(self, warming_k: float = 0) -> dict[str, Path]:
        if self.temperature is None:
            return {}
        days = self.temperature.resample("D").mean().to_frame()
        return {"weather": self.save(days + warming_k, "weather")}

    def fine(self, kept: Array) -> Path:
        """The rows of the steps that are kept; the others become gaps."""
        header, *lines = gzip.decompress(self.file.read_bytes()).splitlines(keepends=True)
        path = self.folder / f"{self.name}-fine.csv"
        path.write_bytes(header + b"".join(itertools.compress(lines, kept)))
        return path

    def windows(self) -> dict[str, int]:
        step_min = self.step // pd.Timedelta("1min")
        return {f"{m}min": m // step_min for m in fine_score.MINUTES if m % step_min == 0}


def members_of(store: Path) -> Iterator[pd.DataFrame]:
    with netCDF4.Dataset(store) as data:
        data.set_auto_mask(False)
        time, rain = data["time"], data["precipitation"]
        unit, origin = time.units.split(" since ")
        start = pd.Timestamp(origin) + pd.to_timedelta(int(time[0]), unit)
        starts = pd.date_range(start, periods=len(time), freq=f"{time.step_seconds}s")
        for member in range(rain.shape[1]):
            yield pd.DataFrame(rain[:, member], starts)


def experiment(inputs: dict[str, Any], members: int = MEMBERS, **keys: object) -> Experiment:
    return {"method": "disaggregate", "realizations": members, "inputs": inputs, **keys}


def cross_validate(record: Record, members: int = MEMBERS, gauges: int = 0) -> dict[str, float]:
    """Splits the odd years after the even ones and the reverse, and joins the halves."""
    inputs: dict[str, Any] = {"rain": record.daily(), **record.weather()}
    stores = [record.folder / "even.nc", record.folder / "odd.nc"]
    for parity, store in enumerate(stores):
        fine = record.fine(record.rain.index.year % 2 != parity)
        inputs["fine"] = {"path": fine, "column": list(record.rain)[: gauges or None]}
        run(experiment(inputs, members), store)
    is_odd = (record.rain.index.year % 2 == 1)[:, None]
    joined = (
        pd.DataFrame(np.where(is_odd, odd, even), even.index)
        for even, odd in zip(*map(members_of, stores), strict=True)
    )
    return fine_score.score(record.rain, joined, record.temperature)


def cells(errors: dict[str, float]) -> list[str]:
    def cell(name: str) -> str:
        return f"{errors[name]:.3f}" if name in DIFFERENCES else f"{100 * errors[name]:.1f}"

    return [cell(name) if name in errors else "" for name in SCORES]


def quality(folder: Path) -> None:
    rows, lost_mm = [], 0.0
    for group, names in GROUPS.items():
        scores = pd.DataFrame([cross_validate(Record(name, folder)) for name in names], names)
        rows += [[name, *cells(one.dropna().to_dict())] for name, one in scores.iterrows()]
        rows.append([f"**{group}**", *cells(scores.abs().mean().to_dict())])
        lost_mm = max(lost_mm, scores["conservation mm"].max())
    print_table(["Record", *SCORES], rows)
    print(f"The largest error of a daily total is {lost_mm:.1g} mm.\n")


def fewer_gauges(folder: Path) -> None:
    rows = []
    for name, gauges in itertools.product(GROUPS["Networks"], [1, 3]):
        rows.append([f"{name}, {gauges}", *cells(cross_validate(Record(name, folder), 5, gauges))])
    print_table(["Record, fine gauges", *SCORES], rows)


def annual_maxima(rain: pd.DataFrame, window: int) -> Array:
    """Of the first gauge."""
    sums = np.nancumsum(rain.iloc[:, 0].to_numpy(), dtype=float)
    starts = pd.date_range(rain.index[0], rain.index[-1], freq="YS")
    return np.maximum.reduceat(sums[window:] - sums[:-window], rain.index.searchsorted(starts))


def gumbel_depth(maxima: Array, years: float) -> float:
    """By L-moments."""
    ranks = np.linspace(-1, 1, len(maxima))
    scale = np.mean(np.sort(maxima) * ranks) / np.log(2)
    return maxima.mean() + scale * (-np.log(-np.log(1 - 1 / years)) - np.euler_gamma)


def design_table(record: Record) -> Path:
    rows = [
        (duration, years, gumbel_depth(annual_maxima(record.rain, window), years))
        for (duration, window), years in itertools.product(record.windows().items(), [2, 5, 10, 50])
    ]
    path = record.folder / "idf.csv"
    pd.DataFrame(rows, columns=["duration", "years", "depth_mm"]).to_csv(path, index=False)
    return path


def borrowed(folder: Path) -> None:
    """The worst error of the mean annual maxima, without and with the site's true table."""
    pairs = [
        ("de-bilt-1h", "boston-1h"),
        ("boston-1h", "de-bilt-1h"),
        ("swiss-10min", "goerlitz-5min"),
        ("goerlitz-5min", "portal-5min"),
        ("portal-5min", "goerlitz-5min"),
    ]
    rows = []
    for site, lender in pairs:
        record = Record(site, folder)
        fine = {"path": data_folder() / f"fine/{lender}.csv.gz", "column": "rain_mm"}
        inputs: dict[str, Any] = {"rain": record.daily(), "fine": fine}
        row = [site, lender]
        tables: list[dict[str, Any]] = [{}, {"idf": design_table(record)}]
        for table in tables:
            step = f"{record.step.seconds}s"
            run(experiment(inputs | table, 10, step=step), folder / "a.nc")
            errors = fine_score.score(record.rain, members_of(folder / "a.nc"))
            row.append(f"{100 * errors['annual maxima']:+.1f} ({100 * errors['wet share']:+.0f})")
        rows.append(row)
    print_table(["Site", "Fine gauge", "Maxima (wet share), %", "With the table"], rows)


def warming(folder: Path) -> None:
    """The same days of rain, moved 28 years on into a warmer climate."""
    record = Record("de-bilt-1h", folder)
    days = pd.read_csv(record.daily(), index_col=0, parse_dates=True)
    weather = pd.read_csv(record.weather()["weather"], index_col=0, parse_dates=True)
    later = pd.Timedelta(days=10227)
    rain = record.save(days.set_index(days.index + later), "later")
    rows = []
    for warming_k in [0, 2, 4]:
        both = pd.concat([weather, weather.set_index(weather.index + later) + warming_k])
        fine = {"path": record.file, "column": "rain_mm"}
        inputs = {"rain": rain, "fine": fine, "weather": record.save(both, "both")}
        run(experiment(inputs), folder / "a.nc")
        maxima = [annual_maxima(member, 1) for member in members_of(folder / "a.nc")]
        rows.append([warming_k, f"{np.mean(maxima):.1f}"])
    print_table(["Warming, K", "Mean annual maximum of 1 h, mm"], rows)


def chain(folder: Path) -> None:
    """A daily gauge, ds-series, and a fine gauge: the 10-year depths beside the record's own."""
    rows = []
    for site, lender, has_table in [
        ("goerlitz-5min", "goerlitz-5min", False),
        ("swiss-10min", "swiss-10min", False),
        ("swiss-10min", "goerlitz-5min", True),
    ]:
        record = Record(site, folder)
        inputs = {"fine": data_folder() / f"fine/{lender}.csv.gz"}
        inputs |= {"idf": design_table(record)} if has_table else {}
        study = {
            "method": "ds-series",
            "realizations": 10,
            "period": {"start": "2031-01-01", "years": 20},
            "inputs": {"rain": record.daily()},
            "then": [{"method": "disaggregate", "step": "10min", "inputs": inputs}],
        }
        run(study, folder / "a.nc")
        minutes = [10, 30, 60, 180, 720]
        maxima = [[annual_maxima(m, d // 10) for d in minutes] for m in members_of(folder / "a.nc")]
        row = [site, lender + (", with the table" if has_table else "")]
        for duration, simulated in zip(minutes, np.concatenate(maxima, axis=1), strict=True):
            observed = annual_maxima(record.rain, record.windows()[f"{duration}min"])
            row.append(f"{gumbel_depth(simulated, 10):.1f} ({gumbel_depth(observed, 10):.1f})")
        rows.append(row)
    print_table(["Site", "Fine gauge", "10 min", "30 min", "1 h", "3 h", "12 h"], rows)


def speed(folder: Path) -> None:
    """CPU time of the whole command on centuries of ds-series, reading and writing included."""
    rows = []
    for name in ["de-bilt-1h", "goerlitz-5min"]:
        record = Record(name, folder)
        fine = {"path": record.fine(itertools.repeat(True)), "column": "rain_mm"}
        for members, years in [(1, 100), (10, 100), (1, 500)]:
            daily = {
                "method": "ds-series",
                "realizations": members,
                "options": {"calibrate": False},
            }
            daily |= {"period": {"start": "2031-01-01", "years": years}}
            run(daily | {"inputs": {"rain": record.daily()}}, folder / "daily.nc")
            split = experiment({"rain": folder / "daily.nc", "fine": fine}, members)
            timing = run(split, folder / "a.nc")
            century_s = timing.cpu_s / (members * years / 100)
            rows.append([name, f"{members} x {years}", f"{century_s:.2f}", f"{timing.peak_mb:.0f}"])
    print_table(["Fine gauge", "Members x years", "CPU s a century", "Peak MB"], rows)


if __name__ == "__main__":
    run_parts(quality, fewer_gauges, borrowed, warming, chain, speed)
