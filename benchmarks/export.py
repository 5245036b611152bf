"""Reprints the figures of docs/export.md: `speed` against pandas, and `memory` on a 10 GB store."""

import json
import shutil
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from harness import BIN, ROOT, Timing, measure, print_table, run_parts

HOURS = (1, 6, 24, 72)


def export(store: Path, flags: str, *paths: Path) -> Timing:
    folder = store.with_name("out")
    timing = measure([BIN / "ombros", "export", store, "--output", folder, *flags.split(), *paths])
    shutil.rmtree(folder)
    return timing


def pandas_csv(rain: pd.DataFrame, file: Path) -> None:
    rain.to_csv(file)


def pandas_days(rain: pd.DataFrame, file: Path) -> None:
    rain.resample("D").sum().to_csv(file)


def pandas_maxima(rain: pd.DataFrame, file: Path) -> None:
    years = rain.index.year
    maxima = {hours: rain.rolling(hours).sum().groupby(years).max() for hours in HOURS}
    pd.concat(maxima).to_csv(file)


def pandas_seconds(store: Path, write: Callable[[pd.DataFrame, Path], None]) -> float:
    """CPU time for all members, without starting Python or opening the store."""
    with xr.open_dataset(store) as file:
        start = time.process_time()
        for member in file.realization:
            rain = file.precipitation.sel(realization=member).to_pandas()
            write(rain, store.with_suffix(".csv"))
        return time.process_time() - start


def speed(folder: Path) -> None:
    store = folder / "gauges.nc"
    measure([BIN / "ombros", "run", ROOT / "configs/neyman-scott.yaml", "--output", store])
    durations = ",".join(f"{hours}h" for hours in HOURS)
    rows = []
    for flags, write in [
        ("--format csv", pandas_csv),
        ("--format csv --step 1d", pandas_days),
        (f"--format maxima --durations {durations}", pandas_maxima),
    ]:
        ours_s, theirs_s = export(store, flags).cpu_s, pandas_seconds(store, write)
        rows.append([f"`{flags}`", f"{ours_s:.2f}", f"{theirs_s:.1f}", f"{theirs_s / ours_s:.1f}"])
    print_table(["Export", "ombros, CPU s", "pandas, CPU s", "Ratio"], rows)


def large_store(folder: Path) -> Path:
    """One member, so that nothing is gained by taking members in turn."""
    options = {"side": 200, "pieces": 62, "blocks": 50, "steps": 20, "constant": True}
    experiment = {"method": "toy", "realizations": 1, "options": options, "output": "large.nc"}
    (folder / "large.yaml").write_text(json.dumps(experiment))
    measure([BIN / "ombros-toy", "run", folder / "large.yaml", "--threads", "1"])
    return folder / "large.nc"


def memory(folder: Path) -> None:
    store = large_store(folder)
    centres = np.arange(1000) * 200.0 + 100
    model = xr.Dataset({"land": (("y", "x"), np.ones((1000, 1000)))}, {"x": centres, "y": centres})
    model.to_netcdf(folder / "model.nc")
    (folder / "points.csv").write_text("id,x,y\na,500,500\nb,90500,70500\n")
    cases: dict[str, list[str]] = {
        "--format netcdf": [],
        "--format netcdf --step month": [],
        "--format wflow --step 30d --like": ["model.nc"],
        "--format swmm --sites": ["points.csv"],
        "--format maxima --durations 1h,30d": [],
        "--format sfincs --events 100 --duration 24h": [],
    }
    rows = []
    for flags, names in cases.items():
        timing = export(store, flags, *(folder / name for name in names))
        shown = " ".join([flags, *names])
        rows.append([f"`{shown}`", f"{timing.peak_mb:.0f}", f"{timing.cpu_s:.1f}"])
    print(f"A store of {store.stat().st_size / 1e9:.1f} GB")
    print_table(["Export", "Peak memory, MB", "CPU s"], rows)


if __name__ == "__main__":
    run_parts(speed, memory)
