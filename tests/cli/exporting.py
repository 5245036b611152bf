"""What the tests of exports share: toy stores that hold chosen rain, and a model's files."""

import json
from dataclasses import dataclass
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import xarray as xr

MERCATOR_RADIUS_M = 6378137


@dataclass
class Store:
    """Hourly rain from 2001-01-01, at two stations or on side x (side + 1) cells of 1 km."""

    path: Path
    rain: np.ndarray
    """(time, realization, ...) in double precision."""

    def series(self, member):
        time = pd.date_range("2001-01-01", periods=len(self.rain), freq="h")
        return pd.DataFrame(self.rain[:, member].reshape(len(time), -1), time)


def make_store(toy, hours=120, members=2, side=0, gaps=(), names=None, name="a.nc", **keys):
    """Showers in place of the toy's steady rain. `gaps` are indices that become NaN."""
    options = {"rounds": 0, "pieces": 1, "blocks": 1, "steps": hours, "side": side}
    options |= keys.pop("options", {})
    experiment = {"method": "toy", "realizations": members, "options": options, **keys}
    path = toy.run(experiment, "--threads", 1, "--quiet", output=name)
    with netCDF4.Dataset(path, "r+") as file:
        if "ombros_checksums" in file.ncattrs():
            file.delncattr("ombros_checksums")
        shape = file["precipitation"].shape
        random = np.random.default_rng(keys.get("first_realization", 0))
        rain = (random.gamma(0.7, 3, shape) * (random.random(shape) < 0.3)).astype("f4")
        for gap in gaps:
            rain[gap] = np.nan
        file["precipitation"][:] = rain
        for i, text in enumerate(names or []):
            file["station_id"][i] = text
    return Store(path, rain.astype("f8"))


def export(toy, stores, format_name, *flags, output="out"):
    """Exports and returns the index, with the messages in its `attrs`."""
    paths = [store.path for store in (stores if isinstance(stores, list) else [stores])]
    done = toy("export", *paths, "--format", format_name, "--output", output, *flags)
    index = pd.read_csv(toy.folder / output / "index.csv")
    index["path"] = [toy.folder / output / name for name in index.file]
    index.attrs["messages"] = done.stderr
    return index


def refused(toy, store, format_name, *flags):
    """Demands exit code 2 with nothing left behind, and returns the message."""
    done = toy("export", store.path, "--format", format_name, "--output", "no", *flags, code=2)
    assert not (toy.folder / "no").exists()
    return done.stderr


def degrees(x_m, y_m):
    """Longitude and latitude of a point in EPSG:3857."""
    latitude = 2 * np.arctan(np.exp(np.asarray(y_m) / MERCATOR_RADIUS_M)) - np.pi / 2
    return np.degrees(np.asarray(x_m) / MERCATOR_RADIUS_M), np.degrees(latitude)


def write_boxes(toy, boxes):
    """GeoJSON in degrees, from {name: (west, south, east, north)} in EPSG:3857."""
    features = []
    for name, (w, s, e, n) in boxes.items():
        ring = np.column_stack(degrees([w, e, e, w, w], [s, s, n, n, s])).tolist()
        geometry = {"type": "Polygon", "coordinates": [ring]}
        properties = {"name": name, "label": name.upper()}
        features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    text = json.dumps({"type": "FeatureCollection", "features": features})
    (toy.folder / "basins.geojson").write_text(text)
    return "basins.geojson"


def write_model_grid(toy, x, y, names=("x", "y"), units=("m", "m")):
    coordinates = {n: (n, v, {"units": u}) for n, v, u in zip(names, (x, y), units, strict=True)}
    ones = (names[::-1], np.ones((len(y), len(x))))
    xr.Dataset({"land": ones, "slope": ones}, coordinates).to_netcdf(toy.folder / "model.nc")
    return "model.nc"
