"""Prints the measurements of meta-gaussian, or those of the parts that are named."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import pandas as pd
from harness import (
    BIN,
    ROOT,
    Experiment,
    data_folder,
    estimated_s,
    measure,
    print_table,
    run,
    run_parts,
    two_threads,
)
from scores import Array, covered, crps, inverse_distance

APPENDIX_C = {
    **{"a0": -0.5, "a1": 0.6, "a2": 0.5, "sigma": 0.2, "c": 5000, "gamma": 0.5},
    **{"d": 1000, "delta": 0.8, "beta": 0.8, "speed": 5, "direction": 0},
}
SYNTHETIC: Experiment = {
    "method": "meta-gaussian",
    "inputs": {
        "rain": ROOT / "configs/data/synthetic-storm.csv",
        "stations": ROOT / "configs/data/synthetic-storm-gauges.csv",
    },
}
SHORT_CHAINS = {"chains": 1, "warmup": 400, "draws": 100, "thin": 5}
EVENTS = (1, 2, 3)


def nant(event: int, **keys: object) -> Experiment:
    folder = data_folder() / "dense-nant"
    inputs = {"rain": folder / f"event-{event}.csv", "stations": folder / "stations.csv"}
    return {"method": "meta-gaussian", "inputs": inputs, **keys}


def read(store: Path, variable: str) -> Array:
    with netCDF4.Dataset(store) as file:
        file.set_auto_mask(False)
        return file[variable][:]


def iteration(_: Path) -> None:
    print(measure([BIN / "meta-gaussian-iteration"]).stdout)


def network(folder: Path, gauges: int, steps: int = 400) -> Experiment:
    """The storm of Appendix C over gauges that are scattered at two to the square kilometre."""
    name = f"network-{gauges}-{steps}"
    places = np.random.default_rng(gauges).uniform(0, 700 * np.sqrt(gauges), (gauges, 2)).round()
    stations = folder / f"{name}-stations.csv"
    table = pd.DataFrame(places, [f"g{i}" for i in range(gauges)], ["x", "y"])
    table.to_csv(stations, index_label="id")
    start = np.datetime64("2030-06-01T12:00")
    truth = {
        "method": "meta-gaussian",
        "realizations": 1,
        "inputs": {"stations": stations},
        "parameters": APPENDIX_C,
        "period": {"start": start, "end": start + steps},
        "options": {"waves": 20000},
    }
    run(truth, folder / "truth.nc")
    ends = pd.date_range(start + 1, periods=steps, freq="min", name="time")
    rain = pd.DataFrame(read(folder / "truth.nc", "precipitation")[:, 0], ends, table.index)
    rain.to_csv(folder / f"{name}.csv")
    inputs = {"rain": folder / f"{name}.csv", "stations": stations}
    return {"method": "meta-gaussian", "inputs": inputs}


def print_calibrations(folder: Path, cases: dict[str, Experiment]) -> None:
    rows = []
    store = folder / "fit.nc"
    for name, experiment in cases.items():
        timing = run({**experiment, "realizations": 0}, store)
        rhat, ess = read(store, "model/rhat").max(), read(store, "model/ess_bulk").min()
        draws = read(store, "posterior/a0").shape[1]
        seconds = [f"{timing.cpu_s:.0f}", f"{estimated_s(store):.0f}"]
        rows.append([name, draws, f"{rhat:.3f}", f"{ess:.0f}", *seconds])
    header = ["Event", "Draws a chain", "Largest R-hat", "Least ESS", "CPU, s", "Estimate, s"]
    print_table(header, rows)


def calibration(folder: Path) -> None:
    cases = {
        "Appendix C": SYNTHETIC,
        "Appendix C, block: 40": {**SYNTHETIC, "options": {"block": 40}},
        **{f"{gauges} gauges": network(folder, gauges) for gauges in (30, 100)},
    }
    print_calibrations(folder, cases)


def real_storms() -> dict[str, Experiment]:
    city = data_folder() / "dense-gothenburg"
    inputs = {"rain": city / "event-5.csv", "stations": city / "stations.csv"}
    buckets: Experiment = {"method": "meta-gaussian", "inputs": inputs, "exclude": ["Drakeg"]}
    return {**{f"Nant {event}": nant(event) for event in EVENTS}, "Gothenburg 5": buckets}


def real_calibration(folder: Path) -> None:
    print_calibrations(folder, real_storms())


def cross_validation(folder: Path) -> None:
    """Scores the run's own cross-validation. The CRPS is free of the bias of few members."""
    rows = []
    store = folder / "left-out.nc"
    options = {"chains": 1, "warmup": 300, "draws": 400}
    for name, experiment in real_storms().items():
        run({**experiment, "realizations": 2, "options": options}, store)
        times = read(store, "observed/observed_time")
        steps = np.searchsorted(times, read(store, "left_out/left_out_time"))
        rates = 60 * read(store, "observed/precipitation")[steps]
        ids = list(read(store, "observed/station_id"))
        xy = np.stack([read(store, "observed/x"), read(store, "observed/y")], axis=-1)
        simulated = 60 * read(store, "left_out/precipitation")
        scores = []
        for gauge, drawn in zip(read(store, "left_out/station_id"), simulated, strict=True):
            own = ids.index(gauge)
            seen, others = rates[:, own], np.hypot(*(xy - xy[own]).T) > 5
            weighted = inverse_distance(xy[others], rates[:, others], xy[[own]])[:, 0]
            spread = np.abs(drawn[:, None] - drawn).sum(axis=(0, 1)) / len(drawn) / (len(drawn) - 1)
            fair_crps = np.abs(drawn - seen).mean(axis=0) - spread / 2
            inside = (drawn.min(axis=0) <= seen + 1e-4) & (seen - 1e-4 <= drawn.max(axis=0))
            scores.append(np.nanmean([np.abs(weighted - seen), fair_crps, inside], axis=1))
        weighting, score, share = np.mean(scores, axis=0)
        rows.append([name, f"{weighting:.2f}", f"{score:.2f}", f"{100 * share:.0f} %"])
    print_table(["Storm", "Inverse distance", "Members", "Within their range"], rows)


