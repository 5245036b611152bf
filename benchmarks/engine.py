#!/usr/bin/env python3
"""The engine's figures in docs/measurements.md, on synthetic data. It needs two idle cores.

benchmarks/engine.py [scaling] [dispatch] [store]
"""

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path

from harness import BIN, ROOT, Experiment, Timing, measure, print_table, run, run_parts

RUN_S = 24
DATA = ROOT / "configs/data"


def experiments(folder: Path) -> dict[str, Experiment]:
    """Long fits are made beforehand or left out, as twice the members would not double them."""
    gauges = {
        "rain": DATA / "synthetic-network.csv",
        "stations": DATA / "synthetic-network-stations.csv",
    }
    fine = {"path": DATA / "synthetic-five-minutes.csv", "interval": "5min", "dry": "absent"}
    radar = {"rain": DATA / "synthetic-coarse-rain.nc", "fine": DATA / "synthetic-radar-storms.nc"}
    for method, inputs in [("neyman-scott", gauges), ("downscale", radar)]:
        run({"method": method, "realizations": 0, "inputs": inputs}, folder / f"{method}.nc", 1, 2)
    series = {"inputs": {"rain": DATA / "synthetic-gauge.csv"}, "options": {"calibrate": False}}
    storm = {"a0": -0.5, "a1": 0.6, "a2": 0.5, "sigma": 0.2, "c": 5000, "gamma": 0.5, "d": 1000}
    storm |= {"delta": 0.8, "beta": 0.5, "speed": 5, "direction": 0}
    by_method: dict[str, Experiment] = {
        "ds-series": series,
        "ds-fields": {
            "period": {"start": "2031-01-01", "years": 1},
            "inputs": {"rain": DATA / "synthetic-daily-fields.nc"},
        },
        "neyman-scott": {
            "model": folder / "neyman-scott.nc",
            "period": {"start": "2031-01-01", "years": 30},
            "step": "1d",
        },
        "disaggregate": {
            "inputs": {"rain": DATA / "synthetic-gauge.csv", "fine": fine},
            "step": "1h",
        },
        "downscale": {"model": folder / "downscale.nc", "inputs": {"rain": radar["rain"]}},
        "meta-gaussian": {
            "inputs": {
                "rain": DATA / "synthetic-storm.csv",
                "stations": DATA / "synthetic-storm-gauges.csv",
            },
            "grid": {"x0": 0, "y0": 0, "dx": 100, "nx": 21, "ny": 21},
            "parameters": storm,
        },
        "phase-annealing": {
            "inputs": {
                "radar": DATA / "synthetic-radar.nc",
                "gauges": DATA / "synthetic-radar-gauges.csv",
            },
        },
    }
    hours = {"method": "disaggregate", "step": "1h", "inputs": {"fine": fine}}
    chain: dict[str, Experiment] = {
        "ds-series, then disaggregate": {"method": "ds-series", **series, "then": [hours]}
    }
    return {name: {"method": name, **keys} for name, keys in by_method.items()} | chain


@dataclass
class Scaling:
    members: int
    alone_s: float
    efficiencies: dict[str, float]
    estimates: list[float]
    """What `check` said over what was measured: memory, disk, time."""


def scale(experiment: Experiment, store: Path) -> Scaling:
    members, seconds = 2, 0.0
    while seconds < 2:
        members *= 2 if seconds > 0.8 else 5
        seconds = run({**experiment, "realizations": members}, store).wall_s
    start_s = run({**experiment, "realizations": 1}, store).wall_s
    members = 2 * math.ceil((members - 1) * RUN_S / (seconds - start_s) / 2)

    # Other work on the host only ever adds time, so each layout counts with the better of two runs.
    layouts = {"Two ranks": (2, 1), "Two threads": (1, 2), "alone": (1, 1)}
    runs: dict[str, list[Timing]] = {name: [] for name in layouts}
    for name, (ranks, threads) in [*layouts.items()] * 2:
        store.unlink()
        os.sync()  # or the disk would still be busy with the last run
        runs[name].append(run({**experiment, "realizations": members}, store, ranks, threads))
    best = {name: min(timings, key=lambda one: one.wall_s) for name, timings in runs.items()}
    alone = best.pop("alone")

    check = measure(
        [BIN / "ombros", "check", store.with_suffix(".yaml"), "--threads", "1", "--json"]
    )
    said = json.loads(check.stdout)
    estimates = [
        said["memory_bytes"] / 1e6 / alone.peak_mb,
        said["disk_bytes"] / sum(file.stat().st_size for file in store.parent.glob("a*.nc")),
        said["wall_seconds"] / alone.wall_s,
    ]
    efficiencies = {name: alone.wall_s / timing.wall_s / 2 for name, timing in best.items()}
    return Scaling(members, alone.wall_s, efficiencies, estimates)


def scaling(folder: Path) -> None:
    rows = []
    for method, keys in experiments(folder).items():
        for earlier in folder.glob("a*.nc"):
            earlier.unlink()
        one = scale(keys, folder / "a.nc")
        shares = [f"{100 * share:.0f} %" for share in one.efficiencies.values()]
        estimates = ", ".join(f"{ratio:.2f}" for ratio in one.estimates)
        rows.append([method, f"{one.members:,}", f"{one.alone_s:.0f}", *shares, estimates])
    estimated = "`check` / measured: memory, disk, time"
    print_table(["Method", "Members", "One core, s", *one.efficiencies, estimated], rows)


def dispatch(folder: Path) -> None:
    """Items that do nothing but write two values, with the start of MPI and the syncs included."""
    options = {"rounds": 0, "pieces": 100, "steps": 1, "blocks": 1, "constant": True}
    trivial = {"method": "toy", "realizations": 4000, "options": options}
    rates = [f"{400000 / run(trivial, folder / 'a.nc', ranks).wall_s:,.0f}" for ranks in (1, 2)]
    print_table(["Items a second", "One rank", "Two ranks"], [["400,000 trivial items", *rates]])


def store(folder: Path) -> None:
    """Both write 3 GB and wait until it is on the disk. The best of two, as disks are moody."""
    options = {"rounds": 0, "pieces": 10, "steps": 4, "blocks": 10, "side": 250, "constant": True}
    fields = {"method": "toy", "realizations": 30, "options": options}
    file = folder / "a.nc"

    def mb_per_s(ranks: int) -> float:
        dd = ["dd", "if=/dev/zero", f"of={file}", "bs=1M", "count=2872", "conv=fdatasync"]
        seconds = (run(fields, file, ranks) if ranks else measure(dd)).wall_s
        megabytes = file.stat().st_size / 1e6
        file.unlink()
        os.sync()
        return megabytes / seconds

    rates = [max(mb_per_s(ranks), mb_per_s(ranks)) for ranks in (0, 1, 2)]
    shown = [f"{rate:,.0f} ({rate / rates[0]:.2f} of `dd`)" for rate in rates[1:]]
    print_table(["`dd`, MB/s", "One rank, MB/s", "Two ranks, MB/s"], [[f"{rates[0]:,.0f}", *shown]])


if __name__ == "__main__":
    run_parts(scaling, dispatch, store)
