"""`run` and `check`."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ombros._ensemble import Ensemble
from ombros._errors import InputError, ProgramError
from ombros._methods import methods
from ombros._program import Word, call, call_for_json, flags_of
from ombros._progress import Progress
from ombros._workspace import EXPERIMENT, Workspace, plain

# Stopped runs that named no output, by what they were made from, until Python ends.
_unfinished: dict[str, Workspace] = {}


def _link(keys: Mapping[str, Any], workspace: Workspace, prefix: str = "") -> dict[str, Any]:
    """One link's keys as its file has them. What is wrong is left for the program to name."""
    method = methods().get(keys.get("method", ""))
    link: dict[str, Any] = {}
    for key, value in keys.items():
        if key == "inputs" and isinstance(value, Mapping):
            link[key] = {}
            for name, given in value.items():
                declared = method.inputs.get(name, {}) if method else {}
                is_word = isinstance(given, str) and given == declared.get("keyword")
                label, is_rain = f"{prefix}inputs[{name!r}]", declared.get("is_rain", False)
                is_left = is_word or given is None
                link[key][name] = given if is_left else workspace.input(given, label, is_rain)
        elif key in ("model", "output") and value is not None:
            link[key] = workspace.input(value, prefix + key)
        elif key == "grid" and value is not None and not _has_numbers(value):
            like = value["like"] if isinstance(value, dict) else value
            link[key] = {"like": workspace.path(like, f"{prefix}grid")}
        elif key == "then" and value is not None:
            later = [value] if isinstance(value, Mapping) else value
            link[key] = [_link(one, workspace, f"then[{i}] ") for i, one in enumerate(later)]
        else:
            link[key] = plain(value)
    return link


def _has_numbers(grid: object) -> bool:
    return isinstance(grid, dict) and "like" not in grid


def _experiment(method: Word, keys: dict[str, Any], workspace: Workspace) -> list[str]:
    """The words that name the experiment on the command line."""
    is_file = isinstance(method, os.PathLike) or method.endswith((".yaml", ".yml"))
    if not is_file:
        text = json.dumps(
            _link({"method": method, **keys}, workspace), ensure_ascii=False, indent=1
        )
        (workspace.folder / EXPERIMENT).write_text(text, encoding="utf-8")
        return [str(workspace.folder / EXPERIMENT)]
    if {"inputs", "model", "grid", "then"} & keys.keys():
        raise InputError("an experiment file names its own inputs, model, grid and links")
    changes = {f"options.{k}": v for k, v in keys.pop("options", {}).items()} | keys
    sets = [f"--set={key}={json.dumps(plain(value))}" for key, value in changes.items()]
    return [os.path.abspath(method), *sets]


def _fingerprint(workspace: Workspace) -> str:
    text = (workspace.folder / EXPERIMENT).read_text(encoding="utf-8")
    return hashlib.sha256(text.replace(str(workspace.folder), "").encode()).hexdigest()


def run(
    method: Word,
    *,
    output: Word | None = None,
    threads: int | None = None,
    ranks: int = 1,
    overwrite: bool = False,
    resume: bool = False,
    max_time: str | None = None,
    progress: bool = True,
    **keys: Any,
) -> Ensemble:
    """Fits a method and simulates an ensemble.

    `method` is a method's name, or an experiment file. The other keywords are the keys of an
    experiment: inputs, realizations, period, options, then, and so on. An input is a path, a
    pandas or xarray object, an ensemble, or a dict with one of those as its "path" beside keys
    such as "units". As in a file, a time ends its interval and is UTC unless it has a zone; it
    starts the interval in an index that is named "start", and in what ombros itself returns.

    Without `output` the store is temporary, and goes when the ensemble does. An interrupt keeps
    the finished work: make the same call again, with `resume=True` if it names an output.
    `ranks` above 1 starts the run under mpirun. Wrong input raises InputError.
    """
    workspace = Workspace()
    words = _experiment(method, keys, workspace)
    is_temporary = output is None and (workspace.folder / EXPERIMENT).exists()
    if is_temporary:
        fingerprint = _fingerprint(workspace)
        if earlier := _unfinished.pop(fingerprint, None):
            for file in earlier.folder.glob("ensemble*"):
                file.rename(workspace.folder / file.name)
        output, resume, overwrite = workspace.folder / "ensemble.nc", True, True
    flags = {"output": output and os.path.abspath(output), "threads": threads, "max_time": max_time}
    flags |= {"overwrite": overwrite, "resume": resume, "json": True, "quiet": True}
    try:
        with Progress(progress) as listener:
            words += flags_of(flags, lambda value: str(plain(value)))
            call(["run", *words], workspace.reword, ranks, listener.take)
    except (KeyboardInterrupt, ProgramError):
        if is_temporary:
            _unfinished[fingerprint] = workspace
        raise
    keeper = workspace if is_temporary else None
    *earlier_stores, last = map(Path, listener.stores)
    return Ensemble([last], keeper, [Ensemble([store], keeper) for store in earlier_stores])


@dataclass(frozen=True, repr=False)
class Check:
    """How the inputs were read, and what the run will need, to within a factor of two."""

    fields: dict[str, Any]
    """Those of `ombros check --json`, which are also attributes: plan, memory_bytes, ..."""

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    def __getattr__(self, name: str) -> Any:
        if name not in self.__dict__.get("fields", {}):
            raise AttributeError(name)
        return self.fields[name]

    def __repr__(self) -> str:
        lines = []
        for link in self.fields.get("links", [self.fields]):
            lines += [link["method"], *(f"  {line}" for line in link["plan"])]
        needs = (
            f"{self.memory_bytes / 1e6:,.0f} MB of memory, {self.disk_bytes / 1e6:,.0f} MB of disk"
        )
        return "\n".join([*lines, f"Needs about {needs} and {self.wall_seconds:,.0f} s."])


def check(method: Word, *, threads: int | None = None, **keys: Any) -> Check:
    """Reads everything and simulates nothing. It takes the experiment as `run` does."""
    workspace = Workspace()
    for only_of_run in ("ranks", "overwrite", "resume", "max_time", "progress"):
        keys.pop(only_of_run, None)
    words = ["check", *_experiment(method, keys, workspace), *flags_of({"threads": threads}, str)]
    return Check(call_for_json(words, workspace.reword))