def conditioning(folder: Path) -> None:
    rows = []
    for gauges, steps in [(10, 400), (30, 400), (100, 400), (10, 20000)]:
        experiment = {**network(folder, gauges, steps), "realizations": 1, "parameters": APPENDIX_C}
        timing = run(experiment, folder / "member.nc")
        seconds = [f"{timing.cpu_s:.1f}", f"{estimated_s(folder / 'member.nc'):.1f}"]
        rows.append([gauges, steps, *seconds, f"{timing.peak_mb:.0f}"])
    print_table(["Gauges", "Steps", "CPU, s", "Estimate, s", "Memory, MB"], rows)


def threads(folder: Path) -> None:
    rows = []
    chain = {"realizations": 0, "options": {"chains": 1, "warmup": 1000, "draws": 1000}}
    member = {"realizations": 1, "parameters": APPENDIX_C}
    for gauges in (30, 100):
        storm = network(folder, gauges)
        for name, keys, repeats in [("one chain", chain, 2), ("one member", member, 7)]:
            rows.append([gauges, name, *two_threads(storm | keys, folder / "x.nc", repeats)])
    print_table(["Gauges", "Work", "One thread, s", "Two, s", "Ratio"], rows)


def recovery(folder: Path) -> None:
    rows: list[list[Any]] = [["Truth", *APPENDIX_C.values()]]
    store = folder / "fit.nc"
    for block in (None, 4, 40, "full"):
        options: dict[str, object] = {"chains": 1, "warmup": 400, "draws": 1200}
        if block:
            options["block"] = block
        run({**SYNTHETIC, "realizations": 0, "options": options}, store)
        ends = zip(read(store, "model/low"), read(store, "model/high"), strict=True)
        name = f"Block {block}" if block else "Default"
        rows.append([name, *(f"{rounded(a)} to {rounded(b)}" for a, b in ends)])
    header, *columns = zip(["Parameter", *APPENDIX_C], *rows, strict=True)
    print_table(header, columns)


def rounded(value: float) -> str:
    return f"{value:.0f}" if abs(value) > 100 else f"{value:.2f}"


