#!/usr/bin/env python3
"""The figures of docs/methods/ds-series.md.

benchmarks/ds_series.py [speed] [length] [quality] [others]
"""

from pathlib import Path

import pandas as pd
import series_score
from harness import BIN, Experiment, data_folder, measure, print_table, run, run_parts

RECORDS = ["de-bilt", "fulda", "lihue", "san-diego", "fort-collins"]
MEMBERS = 100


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
    for name in ["de-bilt", "lihue"]:
        record = data_folder() / f"daily/{name}.csv"
        plain_s = float(measure([BIN / "plain-ds", "series", record, "2"]).stdout)
        row = [name, f"{plain_s:.2f}"]
        for preset in ["paper", "default"]:
            member_s = run(experiment(record, preset), folder / "a.nc").cpu_s / MEMBERS
            row.append(f"{member_s:.3f} ({plain_s / member_s:.0f} times)")
        rows.append([*row, f"{run(experiment(record, members=0), folder / 'a.nc').cpu_s:.1f}"])
    print_table(
        ["Record", "Plain scan, s", "`preset: paper`, s", "Default, s", "Calibration, s in all"],
        rows,
    )


def length(folder: Path) -> None:
    rows = []
    for years in [1000, 10000, 100000]:
        long = experiment(data_folder() / "daily/de-bilt.csv", members=1)
        long |= {"period": {"start": "2031-01-01", "years": years}, "options": {"calibrate": False}}
        timing = run(long, folder / "a.nc")
        rows.append([f"{years:,}", f"{timing.cpu_s:.1f}", f"{timing.peak_mb:.0f}"])
    print_table(["Years in one member", "CPU, s", "Memory, MB"], rows)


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
        rows.append([name, *shown, ", ".join(series_score.missed(scores)) or "none"])
    print_table(["Record", *(key.capitalize() for key in scores), "Limits missed"], rows)


def quality(folder: Path) -> None:
    print_scores({name: data_folder() / f"daily/{name}.csv" for name in RECORDS}, folder)


def others(folder: Path) -> None:
    """The first two gauges of two networks, which played no part in choosing the defaults."""
    records = {}
    for network in ["sierra-nevada", "upper-main"]:
        table = pd.read_csv(data_folder() / f"network-{network}/daily.csv", index_col=0)
        for gauge in table.columns[:2]:
            records[gauge] = folder / f"{gauge}.csv"
            table[gauge].to_csv(records[gauge])
    print_scores(records, folder)


if __name__ == "__main__":
    run_parts(speed, length, quality, others)
