"""Makes the synthetic gauge network of configs/neyman-scott.yaml; nothing in it was measured.

Six gauges on a slope get 15 years of daily rain from storms of circular cells, which are drawn
plainly over a wide square and so share no code with the method. Rain is more frequent uphill, and
heavier and patchier in summer.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

GAUGES = {  # x and y in km, elevation in m
    "valley": (0, 0, 250),
    "town": (18, 4, 320),
    "farm": (34, 9, 480),
    "forest": (6, 22, 700),
    "lake": (20, 19, 850),
    "summit": (29, 31, 1300),
}
DATES = np.arange("2001-01-01", "2016-01-01", dtype="datetime64[D]")
STORMS_PER_DAY, DELAY_DAYS, DURATION_DAYS, SQUARE_KM = 0.25, 0.7, 0.04, 600


def depths_mm() -> NDArray[np.float64]:
    random = np.random.default_rng(1)
    x, y, elevation_m = np.array(list(GAUGES.values()), float).T
    rain = np.zeros((len(DATES), len(GAUGES)))
    for day in random.uniform(-10, len(DATES), random.poisson(STORMS_PER_DAY * len(DATES))):
        summer = (1 - np.cos(2 * np.pi * day / 365.25)) / 2
        radius_km = 30 - 15 * summer
        count = random.poisson((16 - 8 * summer) * SQUARE_KM**2 / (2 * np.pi * radius_km**2))
        east, north = random.uniform(-SQUARE_KM / 2, SQUARE_KM / 2, (2, count, 1))
        covers = np.hypot(east - x, north - y) < random.exponential(radius_km, (count, 1))
        covers &= random.uniform(size=(count, 1)) < 0.4 + elevation_m / 2200
        for wet in covers[covers.any(axis=1)]:
            start = day + random.exponential(DELAY_DAYS)
            end = start + random.exponential(DURATION_DAYS)
            mm_per_day = 24 * (0.9 + 1.4 * summer) * random.weibull(0.8)
            for i in range(max(int(start), 0), min(int(end) + 1, len(DATES))):
                rain[i] += wet * mm_per_day * max(min(end, i + 1) - max(start, i), 0)
    return rain.round(1)


def main() -> None:
    folder = Path(__file__).parent
    rows = [f"{name},{x * 1000},{y * 1000},{z}\n" for name, (x, y, z) in GAUGES.items()]
    (folder / "synthetic-network-stations.csv").write_text("id,x,y,elevation\n" + "".join(rows))
    rows = [
        f"{date}," + ",".join(f"{depth:g}" for depth in depths) + "\n"
        for date, depths in zip(DATES, depths_mm(), strict=True)
    ]
    (folder / "synthetic-network.csv").write_text("date," + ",".join(GAUGES) + "\n" + "".join(rows))


if __name__ == "__main__":
    main()
