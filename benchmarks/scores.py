"""Scores of an ensemble against withheld observations, and the simplest estimate to beat.

Members lie along the last axis of `members`; `observed` has the other axes.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]


def crps(members: ArrayLike, observed: ArrayLike) -> Array:
    """The continuous ranked probability score of each case: E|X - y| - E|X - X'| / 2.

    It scores the members as they are, with no credit for being few. For one member it is the
    absolute error, so it compares with the mean absolute error of a single estimate.
    """
    rising = np.sort(np.asarray(members, dtype=float), axis=-1)
    count = rising.shape[-1]
    error = np.abs(rising - np.asarray(observed, dtype=float)[..., None]).mean(axis=-1)
    half_spread = (rising * (2 * np.arange(count) - count + 1)).sum(axis=-1) / count**2
    return error - half_spread


def covered(members: ArrayLike, observed: ArrayLike, level: float = 0.9) -> Array:
    """Whether each observation lies in the members' central interval, ends included.

    The k-th of m members stands at the probability k / (m + 1), so a reliable ensemble covers
    `level` of its cases: the 90 % interval of 39 members runs from the 2nd to the 38th.
    """
    ends = [(1 - level) / 2, (1 + level) / 2]
    low, high = np.quantile(np.asarray(members, dtype=float), ends, axis=-1, method="weibull")
    values = np.asarray(observed, dtype=float)
    rounding = 1e-6 * np.abs(values)  # stores hold float32
    return (low <= values + rounding) & (values - rounding <= high)


def inverse_distance(
    gauges_xy: ArrayLike, values: ArrayLike, targets_xy: ArrayLike, power: float = 2
) -> Array:
    """Inverse-distance weighting of `values` (..., gauge) to (..., target), leaving out NaN."""
    offsets = np.asarray(gauges_xy, dtype=float)[:, None] - np.asarray(targets_xy, dtype=float)
    weights = np.maximum(np.linalg.norm(offsets, axis=-1), 1e-9) ** -power
    known = np.isfinite(np.asarray(values, dtype=float))
    with np.errstate(invalid="ignore"):
        return (np.where(known, values, 0) @ weights) / (known @ weights)


def geometric_mean(ratios: ArrayLike) -> float:
    return float(np.exp(np.mean(np.log(np.asarray(ratios, dtype=float)))))
