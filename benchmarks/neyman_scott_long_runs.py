"""Prints the figures of neyman-scott for wet and dry years, rare floods and hours.

Usage: neyman_scott_long_runs.py [climates] [bias] [hours] [weather]; all of them by default.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from harness import Experiment, data_folder, print_table, run, run_parts
from neyman_scott import HOURLY_GAUGES, Array, months_of, network, read
from series_score import rate, statistics
from weather_score import score_store

RECORDS = ("de-bilt", "fulda", "lihue", "san-diego", "fort-collins")
CLIMATE_COLUMNS = (
    "Good",
    "Poor",
    "Monthly sd",
    "Annual sd",
    "Wet days",
    "Lag-1 error",
    "1-day maximum",
    "5-day maximum",
    "Dry spell",
    "Wet spell",
    "Members with drier 36 months",
)
FIRST_DAY = np.datetime64("2001-01-01")


def one_gauge(rain: Path, method: str = "neyman-scott", **keys: object) -> Experiment:
    step = {"step": "1d"} if method == "neyman-scott" else {}
    return {"method": method, "inputs": {"rain": rain}, **step, **keys}


def driest_36_months(rain_mm: Array) -> float:
    """Of the windows that lack under 30 days."""
    sums, gaps = np.cumsum(np.nan_to_num(rain_mm)), np.cumsum(np.isnan(rain_mm))
    return float((sums[1096:] - sums[:-1096])[gaps[1096:] - gaps[:-1096] < 30].min())


def gauge_figures(record: pd.Series, members_mm: Array) -> list[float]:
    """In the order of CLIMATE_COLUMNS. `members_mm` is (member, day)."""
    rain_mm, dates = record.to_numpy(), pd.DatetimeIndex(record.index)
    members = np.where(np.isnan(rain_mm), np.nan, members_mm.astype(float))
    observed = statistics(rain_mm, dates)
    simulated = [statistics(member, dates) for member in members]

    def ratio(family: str, part: int | slice = slice(None)) -> float:
        values = [one[family][part] for one in simulated]
        return float(np.mean(values) / np.mean(observed[family][part]))

    scores = rate(rain_mm, members, dates)
    drier = np.mean([driest_36_months(member) < driest_36_months(rain_mm) for member in members])
    return [
        scores["good"],
        scores["poor"],
        ratio("monthly total sd"),
        ratio("annual totals", 1),
        ratio("wet share by month"),
        scores["lag-1 error"],
        ratio("1-day annual maxima", 0),
        ratio("5-day annual maxima", 0),
        ratio("dry spells", 0),
        ratio("wet spells", 0),
        float(drier),
    ]


def climates(folder: Path) -> None:
    """50 members as long as each record; a network's figures are means over its gauges."""
    experiments = {name: one_gauge(data_folder() / f"daily/{name}.csv") for name in RECORDS}
    experiments |= {name: network(name) for name in ("sierra-nevada", "upper-main")}
    rows = []
    for name, experiment in experiments.items():
        run({**experiment, "realizations": 50}, folder / "out.nc")
        record = pd.read_csv(experiment["inputs"]["rain"], index_col=0, parse_dates=True)
        rain_mm = read(folder / "out.nc").T
        figures = [gauge_figures(record[gauge], rain_mm[g]) for g, gauge in enumerate(record)]
        rows.append([name, *(f"{value:.3f}" for value in np.mean(figures, axis=0))])
    print_table(["Record", *CLIMATE_COLUMNS], rows)


def level_of_100_years(members_mm: Array) -> float:
    """Of daily rain as (day, member), from 1 January 2001 on."""
    years = (FIRST_DAY + np.arange(len(members_mm))).astype("datetime64[Y]")
    maxima = np.maximum.reduceat(members_mm, np.unique(years, return_index=True)[1])
    return float(np.quantile(maxima, 0.99))


