#!/usr/bin/env python3
"""How often the report's 90 % band holds the true 100-year level, over records of 30 years that are
cut from three known climates. RECORDS in the environment sets their number for each (40)."""

import json
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeAlias

import netCDF4
import numpy as np
import pandas as pd
from harness import BIN, ROOT, Experiment, measure, print_table, run, run_parts
from numpy.typing import NDArray
from scipy import signal, special

Rain: TypeAlias = NDArray[np.float64]
RECORDS = int(os.environ.get("RECORDS", "40"))
RECORD_YEARS = 30
TRUTH_YEARS = 12_000
DURATIONS = {"1d": 1, "5d": 5}
DAYS = pd.date_range("1991-01-01", periods=round(RECORD_YEARS * 365.25), name="date")


def gauge(name: str) -> Path:
    """A real record if there is real data, else the synthetic one."""
    folder = os.environ.get("OMBROS_TEST_DATA")
    return Path(folder, "daily", name) if folder else ROOT / "configs/data/synthetic-gauge.csv"


def experiment_of(method: str, rain: Path, members: int, seed: int) -> Experiment:
    return {
        "method": method,
        "seed": seed,
        "realizations": members,
        "period": {"start": "1991-01-01", "years": RECORD_YEARS},
        "inputs": {"rain": rain},
        **({"step": "1d"} if method == "neyman-scott" else {}),
    }


def simulated(method: str, name: str, folder: Path) -> Rain:
    """Records of a method's own climate, as (record, day)."""
    run(experiment_of(method, gauge(name), TRUTH_YEARS // RECORD_YEARS, 1), folder / "truth.nc")
    with netCDF4.Dataset(folder / "truth.nc") as store:
        return np.asarray(store["precipitation"][:, :, 0], float).T


def latent_gaussian(_: Path) -> Rain:
    """Not one of ombros's models: a Gaussian process with daily and monthly memory is wet above a
    seasonal threshold, and there follows Naveau's extended Pareto distribution of shape 0.15."""
    random = np.random.default_rng(1)
    shape = (TRUTH_YEARS // RECORD_YEARS, len(DAYS))

    def memory(lag_1: float) -> Rain:
        noise = random.standard_normal(shape) * np.sqrt(1 - lag_1**2)
        return np.asarray(signal.lfilter([1], [1, -lag_1], noise))

    season = np.cos(2 * np.pi * (DAYS.dayofyear.to_numpy() - 200) / 365.25)
    dry = 0.62 + 0.1 * season
    uniform = special.ndtr(np.sqrt(0.94) * memory(0.4) + np.sqrt(0.06) * memory(0.98))
    wet = np.maximum(0, (uniform - dry) / (1 - dry)) ** (1 / 0.9)
    return np.asarray((5.5 + 1.5 * season) / 0.15 * ((1 - wet) ** -0.15 - 1))


TRUTHS: dict[str, Callable[[Path], Rain]] = {
    "neyman-scott": lambda folder: simulated("neyman-scott", "de-bilt.csv", folder),
    "ds-series": lambda folder: simulated("ds-series", "fort-collins.csv", folder),
    "latent Gaussian": latent_gaussian,
}


def true_level(rain: Rain, days: int) -> float:
    totals = np.cumsum(np.pad(rain, ((0, 0), (days, 0))), axis=1)
    sums = totals[:, days:] - totals[:, :-days]
    new_years = np.flatnonzero(DAYS.dayofyear == 1)
    return float(np.quantile(np.maximum.reduceat(sums, new_years, axis=1), 0.99))


def trials(method: str, rain: Rain, folder: Path) -> Iterator[dict[str, Any]]:
    """The 100-year levels of 1,020 years that a method makes from each record."""
    truth = {duration: true_level(rain, days) for duration, days in DURATIONS.items()}
    store, numbers = folder / "store.nc", folder / "numbers.json"
    flags = ["--durations", ",".join(DURATIONS), "--return-periods", "100", "--json", str(numbers)]
    for index, record in enumerate(rain[:RECORDS]):
        pd.Series(record.round(1), DAYS, name="rain_mm").to_csv(folder / "record.csv")
        run(experiment_of(method, folder / "record.csv", 34, 2 + index), store)
        measure([BIN / "ombros", "report", store, *flags])
        for level in json.loads(numbers.read_text())["return_levels"]:
            yield {**level, "truth": truth[level["duration"]]}


def summary_of(levels: pd.DataFrame) -> list[str]:
    error = np.log(levels.depth / levels.truth)
    return [
        f"{levels.truth.between(levels.low, levels.high).mean():.0%}",
        f"{((levels.high - levels.low) / 2 / levels.depth).median():.0%}",
        f"{levels.truth.between(levels.sampling_low, levels.sampling_high).mean():.0%}",
        f"{error.mean():+.0%} ± {error.std():.0%}",
    ]


def coverage(folder: Path) -> None:
    found = []
    for name, make in TRUTHS.items():
        rain = make(folder)
        for method in ["neyman-scott", "ds-series"]:
            found += [{**one, "method": method, "of": name} for one in trials(method, rain, folder)]
    levels = pd.DataFrame(found)
    levels = pd.concat([levels, levels.assign(of="all three")])
    groups = levels.groupby(["method", "duration", "of"])
    header = ["Method", "Over", "Truth", "Held", "Half-width", "Held by sampling band", "Error"]
    print_table(header, [[*key, *summary_of(group)] for key, group in groups])


if __name__ == "__main__":
    run_parts(coverage)
