"""Stores as Python objects, and the commands that take them."""

import glob
import importlib.util
import json
import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr

from ombros import _plots
from ombros._errors import InputError
from ombros._program import Word, call, call_for_json, flags_of
from ombros._report import Report
from ombros._store import open_group
from ombros._workspace import Workspace, is_object, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Ensemble:
    """The members of one store, or of the several that a job array leaves.

    Arrays are read as they are used, so select before you compute:
    `ensemble.precipitation.sel(station="kronach", realization=3)`. Each time is the start of its
    interval, in UTC.
    """

    def __init__(
        self,
        paths: Sequence[Path],
        workspace: Workspace | None = None,
        links: Sequence["Ensemble"] = (),
    ) -> None:
        self.paths = [path.absolute() for path in paths]
        self.links = [*links]
        """In a chain, the ensembles before this one."""
        self._workspace = workspace

    @property
    def path(self) -> Path:
        """The store, or the first of several."""
        return self.paths[0]

    @cached_property
    def dataset(self) -> xr.Dataset:
        """The rain, and what the method stores beside it."""
        return self._members("")

    @property
    def precipitation(self) -> xr.DataArray:
        """mm per step, as (time, realization, station) or (time, realization, y, x)."""
        return self.dataset["precipitation"]

    @cached_property
    def weather(self) -> xr.Dataset | None:
        """Each member's daily weather, if the run had any."""
        return self._members("weather")

    @cached_property
    def model(self) -> xr.Dataset | None:
        """The fit."""
        return open_group(self.path, "model")

    @cached_property
    def observed(self) -> xr.Dataset | None:
        """The observations as they were read."""
        return open_group(self.path, "observed")

    @cached_property
    def posterior(self) -> xr.Dataset | None:
        """The draws of a Bayesian fit."""
        return open_group(self.path, "posterior")

    @property
    def method(self) -> str:
        return self.dataset.attrs["method"]

    @property
    def experiment(self) -> str:
        """As YAML, with every default filled in."""
        return self.dataset.attrs["experiment"]

    @property
    def warnings(self) -> list[str]:
        """What the run warned of."""
        return self.dataset.attrs["warnings"].rstrip("\0").splitlines()

    def report(self, output: Word | None = None, **flags: Any) -> Report:
        """Compares the members with the observations; see `ombros.report`."""
        return report(self, output, **flags)

    def export(self, format: str, output: Word, **flags: Any) -> Path:
        """Writes files for a flood model or a spreadsheet; see `ombros.export`."""
        return export(self, format, output, **flags)

    def plot_series(self, station: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Totals of the record and of the members, by the year or, in a short run, summed up."""
        return _plots.series(self.precipitation, self.observed, station, ax)

    def plot_map(self, realization: int | None = None, ax: "Axes | None" = None) -> "Axes":
        """One member's mean rain, with the gauges' own on the same colours."""
        return _plots.mean_map(self.precipitation, self.observed, realization, ax)

    def plot_return_levels(
        self, site: str | None = None, duration: str = "1d", ax: "Axes | None" = None
    ) -> "Axes":
        """The levels with their band, and the record's own annual maxima."""
        levels = self.report(durations=duration).return_levels
        return _plots.return_levels(levels, self.observed, site, duration, ax)

    def _members(self, group: str) -> Any:
        """Several stores are joined, which needs dask to stay lazy."""
        parts = [open_group(path, group) for path in self.paths]
        if len(parts) == 1 or parts[0] is None:
            return parts[0]
        if importlib.util.find_spec("dask"):
            parts = [part.chunk({"realization": 1}) for part in parts if part is not None]
        alike = {"data_vars": "minimal", "coords": "minimal", "compat": "override"}
        return xr.concat(parts, "realization", **alike).sortby("realization")

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}: {size}" for name, size in self.precipitation.sizes.items())
        return f"<ombros.Ensemble of {self.method} ({sizes})>"


def _paths_of(stores: Ensemble | Word | Sequence[Word]) -> list[Path]:
    if isinstance(stores, Ensemble):
        return stores.paths
    names = [stores] if isinstance(stores, str | os.PathLike) else stores
    paths = []
    for name in [os.fspath(one) for one in names]:
        matches = [] if os.path.exists(name) else sorted(glob.glob(name))
        paths += [Path(match).absolute() for match in matches or [name]]
    return paths


def open(stores: Word | Sequence[Word]) -> Ensemble:
    """Opens a complete store, or those of a job array as a list or a pattern."""
    paths = _paths_of(stores)
    if not paths:
        raise InputError("there is no store to open: the list is empty")
    for path in paths:
        described = call_for_json(["info", path])
        if "complete" not in described:
            raise InputError(f"{path} is no store that ombros wrote; read it with ombros.read")
        if not described["complete"]:
            raise InputError(f"{path} is not complete; finish its run with resume=True")
    if len(paths) > 1:
        call(["info", *paths])  # which demands that they are one ensemble
    return Ensemble(paths)


def _flag_words(flags: dict[str, Any], workspace: Workspace) -> list[str]:
    def as_text(value: object) -> str:
        value = plain(value)
        return ",".join(map(str, value)) if isinstance(value, list) else str(value)

    words = []
    for name, value in flags.items():
        if isinstance(value, Ensemble):
            words += [word for path in value.paths for word in flags_of({name: path}, str)]
        else:
            words += flags_of(
                {name: workspace.path(value, name) if is_object(value) else value}, as_text
            )
    return words


def report(
    ensemble: Ensemble | Word | Sequence[Word],
    output: Word | None = None,
    **flags: Any,
) -> Report:
    """Compares an ensemble with the observations, and saves the page if `output` is given.

    Keywords are the flags of `ombros report`, as in durations=["1d", "18mo"],
    return_periods=[10, 100] or baseline=today.
    """
    workspace = Workspace()
    page = Path(output).absolute() if output else workspace.folder / "report.html"
    numbers = workspace.folder / "report.json"
    words = _flag_words({**flags, "output": page, "json": numbers, "quiet": True}, workspace)
    call(["report", *_paths_of(ensemble), *words], workspace.reword)
    return Report(page.read_text(encoding="utf-8"), json.loads(numbers.read_bytes()))


def export(
    ensemble: Ensemble | Word | Sequence[Word],
    format: str,
    output: Word,
    **flags: Any,
) -> Path:
    """Writes members, storms or droughts into the folder `output`, and returns that.

    Keywords are the flags of `ombros export`, as in realizations="0-9" or events=5; `from` is
    written from_.
    """
    workspace = Workspace()
    folder = Path(output).absolute()
    words = _flag_words({**flags, "format": format, "output": folder, "quiet": True}, workspace)
    call(["export", *_paths_of(ensemble), *words], workspace.reword)
    return folder
