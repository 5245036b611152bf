#!/usr/bin/env python3
"""The figures of ds-series and of the weather in docs/measurements.md.

benchmarks/ds_series.py [speed] [length] [costs] [threads] [quality] [others] [networks] [weather]
"""

from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import series_score
import weather_score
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
)
from series_score import Array

RECORDS = ["de-bilt", "fulda", "lihue", "san-diego", "fort-collins"]
MEMBERS = 100
SYNTHETIC = ROOT / "configs/data/synthetic-gauge.csv"


def experiment(record: Path, preset: str = "default", members: int = MEMBERS) -> Experiment:
    inputs = {"rain": record}
    return {
        "method": "ds-series",
        "realizations": members,
        "inputs": inputs,
        "options": {"preset": preset},
    }


def speed(folder: Path) -> None:
    """CPU time of the whole command, calibration and writing included, beside the plain scan."""
    rows = []
    for name in RECORDS:
        record = data_folder() / f"daily/{name}.csv"
        plain_s = float(measure([BIN / "plain-ds", "series", record, "1"]).stdout)
        row = [name, f"{plain_s:.2f}"]
        for preset, members in [("paper", 20), ("default", MEMBERS)]:
            member_s = run(experiment(record, preset, members), folder / "a.nc").cpu_s / members
            row.append(f"{member_s:.3f} ({plain_s / member_s:.0f} times)")
        rows.append(row)
    print_table(["Record", "Plain scan, s", "`preset: paper`, s", "Default, s"], rows)


def long_member(years: int) -> Experiment:
    period = {"start": "2031-01-01", "years": years}
    return experiment(SYNTHETIC, members=1) | {"period": period, "options": {"calibrate": False}}


def length(folder: Path) -> None:
    rows = []
    for years in [1000, 10000, 30000]:
        timing = run(long_member(years), folder / "a.nc")
        rows.append([f"{years:,}", f"{timing.cpu_s:.1f}", f"{timing.peak_mb:.0f}"])
    print_table(["Years in one member", "CPU, s", "Memory, MB"], rows)


def threads(folder: Path) -> None:
    one, two = (run(long_member(20000), folder / "a.nc", threads=n).wall_s for n in (1, 2))
    print_table(
        ["One member of 20,000 years", "One thread, s", "Two, s", "Ratio"],
        [["", f"{one:.2f}", f"{two:.2f}", f"{one / two:.2f}"]],
    )


def costs(folder: Path) -> None:
    """Fifty centuries with one thing added at a time, beside what `check` expects."""
    data = data_folder()
    gauge = pd.read_csv(data / "daily/de-bilt.csv", index_col=0, parse_dates=True)
    gauge[gauge.index.dayofweek < 5].to_csv(folder / "weekdays.csv")
    network = {"rain": data / "network-upper-main/daily.csv"}
    one_of_them = {"path": network["rain"], "column": pd.read_csv(network["rain"]).columns[1]}
    basins = {
        "stations": data / "network-upper-main/stations.csv",
        "catchments": data / "network-upper-main/catchments.shp",
    }
    weather_input = {"weather": data / "weather/herwijnen-weather.csv"}
    cases: dict[str, Experiment] = {
        "De Bilt": {"inputs": {"rain": data / "daily/de-bilt.csv"}},
        "De Bilt, not read at weekends": {"inputs": {"rain": folder / "weekdays.csv"}},
        "De Bilt, 20 refits": {"inputs": {"rain": data / "daily/de-bilt.csv"}, "refits": 20},
        "One gauge of the upper Main": {"inputs": {"rain": one_of_them}},
        "15 gauges, four weather columns": {"inputs": network | weather_input},
        "15 gauges, over catchments": {"inputs": network | basins},
    }
    common = {"realizations": 50, "period": {"start": "2031-01-01", "years": 100}}
    rows = []
    for name, case in cases.items():
        timing = run({"method": "ds-series"} | common | case, folder / "a.nc")
        expected_s = estimated_s(folder / "a.nc")
        rows.append([name, f"{timing.cpu_s:.2f}", f"{expected_s:.2f}", f"{timing.peak_mb:.0f}"])
    print_table(["Fifty centuries", "CPU, s", "Estimate, s", "Memory, MB"], rows)


def read_members(store: Path) -> Array:
    """As (member, day, gauge)."""
    with netCDF4.Dataset(store) as root:
        return root["precipitation"][:].filled(np.nan).transpose(1, 0, 2)