def bias(folder: Path) -> None:
    """Fits to 40 records of 30 years, cut from a truth of 12,000."""
    rows = []
    period = {"start": "2001-01-01", "years": 300}
    for method, name in (("neyman-scott", "de-bilt"), ("ds-series", "fort-collins")):
        record = data_folder() / f"daily/{name}.csv"
        run(one_gauge(record, method=method, realizations=40, period=period), folder / "truth.nc")
        truth_mm = read(folder / "truth.nc")[:, :, 0]
        true_level = level_of_100_years(truth_mm)
        days = pd.date_range("2001-01-01", "2030-12-31", name="date")
        errors = []
        for member in range(truth_mm.shape[1]):
            cut = pd.Series(truth_mm[: len(days), member], days, name="rain_mm")
            cut.to_csv(folder / "record.csv", float_format="%.2f")
            fit = one_gauge(folder / "record.csv", realizations=10, period=period, seed=member + 2)
            run(fit, folder / "out.nc")
            errors.append(
                100 * level_of_100_years(read(folder / "out.nc")[:, :, 0]) / true_level - 100
            )
        sd = np.std(errors, ddof=1)
        mean = f"{np.mean(errors):+.1f} ± {sd / len(errors) ** 0.5:.1f}"
        rows.append([f"{method} on {name}", f"{true_level:.1f}", mean, f"{sd:.1f}"])
    print_table(["Truth", "100-year day (mm)", "Bias (%)", "Sd of the error (%)"], rows)


def pair_correlations(rain_mm: Array, months: Array) -> Array:
    """As (month, pair)."""
    pairs = np.triu_indices(rain_mm.shape[1], 1)
    return np.array(
        [pd.DataFrame(rain_mm[months == m]).corr().to_numpy()[pairs] for m in range(12)]
    )


def hours(folder: Path) -> None:
    fine = data_folder() / "fine"
    main_hours = fine / "upper-main-1h.csv.gz"
    main_stations = network("upper-main")["inputs"]["stations"]
    holland = {"rain": fine / "holland-1h.csv.gz", "stations": fine / "holland-stations.csv"}
    cases = {
        "Holland, 5 hourly gauges": (holland, holland["rain"]),
        "Upper Main, 15 hourly gauges": (
            {"rain": main_hours, "stations": main_stations},
            main_hours,
        ),
        "Upper Main, daily, 2 hourly": (network("upper-main", hourly=True)["inputs"], main_hours),
    }
    rows = []
    for label, (inputs, hourly) in cases.items():
        period = {"start": "2001-01-01", "years": 100}
        experiment = {
            "method": "neyman-scott",
            "realizations": 1,
            "period": period,
            "inputs": inputs,
        }
        run(experiment, folder / "out.nc")
        ids = list(read(folder / "out.nc", "station_id"))
        rain_mm = read(folder / "out.nc")[:, 0]
        instants = FIRST_DAY.astype("datetime64[h]") + np.arange(len(rain_mm))
        simulated = pair_correlations(rain_mm, months_of(instants))
        record = pd.read_csv(hourly, index_col=0, parse_dates=True)[ids]
        observed = pair_correlations(record.to_numpy(), record.index.month.to_numpy() - 1)
        errors = simulated - observed
        row = [label, f"{observed.mean():.3f}", f"{simulated.mean():.3f}"]
        row += [f"{np.abs(errors).mean():.3f}", f"{np.abs(errors.mean(axis=0)).mean():.3f}", "-"]
        if set(HOURLY_GAUGES) <= set(ids):
            a, b = sorted(ids.index(gauge) for gauge in HOURLY_GAUGES)
            firsts, seconds = np.triu_indices(len(ids), 1)
            pair = (firsts == a) & (seconds == b)
            row[-1] = f"{simulated[5:8, pair].mean():.2f} ({observed[5:8, pair].mean():.2f})"
        rows.append(row)
    header = ["Fitted to", "Observed", "Simulated", "Error of a month", "Error of a pair"]
    print_table([*header, "Kronach and Neuhaus in summer"], rows)


def weather(folder: Path) -> None:
    rain, record = (data_folder() / f"weather/herwijnen-{name}.csv" for name in ("rain", "weather"))
    experiment = one_gauge(rain, realizations=20, inputs={"rain": rain, "weather": record})
    run(experiment, folder / "out.nc")
    scores = score_store(rain, record, folder / "out.nc")
    rows = [[name, *(f"{e:+.3f}" for e in errors.values())] for name, errors in scores.items()]
    print_table(["Column", *scores["pet"]], rows)


if __name__ == "__main__":
    run_parts(climates, bias, hours, weather)
