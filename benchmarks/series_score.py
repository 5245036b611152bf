#!/usr/bin/env python3
"""Rates a daily ensemble against its record.

    series_score.py DAILY.csv STORE.nc

Each statistic is good when the record's value lies within the members' 5-95 % band, fair when
it is within 3 standard deviations or 5 % of their mean, else poor. Members must cover the
record's dates; the record's gaps are cut into them.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pandas as pd

Array = Any

WET_MM = 0.2
QUANTILES = [0.5, 0.75, 0.9, 0.99]
MOMENTS: list[Callable[[Array], Array]] = [np.mean, np.std, np.max]
KNOWN_MOMENTS: list[Callable[[Array], Array]] = [np.nanmean, np.nanstd, np.nanmin, np.nanmax]
LEAST_GOOD = 0.9
LARGEST = {
    "poor": 0,
    "copied": 0.02,
    "mean error": 0.015,
    "annual sd error": 0.12,
    "lag-1 error": 0.03,
    "5-day maximum error": 0.08,
}


def spell_lengths(state: Array) -> Array:
    edges = np.diff(np.concatenate([[0], state.astype(int), [0]]))
    return np.flatnonzero(edges < 0) - np.flatnonzero(edges > 0)


def lag1(x: Array) -> float:
    both = ~np.isnan(x[1:] + x[:-1])
    return np.corrcoef(x[1:][both], x[:-1][both])[0, 1]


def totals(rain: Array, group: Array) -> Array:
    """Sums by group, NaN where a group has a gap or is cut short."""
    sums, days = np.bincount(group, rain), np.bincount(group)
    return np.where(days >= 0.88 * days.max(), sums, np.nan)


def statistics(rain: Array, dates: pd.DatetimeIndex) -> dict[str, Any]:
    """Maps each family of statistics to its values for one series."""
    month, year = dates.month.values - 1, dates.year.values - dates.year[0]
    monthly, annual = totals(rain, year * 12 + month), totals(rain, year)
    by_month = [rain[(month == m) & ~np.isnan(rain)] for m in range(12)]
    whole_years = np.flatnonzero(~np.isnan(annual))
    sums = np.concatenate([[0], np.cumsum(np.nan_to_num(rain))])
    five_day = sums[5:] - sums[:-5]
    known = rain[~np.isnan(rain)]
    return {
        "mean by month": [r.mean() for r in by_month],
        "wet share by month": [(r >= WET_MM).mean() for r in by_month],
        "daily sd by month": [r.std() for r in by_month],
        "monthly total sd": [np.nanstd(monthly[m::12]) for m in range(12)],
        "wet-day amounts": np.quantile(known[known >= WET_MM], QUANTILES),
        "dry spells": [f(spell_lengths(rain < WET_MM)) for f in MOMENTS],
        "wet spells": [f(spell_lengths(rain >= WET_MM)) for f in MOMENTS],
        "annual totals": [f(annual) for f in KNOWN_MOMENTS],
        "lag-1 day, month, year": [lag1(rain), lag1(monthly), lag1(annual)],
        "1-day annual maxima": np.quantile(
            [rain[year == y].max() for y in whole_years], QUANTILES[:3]
        ),
        "5-day annual maxima": np.quantile(
            [five_day[year[4:] == y].max() for y in whole_years], QUANTILES[:3]
        ),
    }


def copied_share(record: Array, member: Array, days: int = 10) -> float:
    """The share of a member's mostly wet 10-day windows that stand in the record as they are."""

    def windows(x: Array) -> list[bytes]:
        w = np.lib.stride_tricks.sliding_window_view(
            np.round(np.nan_to_num(x) * 10).astype(int), days
        )
        return [row.tobytes() for row in w[(w > 0).sum(axis=1) >= days // 2]]

    seen = set(windows(record))
    return float(np.mean([w in seen for w in windows(member)]))


def rate(record: Array, members: Array, dates: pd.DatetimeIndex) -> dict[str, float]:
    """The shares rated good and poor (each family counts once), and the sharpest errors."""
    observed = statistics(record, dates)
    simulated = [statistics(np.where(np.isnan(record), np.nan, m), dates) for m in members]
    goods, poors = [], []
    for family, values in observed.items():
        o, s = np.array(values), np.array([one[family] for one in simulated])
        low, high = np.quantile(s, [0.05, 0.95], axis=0)
        error = np.abs(o - s.mean(axis=0))
        good = (low - 1e-4 <= o) & (o <= high + 1e-4)
        poor = ~good & (error > 3 * s.std(axis=0)) & (error > 0.05 * np.abs(o))
        goods.append(good.mean())
        poors.append(poor.mean())

    def pair(family: str, index: int) -> tuple[Array, Array]:
        return np.mean([one[family][index] for one in simulated]), observed[family][index]

    return {
        "good": float(np.mean(goods)),
        "poor": float(np.mean(poors)),
        "copied": float(np.mean([copied_share(record, m) for m in members[:3]])),
        "mean error": np.divide(*pair("annual totals", 0)) - 1,
        "annual sd error": np.divide(*pair("annual totals", 1)) - 1,
        "lag-1 error": np.subtract(*pair("lag-1 day, month, year", 0)),
        "5-day maximum error": np.divide(*pair("5-day annual maxima", 0)) - 1,
    }


def score_store(record: Path, store: Path) -> dict[str, float]:
    table = pd.read_csv(record, index_col=0, parse_dates=True)
    with netCDF4.Dataset(store) as root:
        members = root["precipitation"][:, :, 0].filled(np.nan).T
    return rate(table.iloc[:, 0].values, members.astype(float), table.index)


def missed(scores: dict[str, float]) -> list[str]:
    """The scores that fall short of what the default set-up is held to."""
    too_large = [name for name, limit in LARGEST.items() if not abs(scores[name]) <= limit]
    return too_large + ([] if scores["good"] >= LEAST_GOOD else ["good"])


if __name__ == "__main__":
    for name, value in score_store(*map(Path, sys.argv[1:])).items():
        print(f"{name} {value:.3f}")
