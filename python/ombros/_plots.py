"""Members beside the record, as matplotlib axes."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import xarray as xr

from ombros._errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_MEMBERS = 20
_VALUES_AT_ONCE = 2**23
_YEAR_S = 31_556_952


def _axes(ax: "Axes | None") -> "Axes":
    if ax is not None:
        return ax
    try:
        from matplotlib import pyplot
    except ImportError:
        raise ImportError("the plots need matplotlib; install it") from None
    return pyplot.subplots(layout="constrained")[1]


def _as_text(name: object) -> str:
    """matplotlib takes what stands between two dollar signs for maths."""
    return str(name).replace("$", r"\$")


def _in_pieces(rain: xr.DataArray) -> list[xr.DataArray]:
    steps = max(1, _VALUES_AT_ONCE * rain.sizes["time"] // rain.size)
    return [rain.isel(time=slice(at, at + steps)) for at in range(0, rain.sizes["time"], steps)]


def _at(rain: xr.DataArray, station: str | None) -> xr.DataArray:
    """One station's series, or the mean over a grid."""
    if "station" in rain.dims:
        return rain.sel(station=station).load()
    return xr.concat([piece.mean(["y", "x"]) for piece in _in_pieces(rain)], "time")


def _record(observed: xr.Dataset | None, station: str | None) -> xr.DataArray | None:
    if observed is None or "time" not in observed.dims:
        return None
    if station is None:
        return observed.get("areal_mean")
    has_gauge = "station" in observed.coords and station in observed["station"]
    return observed["precipitation"].sel(station=station) if has_gauge else None


def _step_s(rain: xr.DataArray) -> int:
    return int(rain["time"].attrs["step_seconds"])


def _by_year(rain: xr.DataArray, values: xr.DataArray, how: str) -> xr.DataArray:
    """Of the years that are nine tenths known."""
    known_s = rain.notnull().groupby("time.year").sum() * _step_s(rain)
    return getattr(values.groupby("time.year"), how)().where(known_s > 0.9 * _YEAR_S)


def series(
    rain: xr.DataArray, observed: xr.Dataset | None, station: str | None, ax: "Axes | None"
) -> "Axes":
    axes = _axes(ax)
    if station is None and "station" in rain.dims:
        station = rain["station"].values[0]
    is_long = rain.sizes["time"] * _step_s(rain) > 3 * _YEAR_S

    def draw(one: xr.DataArray, **style: Any) -> None:
        totals = _by_year(one, one, "sum") if is_long else one.cumsum("time")
        elapsed = np.arange(totals.size) * (1 if is_long else _step_s(one) / 86400)
        axes.plot(elapsed, totals.values, **style)

    for member in range(min(rain.sizes["realization"], _MOST_MEMBERS)):
        label = "members" if member == 0 else None
        draw(
            _at(rain.isel(realization=member), station), color="C0", lw=0.6, alpha=0.5, label=label
        )
    if (record := _record(observed, station)) is not None:
        steps = rain.sizes["time"] * _step_s(rain) // max(1, _step_s(record))
        draw(record if is_long else record[:steps], color="black", label="record")
    axes.set_xlabel("years from the start" if is_long else "days from the start")
    axes.set_ylabel("annual total (mm)" if is_long else "rain so far (mm)")
    axes.set_title(_as_text(station) if station is not None else "mean over the grid")
    axes.legend()
    return axes


def mean_map(
    rain: xr.DataArray, observed: xr.Dataset | None, realization: int | None, ax: "Axes | None"
) -> "Axes":
    if "x" not in rain.coords:
        raise InputError("the ensemble's stations have no positions, so it has no map")
    ax = _axes(ax)
    member = rain.isel(realization=0) if realization is None else rain.sel(realization=realization)
    total_mm: Any = sum(piece.sum("time", min_count=1) for piece in _in_pieces(member))
    mean_mm = total_mm / member.sizes["time"]
    colours = {"cmap": "YlGnBu", "vmin": 0, "vmax": float(mean_mm.max())}
    if "station" in rain.dims:
        drawn = ax.scatter(rain["x"], rain["y"], 400, mean_mm, marker="s", **colours)
    else:
        drawn = ax.pcolormesh(rain["x"], rain["y"], mean_mm, **colours)
    if observed is not None and "station" in observed.dims and "x" in observed.coords:
        gauges = observed["precipitation"]
        own_mm = gauges.mean("time") * (_step_s(rain) / _step_s(gauges) if _step_s(gauges) else 1)
        ax.scatter(
            gauges["x"], gauges["y"], 60, own_mm, edgecolors="red", label="gauges", **colours
        )
        ax.legend()
    ax.figure.colorbar(drawn, ax=ax, label="mean rain (mm a step)")
    ax.ticklabel_format(style="plain", useOffset=False)
    ax.locator_params(nbins=4)
    ax.set(aspect="equal", xlabel="x", ylabel="y", title=f"member {int(member['realization'])}")
    return ax


def return_levels(
    levels: pd.DataFrame,
    observed: xr.Dataset | None,
    site: str | None,
    duration: str,
    ax: "Axes | None",
) -> "Axes":
    if levels.empty:
        raise InputError("the ensemble has no return levels; its report says why")
    site = levels["site"].iloc[0] if site is None else site
    rows = levels[levels["site"] == site]
    if rows.empty:
        raise InputError(f"there is no site {site!r}; choose from {[*levels['site'].unique()]}")
    ax = _axes(ax)
    ax.fill_between(rows["years"], rows["low"], rows["high"], alpha=0.25, label="90 % band")
    ax.plot(rows["years"], rows["depth"], label="members")
    record = _record(observed, site)
    steps = (
        pd.Timedelta(duration.replace("d", "D")).total_seconds() / _step_s(record)
        if record is not None
        else 0
    )
    if record is not None and steps >= 1:
        maxima_mm = _by_year(record, record.rolling(time=round(steps)).sum(), "max").dropna("year")
        ranks = np.arange(maxima_mm.size, 0, -1)
        years = (maxima_mm.size + 0.12) / (ranks - 0.44)  # Gringorten's plotting positions
        ax.plot(years, np.sort(maxima_mm.values), "o", color="black", ms=3, label="record")
    ax.set(xscale="log", xlabel="return period (years)", ylabel=f"depth in {duration} (mm)")
    ax.set_xticks(rows["years"], [f"{years:g}" for years in rows["years"]])
    ax.set_title(_as_text(site))
    ax.legend(loc="upper left")
    return ax
