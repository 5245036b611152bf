#!/usr/bin/env python3
"""Writes synthetic-gauge.csv: 30 years of made-up daily rain for the ds-series example.

Nothing in it was measured. A Markov chain with a wet winter decides the wet days, depths are
gamma-distributed and heavier in summer, and two slow factors make wet weeks and wet years.
"""

import math
import random
from datetime import date, timedelta
from pathlib import Path


def rows(first: date, last: date, seed: int) -> list[str]:
    rng = random.Random(seed)
    lines = ["date,synthetic_mm"]
    is_wet = False
    week = year = 0.0
    for offset in range((last - first).days + 1):
        day = first + timedelta(offset)
        winter = math.cos(2 * math.pi * day.timetuple().tm_yday / 365.25)
        week = 0.8 * week + 0.6 * rng.gauss(0, 1)
        year = 0.997 * year + math.sqrt(1 - 0.997**2) * rng.gauss(0, 1)
        log_odds = (0.5 if is_wet else -1.0) + 0.35 * winter + 0.45 * week + 0.15 * year
        is_wet = rng.random() < 1 / (1 + math.exp(-log_odds))
        scale_mm = 4.8 * math.exp(-0.25 * winter + 0.35 * week + 0.05 * year)
        depth_mm = 0.1 + rng.gammavariate(0.75, scale_mm) if is_wet else 0
        lines.append(f"{day},{round(depth_mm, 1):g}")
    return lines


if __name__ == "__main__":
    text = "\n".join(rows(date(1991, 1, 1), date(2020, 12, 31), seed=1)) + "\n"
    (Path(__file__).parent / "synthetic-gauge.csv").write_text(text)