def longest_dry_spell_ratio(record: Path, store: Path) -> float:
    observed = pd.read_csv(record).iloc[:, 1].to_numpy()

    def longest(rain: Array) -> Array:
        return series_score.spell_lengths(rain + 0 * observed < series_score.WET_MM).max()

    return float(np.mean([longest(m[:, 0]) for m in read_members(store)]) / longest(observed))


def print_scores(records: dict[str, Path], folder: Path) -> None:
    rows = []
    for name, record in records.items():
        run(experiment(record), folder / "a.nc")
        scores = series_score.score_store(record, folder / "a.nc")
        shown = [
            f"{100 * value:+.1f} %"
            if key.endswith("error") and "lag" not in key
            else f"{value:.3f}"
            for key, value in scores.items()
        ]
        shown.append(f"{longest_dry_spell_ratio(record, folder / 'a.nc'):.2f}")
        rows.append([name, *shown, ", ".join(series_score.missed(scores)) or "none"])
    header = [*(key.capitalize() for key in scores), "Longest dry spell ratio", "Limits missed"]
    print_table(["Record", *header], rows)


def quality(folder: Path) -> None:
    print_scores({name: data_folder() / f"daily/{name}.csv" for name in RECORDS}, folder)


def others(folder: Path) -> None:
    """The first two gauges of the Sierra Nevada, whose summers are nearly rainless."""
    table = pd.read_csv(data_folder() / "network-sierra-nevada/daily.csv", index_col=0)
    records = {gauge: folder / f"{gauge}.csv" for gauge in table.columns[:2]}
    for gauge, path in records.items():
        table[gauge].to_csv(path)
    print_scores(records, folder)


def correlations(rain: Array) -> tuple[Array, Array]:
    """Between gauges on the same day, and a day apart; `rain` is (day, gauge)."""
    gauges = rain.shape[1]
    both = np.hstack([rain[:-1], rain[1:]])
    matrix = pd.DataFrame(both).corr().to_numpy() if np.isnan(both).any() else np.corrcoef(both.T)
    return matrix[:gauges, :gauges][np.triu_indices(gauges, 1)], matrix[:gauges, gauges:]


def annual_sds(rain: Array, table: pd.DataFrame) -> Array:
    """Of each gauge, over the years that the record has nine tenths of."""
    years = (0 * table + rain).groupby(table.index.year)
    return years.mean().where(years.count() > 0.9 * 365).std().to_numpy()


def networks(folder: Path) -> None:
    rows = []
    for name in ["upper-main", "sierra-nevada"]:
        record = data_folder() / f"network-{name}/daily.csv"
        table = pd.read_csv(record, index_col=0, parse_dates=True)
        run(experiment(record), folder / "a.nc")
        members = read_members(folder / "a.nc").astype(float)
        scores = pd.DataFrame(
            series_score.rate(table[gauge].to_numpy(), members[:, :, g], table.index)
            for g, gauge in enumerate(table)
        ).mean()
        pooled = correlations(members[:40].reshape(-1, table.shape[1]))
        rms = [
            np.sqrt(np.mean((simulated - observed) ** 2))
            for simulated, observed in zip(pooled, correlations(table.to_numpy()), strict=True)
        ]
        sds = np.mean([annual_sds(member, table) for member in members], axis=0)
        figures = [scores["good"], scores["poor"], *rms, np.mean(sds / annual_sds(table, table))]
        figures.append(1 + scores["annual sd error"])
        rows.append([name, *(f"{figure:.3f}" for figure in figures)])
    header = ["Good", "Poor", "Correlation rms", "A day apart", "Annual sd ratio"]
    print_table(["Network", *header, "In years without any gap"], rows)


def weather(folder: Path) -> None:
    inputs = {name: data_folder() / f"weather/herwijnen-{name}.csv" for name in ["rain", "weather"]}
    rows = []
    for method in ["ds-series", "neyman-scott"]:
        daily = {"step": "1d"} if method == "neyman-scott" else {}
        run({"method": method, "realizations": 30, "inputs": inputs} | daily, folder / "a.nc")
        columns = weather_score.score_store(inputs["rain"], inputs["weather"], folder / "a.nc")
        for column, errors in columns.items():
            rows.append([method, column, *(f"{error:+.3f}" for error in errors.values())])
    print_table(["Method", "Column", *(name.capitalize() for name in errors)], rows)


if __name__ == "__main__":
    run_parts(speed, length, costs, threads, quality, others, networks, weather)
