#!/usr/bin/python3
"""Prints the figures of docs/measurements.md: how fast files are read, and bad ones refused."""

import json
import os
import subprocess
from collections.abc import Callable
from functools import partial
from pathlib import Path

import netCDF4
import numpy as np
from harness import BIN, Timing, measure, print_table, run_parts

REPEATS = 3


def amounts(count: int, mark: str = ".") -> list[str]:
    """Synthetic rain: a third is wet, and one value in a hundred is a gap."""
    random = np.random.default_rng(1)
    tenths = np.minimum(random.exponential(60, count), 999).astype(int)
    tenths[random.random(count) > 0.33] = 0
    tenths[random.random(count) < 0.01] = 1000
    words = [f"{i / 10:g}".replace(".", mark) for i in range(1000)]
    return list(np.array([*words, ""], dtype=object)[tenths])


def times(count: int, unit: str) -> list[str]:
    return np.datetime_as_string(np.datetime64("1900-01-01", unit) + np.arange(count)).tolist()


def one_gauge(rows: int) -> str:
    pairs = zip(times(rows, "m"), amounts(rows), strict=True)
    return "time,rain_mm\n" + "".join(f"{time}:00Z,{mm}\n" for time, mm in pairs)


def spreadsheet(rows: int) -> str:
    pairs = zip(times(rows, "m"), amounts(rows, ","), strict=True)
    lines = (f'"{t[8:10]}.{t[5:7]}.{t[:4]} {t[11:]}";"{mm}"\r\n' for t, mm in pairs)
    return "Zeit;Niederschlag (mm)\r\n" + "".join(lines)


def wide(rows: int, gauges: int = 200) -> str:
    cells = amounts(rows * gauges)
    header = "date," + ",".join(f"g{i}" for i in range(gauges)) + "\n"
    days = enumerate(times(rows, "D"))
    return header + "".join(
        f"{day},{','.join(cells[i * gauges : (i + 1) * gauges])}\n" for i, day in days
    )


def long(rows: int, gauges: int = 100) -> str:
    cells = iter(amounts(rows * gauges))
    lines = (f"g{i},{day},{next(cells)}\n" for day in times(rows, "D") for i in range(gauges))
    return "station,date,rain_mm\n" + "".join(lines)


def info(file: Path) -> Timing:
    runs = [measure([BIN / "ombros", "info", "--json", file]) for _ in range(REPEATS)]
    return min(runs, key=lambda timing: timing.cpu_s)


def reading_speed(folder: Path) -> None:
    file = folder / "table.csv"
    file.write_text(one_gauge(10))
    idle = info(file)
    print(f"Start-up alone: {idle.cpu_s:.2f} s, {idle.peak_mb:.0f} MB\n")
    tables: list[tuple[str, Callable[[], str]]] = [
        ("one gauge, ISO times", partial(one_gauge, 1_000_000)),
        ("the same, four times as long", partial(one_gauge, 4_000_000)),
        ("quoted, 31.01.2024 06:00, decimal commas", partial(spreadsheet, 3_000_000)),
        ("200 gauges, wide", partial(wide, 100_000)),
        ("100 gauges, long", partial(long, 36_500)),
    ]
    rows = []
    for name, make in tables:
        file.write_bytes(make().encode())
        mb = file.stat().st_size / 1e6
        timing = info(file)
        values = json.loads(timing.stdout)["values"]
        speed = mb / (timing.cpu_s - idle.cpu_s)
        memory = (timing.peak_mb - idle.peak_mb) / mb
        rows.append(
            [
                name,
                f"{mb:.0f}",
                f"{values:,}",
                f"{timing.cpu_s:.2f}",
                f"{speed:.0f}",
                f"{memory:.1f}",
            ]
        )
    print_table(["Table", "MB", "Values", "CPU s", "MB/s after start-up", "Memory / file"], rows)


def chunked_along_time(folder: Path) -> None:
    steps = 3650
    days = np.array([float(mm or 0) for mm in amounts(steps)], "f4")
    rows = []
    for side in (100, 170, 200):
        file = folder / f"{side}.nc"
        with netCDF4.Dataset(file, "w") as data:
            axes = (("time", steps, "days since 2001-01-01"), ("y", side, "km"), ("x", side, "km"))
            for name, count, units in axes:
                data.createDimension(name, count)
                data.createVariable(name, "f8", (name,)).units = units
                data[name][:] = np.arange(count)
            rain = data.createVariable(
                "pr", "f4", ("time", "y", "x"), zlib=True, complevel=1, chunksizes=(steps, 10, 10)
            )
            rain.units = "mm"
            for row in range(0, side, 10):
                rain[:, row : row + 10] = np.broadcast_to(days[:, None, None], (steps, 10, side))
        timing = measure([BIN / "ombros", "info", "--json", file])
        mb = 4e-6 * steps * side**2
        rows.append(
            [f"{side} x {side}", f"{mb:.0f}", f"{timing.cpu_s:.1f}", f"{timing.peak_mb:.0f}"]
        )
    print_table(["Cells, ten daily years in each chunk", "MB unpacked", "CPU s", "Peak MB"], rows)


def refusal_time(folder: Path) -> None:
    files = {
        name: folder / name for name in ("3 GB", "binary", "year 9999 among minutes", "aliases")
    }
    files["3 GB"].write_text(one_gauge(100))
    os.truncate(files["3 GB"], 3_000_000_000)
    files["binary"].write_bytes(np.random.default_rng(1).bytes(50_000_000))
    files["year 9999 among minutes"].write_text(one_gauge(100) + "9999-01-01T00:00:00Z,0\n")
    levels = (f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(12))
    files["aliases"].write_text("a0: &a0 x\n" + "".join(levels))
    rows = []
    for name, file in files.items():
        before = os.times()
        command = "check" if name == "aliases" else "info"
        done = subprocess.run([BIN / "ombros", command, file], capture_output=True, check=False)
        after = os.times()
        cpu_s = (
            after.children_user
            + after.children_system
            - before.children_user
            - before.children_system
        )
        rows.append([name, done.returncode, f"{cpu_s:.2f}"])
    print_table(["Refused file", "Exit code", "CPU s"], rows)


if __name__ == "__main__":
    run_parts(reading_speed, chunked_along_time, refusal_time)
