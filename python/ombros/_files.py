"""Writing pandas and xarray objects as files that the program reads."""

import datetime
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ombros._errors import InputError

Keys = dict[str, Any]
_MAPPING_ATTRIBUTES = {"grid_mapping_name", "crs_wkt", "spatial_ref"}


def write_object(value: Any, stem: Path, is_rain: bool) -> tuple[Path, Keys]:
    """Returns the file, and the keys that it must be read with."""
    if hasattr(value, "__geo_interface__"):
        return _write_polygons(value, stem.with_suffix(".geojson"))
    if isinstance(value, xr.DataArray | xr.Dataset):
        return _write_xarray(value, stem, is_rain)
    if isinstance(value, pd.Series):
        value = value.to_frame(value.name if value.name is not None else "rain_mm")
    return _write_table(value, stem.with_suffix(".csv"))


def _write_polygons(value: Any, file: Path) -> tuple[Path, Keys]:
    file.write_text(json.dumps(value.__geo_interface__, default=str), encoding="utf-8")
    crs = getattr(value, "crs", None)
    return file, {} if crs is None else {"crs": crs.to_wkt()}


def _stamps(index: pd.Index) -> tuple[pd.Index, Keys]:
    """Dates where every time is a local midnight, and else times in UTC."""
    is_start = index.name == "start" or isinstance(index, pd.PeriodIndex)
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if index.hasnans:
        raise InputError("has a row without a time (NaT); drop it")
    if not any(np.any(part) for part in (index.hour, index.minute, index.second)):
        days = index.tz_localize(None) if isinstance(index, pd.DatetimeIndex) else index
        return pd.Index(_iso(days, "D"), name="date"), {}
    if getattr(index, "tz", None) is not None:
        index = index.tz_convert("UTC").tz_localize(None)
    return pd.Index(_iso(index, "s"), name="time"), {"stamp": "start"} if is_start else {}


def _iso(index: pd.Index, unit: Any) -> Any:
    if isinstance(index, pd.DatetimeIndex):
        return np.datetime_as_string(index.to_numpy(), unit=unit)
    return index.strftime("%Y-%m-%d" if unit == "D" else "%Y-%m-%dT%H:%M:%S")


def _write_table(table: pd.DataFrame, file: Path) -> tuple[Path, Keys]:
    if table.empty:
        raise InputError("is empty")
    if isinstance(table.columns, pd.MultiIndex):
        raise InputError("has several levels of columns; keep one")
    keys: Keys = {}
    index = table.index
    if index.dtype == object and isinstance(index[0], datetime.date):
        index = pd.DatetimeIndex(index)
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | xr.CFTimeIndex):
        index, keys = _stamps(index)
    elif index.names == [None] and not pd.api.types.is_numeric_dtype(index):
        index = index.rename("id")
    table.set_axis(index).to_csv(file, index=any(index.names), encoding="utf-8")
    return file, keys


def _write_xarray(data: xr.DataArray | xr.Dataset, stem: Path, is_rain: bool) -> tuple[Path, Keys]:
    if "realization" in data.dims:
        if data.sizes["realization"] > 1:
            raise InputError(
                "has several members; give the ensemble itself, or one member with "
                ".sel(realization=0)"
            )
        data = data.squeeze("realization")
    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name=data.name or ("precipitation" if is_rain else "values"))
    data = data.drop_vars("realization", errors="ignore")
    time = next((name for name, index in data.indexes.items() if _is_time(index)), None)
    variables = [one for one in data.data_vars.values() if time is None or time in one.dims]
    is_start = time is not None and "start of" in data[time].attrs.get("long_name", "")
    keys = (
        {"stamp": "start"} if is_start and np.any(data[time].dt.hour | data[time].dt.minute) else {}
    )
    calendar = getattr(data.indexes.get(time), "calendar", "standard")
    is_gregorian = calendar in ("standard", "gregorian", "proleptic_gregorian")
    if time is None or not is_gregorian or max(one.ndim for one in variables) > 2:
        return _write_netcdf(data, stem.with_suffix(".nc"), keys)
    file, _ = _write_table(_as_table(variables, time, is_rain), stem.with_suffix(".csv"))
    if is_rain and "units" in variables[0].attrs:
        keys["units"] = variables[0].attrs["units"]
    return file, keys


def _is_time(index: pd.Index) -> bool:
    return isinstance(index, pd.DatetimeIndex | xr.CFTimeIndex)


def _as_table(variables: list[xr.DataArray], time: Any, is_rain: bool) -> pd.DataFrame:
    """Gauges go by their labels, and weather by its names with its units."""
    tables = []
    for one in variables:
        if one.ndim == 2:
            tables.append(one.transpose(time, ...).to_pandas())
        elif is_rain:
            name = one["station"].item() if "station" in one.coords else one.name
            tables.append(one.to_pandas().to_frame(name))
        else:
            unit = f" ({one.attrs['units']})" if "units" in one.attrs else ""
            tables.append(one.to_pandas().to_frame(f"{one.name}{unit}"))
    return pd.concat(tables, axis=1).rename_axis(None)


def _write_netcdf(data: xr.Dataset, file: Path, keys: Keys) -> tuple[Path, Keys]:
    """A projection is a coordinate with CF's attributes, as rioxarray has it, or an attribute."""
    data = data.copy()
    mapping = next((k for k, v in data.variables.items() if _MAPPING_ATTRIBUTES & {*v.attrs}), None)
    for name, variable in data.variables.items():
        variable.encoding = {}  # packing from an earlier file would round the values
        if variable.attrs.get("bounds") not in data.variables:
            variable.attrs.pop("bounds", None)
        variable.attrs.pop("grid_mapping", None)
        if name in data.data_vars and variable.ndim > 1:
            named = variable.attrs.pop("crs", data.attrs.get("crs"))
            if mapping is not None:
                variable.attrs["grid_mapping"] = mapping
            elif named is not None:
                keys["crs"] = str(named)
    if mapping in data.coords:
        data = data.reset_coords(mapping)
    data.attrs = {}
    data.to_netcdf(file, engine="netcdf4")
    return file, keys
