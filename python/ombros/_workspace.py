"""A temporary folder for one call, and the way from its values to an experiment file."""

import datetime
import glob
import os
import re
import shutil
import tempfile
import weakref
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ombros._errors import InputError
from ombros._files import write_object

EXPERIMENT = "experiment-from-python.yaml"


def plain(value: Any) -> Any:
    """A value as JSON, which is YAML, can hold it."""
    if isinstance(value, Mapping):
        return {str(key): plain(one) for key, one in value.items()}
    if isinstance(value, list | tuple | range | set | np.ndarray | pd.Index):
        return [plain(one) for one in value]
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return f"{pd.Timedelta(value).total_seconds():.0f}s"
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, np.datetime64 | os.PathLike):
        return str(value)
    return value.item() if isinstance(value, np.generic) else value


def is_object(value: object) -> bool:
    kinds = pd.Series | pd.DataFrame | xr.DataArray | xr.Dataset
    return isinstance(value, kinds) or hasattr(value, "__geo_interface__")


class Workspace:
    """The folder goes when the last ensemble that lies in it does."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="ombros-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)
        self._objects: dict[str, tuple[str, pd.Index | None]] = {}  # by file: its words, its rows

    def input(self, value: Any, name: str, is_rain: bool = False) -> Any:
        """An input as the experiment file gives it. `name` is how the user wrote its keyword."""
        if is_object(value):
            return self._write(value, name, is_rain)
        if hasattr(value, "paths"):  # an ensemble
            paths = [self.input(path, name) for path in value.paths]
            return paths if len(paths) > 1 else paths[0]
        if isinstance(value, str | os.PathLike):
            here = os.getcwd()
            is_pattern = not os.path.exists(value) and glob.has_magic(os.fspath(value))
            return os.path.join(
                glob.escape(here) if is_pattern else here, os.path.expanduser(value)
            )
        if isinstance(value, Mapping):
            return self._with_keys(value, name, is_rain)
        if isinstance(value, Sequence):
            files = [self.input(one, f"{name}[{i}]", is_rain) for i, one in enumerate(value)]
            return _joined(files, list, name)
        raise InputError(
            f"{name} is of the type {type(value).__name__}; give a path, a pandas or xarray "
            "object, or an ensemble"
        )

    def path(self, value: Any, name: str) -> str:
        """For a flag, which takes a file without keys."""
        given = self.input(value, name)
        return os.path.join(self.folder, given["path"] if isinstance(given, dict) else given)

    def _with_keys(self, given: Mapping[str, Any], name: str, is_rain: bool) -> dict[str, Any]:
        keys = plain({key: one for key, one in given.items() if key not in ("path", "stations")})
        if "stations" in given:
            gauges = given["stations"]
            files = [self.input(gauges[id], f"{name}[{id!r}]", is_rain) for id in gauges]
            found = _joined(files, lambda paths: dict(zip(gauges, paths, strict=True)), name)
            found = found if "path" in found else {"path": found}
            return {"stations": found.pop("path"), **found, **keys}
        if "path" not in given:
            raise InputError(f"{name} has no 'path'; put the file or the object under that key")
        found = self.input(given["path"], name, is_rain)
        return {**(found if isinstance(found, dict) else {"path": found}), **keys}

    def _write(self, value: Any, name: str, is_rain: bool) -> Any:
        """The file's name follows from the keyword alone, so that a run can be resumed."""
        words = f"the {type(value).__name__} given as {name}"
        stem = "-".join(re.findall("[A-Za-z0-9_]+", name)[-3:]) + f"-{len(self._objects)}-python"
        try:
            file, keys = write_object(value, self.folder / stem, is_rain)
        except InputError as error:
            raise InputError(f"{words} {error}") from None
        rows = value.index if isinstance(value, pd.Series | pd.DataFrame) else None
        self._objects[file.name] = (words, rows)
        return {"path": file.name, **keys} if keys else file.name

    def reword(self, message: str) -> str:
        """A message that speaks of the user's objects, and not of the files in this folder."""
        message = message.replace(f"{self.folder}{os.sep}", "")
        message = re.sub(rf"{EXPERIMENT}(:\d+)?: ", "", message)
        for file, (words, rows) in self._objects.items():

            def in_words(found: re.Match[str], words: str = words, rows: Any = rows) -> str:
                row = int(found[1] or 0) - 2  # lines count from 1, and the first is the header
                has_row = rows is not None and 0 <= row < len(rows)
                return f"{words}, at {rows[row]}" if has_row else words

            message = re.sub(rf"{re.escape(file)}(?::(\d+))?", in_words, message)
        return message


def _joined(files: list[Any], collect: Any, name: str) -> Any:
    """Several files of one input, which share their keys."""
    keys = [{k: v for k, v in one.items() if k != "path"} for one in files if isinstance(one, dict)]
    paths = collect(one["path"] if isinstance(one, dict) else one for one in files)
    if not keys:
        return paths
    if len(keys) < len(files) or any(one != keys[0] for one in keys):
        raise InputError(f"the parts of {name} differ in their units or stamps; make them alike")
    return {"path": paths, **keys[0]}
