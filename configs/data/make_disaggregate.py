#!/usr/bin/env python3
"""Writes synthetic-five-minutes.csv and synthetic-idf.csv for the disaggregate examples.

Nothing in them was measured. The gauge has six years of long, gentle fronts, which favour winter,
and of short showers, which favour summer afternoons. Its bucket holds 0.2 mm, and it lists only
the steps that have a tip. The table follows a formula, and asks for gentler bursts than the gauge
has.
"""

import math
import random
from datetime import datetime, timedelta
from pathlib import Path

START, DAYS, STEPS_A_DAY = datetime(2015, 1, 1), 2192, 288
BUCKET_MM = 0.2


def add_storm(rain: list[float], rng: random.Random, first: int, steps: int, mm: float) -> None:
    """An arch, roughened by noise that keeps its value for some 20 minutes."""
    noise, shape = rng.gauss(0, 1), []
    for step in range(steps):
        noise = 0.8 * noise + 0.6 * rng.gauss(0, 1)
        shape.append(math.sin(math.pi * (step + 0.5) / steps) * math.exp(0.7 * noise))
    total = sum(shape)
    for step, weight in enumerate(shape[: max(0, len(rain) - first)]):
        rain[first + step] += mm * weight / total


def gauge_rows(seed: int) -> list[str]:
    rng = random.Random(seed)
    rain = [0.0] * (DAYS * STEPS_A_DAY)
    for day in range(DAYS):
        winter = math.cos(2 * math.pi * day / 365.25)
        if rng.random() < 0.22 + 0.1 * winter:
            hours = 1 + rng.gammavariate(2, 3)
            depth_mm = hours * rng.gammavariate(1.5, 0.5)
            first = day * STEPS_A_DAY + rng.randrange(STEPS_A_DAY)
            add_storm(rain, rng, first, round(12 * hours), depth_mm)
        while rng.random() < 0.2 - 0.09 * winter:
            first = day * STEPS_A_DAY + round(12 * rng.gauss(15.5, 3.5)) % STEPS_A_DAY
            depth_mm = rng.gammavariate(0.7, 4.5 * math.exp(-0.4 * winter))
            add_storm(rain, rng, first, rng.randint(3, 30), depth_mm)
    lines, filled_mm = ["time,borrowed_mm"], 0.0
    for step, depth_mm in enumerate(rain):
        tips, filled_mm = divmod(filled_mm + depth_mm, BUCKET_MM)
        if tips > 0 or step in (0, len(rain) - 1):
            end = START + timedelta(minutes=5 * (step + 1))
            lines.append(f"{end:%Y-%m-%d %H:%M},{tips * BUCKET_MM:.1f}")
    return lines


def table_rows() -> list[str]:
    lines = ["duration,years,depth_mm"]
    for minutes in (5, 15, 30, 60, 180, 360):
        for years in (2, 10, 50):
            depth_mm = (6.6 + 3.6 * math.log(years)) * minutes / (minutes + 8) ** 0.8
            lines.append(f"{minutes}min,{years},{depth_mm:.1f}")
    return lines


if __name__ == "__main__":
    for name, rows in [("five-minutes", gauge_rows(seed=1)), ("idf", table_rows())]:
        (Path(__file__).parent / f"synthetic-{name}.csv").write_text("\n".join(rows) + "\n")
