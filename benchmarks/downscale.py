#!/usr/bin/env python3
"""The figures of downscale: its scores on coarsened radar, its speed and its memory.

Usage: downscale.py [storms] [given_motion] [gothenburg] [cance] [speed] [memory]
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import storm_score
from harness import Experiment, data_folder, print_table, run, run_parts
from numpy.typing import NDArray
from storm_score import Fields

MEMBERS = 19
FOLDERS = ("alps", "plateau", "finland-south", "finland-west")
DIFFERENCES = ("conservation", "lag-1 error", "motion error", "crps", "coverage")
EPOCH = "seconds since 1970-01-01"


@dataclass
class Radar:
    rain_mm: Fields
    ends_s: NDArray[Any]
    x: NDArray[Any]
    y: NDArray[Any]
    crs: dict[str, Any]

    @staticmethod
    def read(path: Path) -> "Radar":
        with netCDF4.Dataset(path) as file:
            ends = netCDF4.num2date(file["time"][:], file["time"].units, "proleptic_gregorian")
            rain_mm = file["precipitation"][:].astype("f4").filled(np.nan)
            ends_s = np.asarray(netCDF4.date2num(ends, EPOCH))
            return Radar(rain_mm, ends_s, file["x"][:], file["y"][:], vars(file["crs"]))

    @property
    def step_s(self) -> int:
        return int(self.ends_s[1] - self.ends_s[0])

    def cut(self, first: int, end: int | None = None) -> "Radar":
        return Radar(self.rain_mm[first:end], self.ends_s[first:end], self.x, self.y, self.crs)

    def window(self) -> dict[str, str]:
        return {"start": stamp(int(self.ends_s[0]) - self.step_s), "end": stamp(self.ends_s[-1])}

    def write_coarse(self, folder: Path, cells: int, steps: int) -> Path:
        """Totals over blocks. One block for the whole grid is written as a series."""
        totals = storm_score.coarsen(self.rain_mm, cells, steps)
        ends_s = self.ends_s[steps - 1 :: steps]
        if totals[0].size == 1:
            return write_table(folder / "coarse.csv", "rain", ends_s, totals[:, 0])
        with netCDF4.Dataset(folder / "coarse.nc", "w") as file:
            for name, count in zip(("time", "y", "x", "bound"), (*totals.shape, 2), strict=True):
                file.createDimension(name, count)
            file.createVariable("time", "i8", ("time",))[:] = ends_s
            file["time"].setncatts({"units": EPOCH, "bounds": "time_bnds"})
            bounds = np.column_stack([ends_s - steps * self.step_s, ends_s])
            file.createVariable("time_bnds", "i8", ("time", "bound"))[:] = bounds
            for name, centres in (("x", self.x), ("y", self.y)):
                file.createVariable(name, "f8", (name,))[:] = centres.reshape(-1, cells).mean(1)
                file[name].units = "m"
            file.createVariable("crs", "i4").setncatts(self.crs)
            file.createVariable("precipitation", "f4", ("time", "y", "x"))[:] = totals
            file["precipitation"].setncatts({"units": "mm", "grid_mapping": "crs"})
        return folder / "coarse.nc"


def stamp(seconds: int) -> str:
    return str(np.datetime64(int(seconds), "s"))


def write_table(path: Path, header: str, ends_s: NDArray[Any], rows: NDArray[Any]) -> Path:
    lines = [",".join([stamp(end), *map(str, row)]) for end, row in zip(ends_s, rows, strict=True)]
    path.write_text("\n".join([f"time,{header}", *lines, ""]).replace("nan", ""))
    return path


def members_from(
    folder: Path, truth: Radar, cells: int, steps: int, inputs: dict[str, Any], **keys: object
) -> Fields:
    inputs = {"rain": truth.write_coarse(folder, cells, steps), **inputs}
    experiment = {"method": "downscale", "realizations": MEMBERS, "inputs": inputs, **keys}
    run(experiment, folder / "out.nc")
    with netCDF4.Dataset(folder / "out.nc") as file:
        return file["precipitation"][:].filled(np.nan).swapaxes(0, 1)


def print_scores(scores: dict[str, dict[str, float]]) -> None:
    names = list(next(iter(scores.values())))
    rows = [[case, *(f"{one[name]:.3g}" for name in names)] for case, one in scores.items()]
    print_table(["Case", *names], rows)


def ten_files(folder: Path, gives_motion: bool) -> None:
    """From 16 km and an hour. Each is trained on the other dates of its window."""
    scores = {}
    for name in FOLDERS:
        files = sorted((data_folder() / f"storms-{name}").glob("*.nc"))
        for file in files:
            truth = Radar.read(file)
            inputs: dict[str, Any] = {"fine": [other for other in files if other != file]}
            if gives_motion:
                shifts = storm_score.motion(np.sqrt(truth.rain_mm), 12)
                velocities = shifts[:, ::-1] * 1000 / truth.step_s
                ends_s = truth.ends_s[11::12]
                inputs["motion"] = write_table(folder / "motion.csv", "u,v", ends_s, velocities)
            members = members_from(folder, truth, 16, 12, inputs)
            scores[f"{name} {file.stem}"] = storm_score.score(truth.rain_mm, members, 16, 12)

    def median_miss(name: str) -> float:
        values = np.abs([one[name] for one in scores.values()])
        return float(np.median(values if name in DIFFERENCES else np.maximum(values, 1 / values)))

    medians = {name: median_miss(name) for name in next(iter(scores.values()))}
    print_scores({**scores, "median, as a factor off": medians})


def storms(folder: Path) -> None:
    ten_files(folder, gives_motion=False)


def given_motion(folder: Path) -> None:
    ten_files(folder, gives_motion=True)


def gothenburg(folder: Path) -> None:
    """Trained on the first 96 hours, and scored on the rest."""
    file = data_folder() / "storms-gothenburg/2015-07-22.nc"
    radar = Radar.read(file)
    training, truth = radar.cut(0, 96 * 12).window(), radar.cut(96 * 12)
    scores = {}
    for case, cells in (("from 16 km", 8), ("from the areal mean", 48)):
        members = members_from(folder, truth, cells, 12, {"fine": file}, training=training)
        scores[case] = storm_score.score(truth.rain_mm, members, cells, 12)
    print_scores(scores)


def areal_persistence(fields: Fields) -> float:
    means = fields.mean(axis=(1, 2))
    known = np.isfinite(means[1:] + means[:-1])
    return float(np.corrcoef(means[1:][known], means[:-1][known])[0, 1])


def cance(folder: Path) -> None:
    """From days to hours, each half trained on the other."""
    file = data_folder() / "fields-cance/rain-hourly.nc"
    radar = Radar.read(file)
    halves = [radar.cut(1 + half * 61 * 24, 1 + (half + 1) * 61 * 24) for half in (0, 1)]
    scores = {}
    for cells in (8, 1):
        for half, truth in enumerate(halves):
            training = halves[1 - half].window()
            members = members_from(folder, truth, cells, 24, {"fine": file}, training=training)
            persistence = sum(map(areal_persistence, members)) / len(members)
            scores[f"half {half + 1} from {cells} km"] = {
                **storm_score.score(truth.rain_mm, members, cells, 24, 1),
                "areal lag-1 error": persistence - areal_persistence(truth.rain_mm),
            }
    print_scores(scores)


def tiled_storm(folder: Path, tiles: int, hours: int, wet_hours: int) -> Experiment:
    """A widespread storm, repeated in space and time, with a model that is fitted beforehand."""
    file = data_folder() / "storms-alps/2015-05-15.nc"
    radar = Radar.read(file)
    totals = np.tile(storm_score.coarsen(radar.rain_mm, 16, 12), (hours // 3, tiles, tiles))
    totals[wet_hours:] = 0
    x, y = (axis[0] + 7500 + 16000 * np.arange(8 * tiles) for axis in (radar.x, radar.y))
    coarse = Radar(totals, radar.ends_s[11] + 3600 * np.arange(len(totals)), x, y, radar.crs)
    grid = {"x0": radar.x[0], "y0": radar.y[0], "dx": 1000, "nx": 128 * tiles, "ny": 128 * tiles}
    rain = coarse.write_coarse(folder, 1, 1)
    common = {"method": "downscale", "grid": grid}
    run({**common, "realizations": 0, "inputs": {"rain": rain, "fine": file}}, folder / "fit.nc")
    return {**common, "realizations": 1, "model": folder / "fit.nc", "inputs": {"rain": rain}}


def speed(folder: Path) -> None:
    """CPU time of whole runs on one core, with the store."""
    rows = []
    for case, tiles, hours, wet in (("wet", 1, 384, 384), ("wet", 4, 24, 24), ("dry", 1, 384, 0)):
        timing = run(tiled_storm(folder, tiles, hours, wet), folder / "out.nc")
        rate = 12 * hours * (128 * tiles) ** 2 / timing.cpu_s / 1e6
        rows.append([f"{128 * tiles} x {128 * tiles}, {hours} h, {case}", f"{rate:.0f}"])
    print_table(["Run", "Million cell-steps a second"], rows)


def memory(folder: Path) -> None:
    """Of 512 x 512 cells. One target is stored, which leaves the fields' memory as it is."""
    rows = []
    for hours in (48, 96):
        experiment = tiled_storm(folder, 4, hours, hours)
        grid = experiment["grid"]
        (folder / "target.csv").write_text(f"id,x,y\ncorner,{grid['x0']},{grid['y0']}\n")
        experiment["inputs"]["targets"] = folder / "target.csv"
        rows.append([hours, f"{run(experiment, folder / 'out.nc').peak_mb:.0f}"])
    print_table(["Wet hours", "Peak memory (MB)"], rows)


if __name__ == "__main__":
    run_parts(storms, given_motion, gothenburg, cance, speed, memory)
