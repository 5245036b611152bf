#!/usr/bin/env python3
"""The figures of docs/performance.md, and its plot. It needs two idle cores.

benchmarks/engine.py [scaling] [dispatch] [store]
"""

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path

from harness import BIN, ROOT, Experiment, data_folder, measure, print_table, run, run_parts
from matplotlib.figure import Figure

LEAST_RUN_S = 30
PLOT = ROOT / "docs/images/scaling.png"


def experiments(folder: Path) -> dict[str, Experiment]:
    """Fits are made beforehand or left out, as twice the members would not double them."""
    data = data_folder()
    network, storm = data / "network-upper-main", data / "dense-nant"
    event = data / "merge-emilia-romagna/event-1"
    gauges = {"rain": network / "daily.csv", "stations": network / "stations.csv"}
    run(
        {"method": "neyman-scott", "realizations": 0, "crs": "EPSG:32632", "inputs": gauges},
        folder / "fit.nc",
        threads=2,
    )
    return {
        "ds-series": {
            "inputs": {"rain": data / "daily/de-bilt.csv"},
            "options": {"calibrate": False},
        },
        "ds-fields": {
            "inputs": {
                "rain": data / "fields-cance/wet-days.nc",
                "elevation": data / "fields-cance/elevation.nc",
            },
            "options": {"stationary": True},
        },
        "neyman-scott": {
            "model": folder / "fit.nc",
            "period": {"start": "2031-01-01", "years": 30},
            "inputs": {"catchments": network / "catchments.shp"},
        },
        "meta-gaussian": {
            "inputs": {"rain": storm / "event-1.csv", "stations": storm / "stations.csv"},
            "training": {"start": "2017-07-24T09:00", "end": "2017-07-24T13:00"},
            "grid": {"x0": 573000, "y0": 117800, "dx": 100, "nx": 21, "ny": 31},
            "parameters": dict(
                a0=-0.5,
                a1=0.6,
                a2=0.5,
                sigma=0.2,
                c=5000,
                gamma=0.5,
                d=1000,
                delta=0.8,
                beta=0.5,
                speed=5,
                direction=0,
            ),
        },
        "phase-annealing": {
            "inputs": {"radar": event / "radar.nc", "gauges": event / "gauges.csv"}
        },
    }


@dataclass
class Scaling:
    members: int
    alone_s: float
    efficiencies: dict[str, float]
    estimates: list[float]
    """What `check` said over what was measured: memory, disk, time."""


def scale(experiment: Experiment, store: Path) -> Scaling:
    members, seconds = 2, 0.0
    while seconds < 1.5:
        members *= 3
        seconds = run({**experiment, "realizations": members}, store).wall_s
    while seconds < LEAST_RUN_S:
        members = 2 * math.ceil(members * 1.25 * LEAST_RUN_S / seconds / 2)
        alone = run({**experiment, "realizations": members}, store)
        seconds = alone.wall_s

    check = measure(
        [BIN / "ombros", "check", store.with_suffix(".yaml"), "--threads", "1", "--json"]
    )
    said = json.loads(check.stdout)
    estimates = [
        said["memory_bytes"] / 1e6 / alone.peak_mb,
        said["disk_bytes"] / store.stat().st_size,
        said["wall_seconds"] / seconds,
    ]
    layouts = {
        f"{kind}, {way}": (work, ranks, threads)
        for kind, work in [("Strong", 1), ("Weak", 2)]
        for way, ranks, threads in [("ranks", 2, 1), ("threads", 1, 2)]
    }

    def wall_s(work: int, ranks: int, threads: int) -> float:
        store.unlink()
        return run({**experiment, "realizations": work * members}, store, ranks, threads).wall_s

    # Other work on the host only ever adds time, so each layout counts with the best of its runs.
    first = {name: wall_s(*layout) for name, layout in layouts.items()}
    seconds = min(seconds, wall_s(1, 1, 1))
    efficiencies = {
        name: layout[0] * seconds / min(first[name], wall_s(*layout)) / 2
        for name, layout in layouts.items()
    }
    return Scaling(members, seconds, efficiencies, estimates)


def draw(results: dict[str, Scaling]) -> None:
    figure = Figure(figsize=(9, 3.2), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for panel, kind, title in zip(
        panels, ["Strong", "Weak"], ["the same work", "twice the work"], strict=True
    ):
        for way, colour, offset in [("ranks", "#0072b2", -0.19), ("threads", "#e69f00", 0.19)]:
            shares = [100 * one.efficiencies[f"{kind}, {way}"] for one in results.values()]
            rows = [row + offset for row in range(len(results))]
            bars = panel.barh(rows, shares, 0.36, color=colour, label=f"two {way}")
            panel.bar_label(bars, fmt="%.0f", padding=2, fontsize=8)
        panel.set(
            title=f"{kind} scaling: {title}", xlabel="Efficiency on two cores (%)", xlim=(0, 115)
        )
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_yticks(range(len(results)), list(results))
    panels[0].invert_yaxis()
    panels[1].legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    figure.savefig(PLOT, dpi=100)


def scaling(folder: Path) -> None:
    results = {
        method: scale({"method": method, **keys}, folder / "a.nc")
        for method, keys in experiments(folder).items()
    }
    rows = [
        [
            method,
            f"{one.members:,}",
            f"{one.alone_s:.0f}",
            *(f"{100 * x:.0f} %" for x in one.efficiencies.values()),
        ]
        for method, one in results.items()
    ]
    print_table(["Method", "Members", "One core, s", *results["ds-series"].efficiencies], rows)
    rows = [[method, *(f"{x:.2f}" for x in one.estimates)] for method, one in results.items()]
    print_table(["Estimated / measured", "Memory", "Disk", "Time"], rows)
    draw(results)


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
