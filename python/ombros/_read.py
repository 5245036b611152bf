"""`read`: any input as the program understands it."""

import json
import re
from typing import Any

import pandas as pd
import xarray as xr

from ombros._program import Word, call_for_json
from ombros._store import as_text, open_group
from ombros._workspace import Workspace, plain

# The values are mm now. A name that still said inches would have them read back as such.
_UNIT_IN_NAME = re.compile(r"\s*[(\[].*[)\]]$|[ _](in|inch|inches|cm|m|mm_?h|mm/h)$", re.IGNORECASE)


def read(path: Word, **keys: Any) -> pd.DataFrame | xr.DataArray:
    """Reads a file, or a pattern of files, as a run would.

    Gauges, weather and stations come as a DataFrame, and grids as a lazy DataArray. Rain is in mm
    per step, and each time is the start of its interval, in UTC. Keywords are the keys of an input,
    as in units="inches" or timezone="Europe/Berlin".
    """
    workspace = Workspace()
    file = workspace.folder / "read.nc"
    sets = [f"--set={key}={json.dumps(plain(value))}" for key, value in keys.items()]
    described = call_for_json(["convert", f"--output={file}", *sets, "--", path], workspace.reword)
    data = open_group(file)
    assert data is not None
    if "y" in data.dims:
        return data["precipitation"] if "precipitation" in data else data["elevation"]
    if "time" not in data.dims:
        return _as_frame(data.reset_coords().drop_vars(["crs", "station_id"], errors="ignore"))
    if "station" in data.dims:
        names = data["station"].values
        table = pd.DataFrame(data["precipitation"].values, data.indexes["time"], names)
        if "unit: mm" not in described["notes"]:
            table.columns = [_UNIT_IN_NAME.sub("", name) or "rain_mm" for name in names]
    else:
        table = _as_frame(data)
    are_dates = not (data["time"].dt.hour | data["time"].dt.minute).any()
    return table.rename_axis("date" if are_dates else "start")


def _as_frame(data: xr.Dataset) -> pd.DataFrame:
    (dimension,) = data.dims
    columns = {
        one.attrs.get("column_name", name): as_text(one.values)
        if one.dtype.kind in "SO"
        else one.values
        for name, one in data.data_vars.items()
    }
    table = pd.DataFrame(columns, data.indexes.get(dimension))
    return table.rename_axis("id") if dimension == "station" else table