def ranks(folder: Path) -> None:
    experiment = {**SYNTHETIC, "realizations": 0}
    one, two = (run(experiment, folder / "fit.nc", ranks=count).wall_s for count in (1, 2))
    print(f"Calibration: one rank {one:.1f} s, two ranks {two:.1f} s, {one / two:.2f} times\n")


def members(folder: Path) -> None:
    rows = []
    for nx, ny, steps, conditional in [
        (21, 31, 400, True),
        (256, 256, 400, False),
        (256, 256, 400, True),
        (512, 512, 1440, False),
    ]:
        start = np.datetime64("2030-06-01T12:00")
        experiment = {
            **SYNTHETIC,
            "realizations": 1,
            "parameters": APPENDIX_C,
            "period": {"start": start, "end": start + steps},
            "grid": {"x0": 0, "y0": -500, "dx": 100, "nx": nx, "ny": ny},
            "options": {"conditional": conditional},
        }
        timing = run(experiment, folder / "member.nc")
        name = f"{nx} x {ny} x {steps}, {'conditional' if conditional else 'unconditional'}"
        rows.append([name, f"{timing.cpu_s:.2f} s", f"{timing.peak_mb:.0f} MB"])
    print_table(["A run of one member", "CPU time", "Peak memory"], rows)


def predict(folder: Path, event: int, gauges: list[str], variant: str) -> pd.DataFrame:
    """Scores in mm/h at withheld gauges, a row for each value."""
    options = {**SHORT_CHAINS, "variant": variant, "noise": True}
    store = folder / "withheld.nc"
    run(nant(event, withhold=gauges, realizations=100, options=options), store)
    is_withheld = read(store, "observed/withheld") == 1
    rates = 60 * read(store, "observed/precipitation")
    observed = rates[:, is_withheld]
    ensemble = 60 * read(store, "precipitation")[:, :, is_withheld].transpose(0, 2, 1)
    xy = np.stack([read(store, "observed/x"), read(store, "observed/y")], axis=-1)
    weighted = inverse_distance(xy[~is_withheld], rates[:, ~is_withheld], xy[is_withheld])
    columns = {
        "observed": observed,
        "crps": crps(ensemble, observed),
        "covered": covered(ensemble, observed),
        "weighting": np.abs(weighted - observed),
    }
    table = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
    return table.assign(event=event, sigma=read(store, "model/value")[3]).dropna()


def places_with_data(event: int) -> list[list[str]]:
    inputs = nant(event)["inputs"]
    working = pd.read_csv(inputs["rain"], index_col=0).dropna(axis=1, how="all").columns
    stations = pd.read_csv(inputs["stations"], index_col=0).loc[working]
    return [list(group.index) for _, group in stations.groupby(["x", "y"])]


def coverage(scores: pd.DataFrame) -> list[str]:
    return [f"{100 * part.covered.mean():.1f} %" for part in (scores, scores[scores.observed > 0])]


def leave_one_out(folder: Path) -> None:
    rows: list[list[Any]] = []
    cases = [(event, gauges) for event in EVENTS for gauges in places_with_data(event)]
    for variant in "ABC":
        scores = pd.concat(predict(folder, event, gauges, variant) for event, gauges in cases)
        for name, column in [("Inverse distance", "weighting"), (variant, "crps")][bool(rows) :]:
            means = [*scores.groupby("event")[column].mean(), scores[column].mean()]
            gain = f"{100 * (1 - means[-1] / scores.weighting.mean()):.1f} %"
            rest = [gain, *coverage(scores)] if column == "crps" else ["", "", ""]
            rows.append([name, *(f"{mean:.3f}" for mean in means), *rest])
    events = [f"Event {event}" for event in EVENTS]
    print_table(["", *events, "Pooled", "Below weighting", "Coverage", "Where wet"], rows)


def twin(folder: Path) -> None:
    rows = []
    for event in EVENTS:
        scores = predict(folder, event, ["pluvi4_glacier"], "C")
        rows.append([event, f"{scores.sigma.iloc[0]:.3f}", *coverage(scores)])
    print_table(["Event, one twin withheld", "sigma", "Coverage", "Where wet"], rows)


if __name__ == "__main__":
    run_parts(
        *(iteration, calibration, conditioning, threads, recovery, ranks, members),
        *(real_calibration, cross_validation, leave_one_out, twin),
    )
