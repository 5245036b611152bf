#!/usr/bin/env python3
"""Prints the report's times and sizes. The part `large` writes and reads a 10 GB store."""

import os
from pathlib import Path

import numpy as np
from harness import BIN, Experiment, measure, print_table, run, run_parts

PARAMETERS = {"lambda": 0.015, "beta": 0.05, "eta": 1.3, "intensity_mean": 1.2}


def record_of(gauges: int, years: int, folder: Path) -> Experiment:
    """A daily record from a known model, and the experiment that simulates more of it."""
    experiment: Experiment = {
        "method": "neyman-scott",
        "step": "1d",
        "period": {"start": "1921-01-01", "years": years},
        "parameters": {**PARAMETERS, "nu": 7},
        "inputs": {},
    }
    if gauges > 1:
        places = np.random.default_rng(1).uniform(0, 50_000, (gauges, 2))
        rows = [f"G{i},{x:.0f},{y:.0f}\n" for i, (x, y) in enumerate(places)]
        (folder / "stations.csv").write_text("id,x,y\n" + "".join(rows))
        experiment["parameters"] = {**PARAMETERS, "rho": 0.01, "gamma": 0.1}
        experiment["inputs"] = {"stations": folder / "stations.csv"}
    run({**experiment, "seed": 2, "realizations": 1}, folder / "record.nc")
    measure(
        [
            BIN / "ombros",
            "export",
            folder / "record.nc",
            "--format",
            "csv",
            "--output",
            folder / "record",
        ]
    )
    return experiment


def show(label: str, gauges: int, record_years: int, more: Experiment, folder: Path) -> None:
    store, page = folder / "store.nc", folder / "page.html"
    run({**record_of(gauges, record_years, folder), **more}, store)
    observed = folder / "record/member-0000.csv"
    flags: list[str | Path] = ["--observed", observed, "--json", folder / "numbers.json"]
    timing = measure([BIN / "ombros", "report", store, "--output", page, *flags])
    row = [
        label,
        f"{store.stat().st_size / 1e6:,.0f} MB",
        f"{timing.cpu_s:.1f} s",
        f"{timing.peak_mb:.0f} MB",
        f"{page.stat().st_size / 1e6:.1f} MB",
    ]
    print_table(["Ensemble", "Store", "CPU time", "Peak memory", "Page"], [row])


def series(folder: Path) -> None:
    show("100 members of 100 daily years, 1 gauge", 1, 100, {"realizations": 100}, folder)


def network(folder: Path) -> None:
    show("20 members of 30 daily years, 60 gauges", 60, 30, {"realizations": 20}, folder)


def many_gauges(folder: Path) -> None:
    show("20 members of 30 daily years, 500 gauges", 500, 30, {"realizations": 20}, folder)


def large(folder: Path) -> None:
    more = {"realizations": 100, "step": "1h", "period": {"start": "2001-01-01", "years": 2900}}
    show("100 members of 2,900 hourly years, 1 gauge", 1, 100, more, folder)


if __name__ == "__main__":
    os.environ["OMP_NUM_THREADS"] = "1"
    run_parts(series, network, many_gauges, large)
