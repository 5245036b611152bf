"""Makes the inputs of docs/studies/drought.md from the synthetic network; nothing was measured.

The gauges get gaps, and the last ten years get daily temperatures: a seasonal cycle and a
persistent anomaly, with a narrower daily range in rain, which also cools summer and warms winter.
"""

from pathlib import Path

import numpy as np

FIRST_WEATHER_DAY = np.datetime64("2006-01-01")
GAPS = {  # the first day, and the first after it
    "summit": ("2001-01-01", "2005-01-01"),
    "farm": ("2009-03-01", "2010-09-01"),
}
OUTAGE = ("2012-02-01", "2012-02-15")


def write_gaps(path: Path, lines: list[str]) -> None:
    names = lines[0].split(",")[1:]
    random = np.random.default_rng(2)
    rows = [lines[0]]
    for line in lines[1:]:
        date, *depths = line.split(",")
        for i, name in enumerate(names):
            spans = [OUTAGE, *([GAPS[name]] if name in GAPS else [])]
            if any(first <= date < end for first, end in spans) or random.uniform() < 0.01:
                depths[i] = ""
        rows.append(",".join([date, *depths]))
    path.write_text("\n".join(rows) + "\n")


def write_weather(path: Path, lines: list[str]) -> None:
    random = np.random.default_rng(3)
    rows = ["date,tmin,tmax"]
    anomaly = 0.0
    for line in lines[1:]:
        date, *depths = line.split(",")
        day: int = (np.datetime64(date) - FIRST_WEATHER_DAY).astype(int)
        mean_mm = np.mean([float(depth) for depth in depths])
        cloud = mean_mm / (mean_mm + 1)
        summer = -np.cos(2 * np.pi * (day - 18) / 365.25)
        anomaly = 0.78 * anomaly + (1.9 - 0.3 * summer) * random.normal()
        middle = 9 + 8.5 * summer + anomaly - 2.5 * summer * cloud
        half_range = (4.5 + 1.5 * summer) * (1 - 0.45 * cloud) * random.lognormal(0, 0.2)
        if day >= 0:
            rows.append(f"{date},{middle - half_range:.1f},{middle + half_range:.1f}")
    path.write_text("\n".join(rows) + "\n")


def main() -> None:
    folder = Path(__file__).parent
    lines = (folder / "synthetic-network.csv").read_text().splitlines()
    write_gaps(folder / "synthetic-network-gaps.csv", lines)
    write_weather(folder / "synthetic-network-weather.csv", lines)


if __name__ == "__main__":
    main()
