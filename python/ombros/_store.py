"""A group of a NetCDF file as a lazy, labelled dataset."""

from pathlib import Path
from typing import Any

import cftime
import netCDF4
import numpy as np
import xarray as xr

_UNIT_SECONDS = {"days": 86400, "hours": 3600, "minutes": 60, "seconds": 1}
_NANOSECOND_LIMIT_S = 9.2e9  # datetime64[ns] spans the years 1678 to 2262


def open_group(file: Path, name: str = "") -> xr.Dataset | None:
    """None if there is no such group. The arrays hold the file open, so they outlive its name."""
    root = netCDF4.Dataset(file)
    if name and name not in root.groups:
        root.close()
        return None
    data = xr.open_dataset(
        xr.backends.NetCDF4DataStore(root[name] if name else root),
        decode_times=False,
        decode_timedelta=False,
        cache=False,
    )
    # A group's name stands before those of its names that are dimensions of the root.
    names = {*data.dims, *data.variables}
    plain = {*root.dimensions, *(str(dim).removeprefix(f"{name}_") for dim in data.dims)}
    prefixed = {f"{name}_{dim}": dim for dim in plain}
    data = data.rename(
        {old: new for old, new in prefixed.items() if old in names and new not in names}
    )
    return _labelled(data.drop_vars("time_bnds", errors="ignore"))


def _labelled(data: xr.Dataset) -> xr.Dataset:
    for name, variable in list(data.variables.items()):
        if " since " in variable.attrs.get("units", "") and variable.ndim == 1:
            kept = {
                k: v for k, v in variable.attrs.items() if k not in ("units", "calendar", "bounds")
            }
            data = data.assign_coords({name: (variable.dims, _times(variable), kept)})
        elif str(name).endswith("station_id"):
            data = data.assign_coords({variable.dims[0]: as_text(variable.values)})
    beside = [name for name in ("crs", "x", "y", "elevation", "lon", "lat") if name in data]
    return data.set_coords([name for name in beside if data[name].ndim < 2])


def as_text(values: Any) -> Any:
    """Names, whether the file has them as strings or as characters."""
    return np.array([one.decode() if isinstance(one, bytes) else one for one in values], str)


def _times(variable: xr.Variable) -> Any:
    """As numpy's times up to 2262. Beyond it pandas cannot select by date, and cftime's can."""
    unit, reference = variable.attrs["units"].split(" since ")
    counts = variable.values.astype(np.int64)
    times = np.datetime64(reference.replace(" ", "T"), "s") + counts * _UNIT_SECONDS[unit]
    if np.all(np.abs(times.astype(np.int64)) < _NANOSECOND_LIMIT_S):
        return times.astype("datetime64[ns]")
    return cftime.num2date(counts, variable.attrs["units"], "proleptic_gregorian")
