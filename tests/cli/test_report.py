"""`ombros report` on daily series: its numbers against pandas and SciPy, and its refusals."""

import json
import resource
import shutil
import signal

import netCDF4
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT, Ombros
from scipy import linalg, special, stats
from spoiling import spoiled

RECORD = ROOT / "configs/data/synthetic-gauge.csv"
TRAINING_YEARS = 20


def read_record():
    return pd.read_csv(RECORD, index_col=0, parse_dates=True, comment="#").iloc[:, 0]


def experiment(**more):
    return {"method": "ds-series", "realizations": 20, "options": {"scan_fraction": 0.02}, **more}


def report(ombros, *args):
    ombros("report", *args, "--output", "page.html", "--json", "numbers.json")
    return json.loads((ombros.folder / "numbers.json").read_text())


def rows(numbers, name):
    found = [row for row in numbers["statistics"] if row["name"].split("@")[0] == name]
    assert found, name
    return found


def ratings(numbers):
    return {topic["topic"]: topic["rating"] for topic in numbers["topics"]}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The first years of the example's record with a gap cut in, and an ensemble from them."""
    folder = tmp_path_factory.mktemp("study")
    record = read_record()
    record = record[record.index.year < record.index.year[0] + TRAINING_YEARS].copy()
    record.iloc[1000:1400] = np.nan
    record.to_csv(folder / "rain.csv")
    ombros = Ombros(folder, str(folder))
    store = ombros.run(experiment(inputs={"rain": "rain.csv"}))
    return record, store, report(ombros, store)


def members_of(store, record):
    with netCDF4.Dataset(store) as file:
        rain = file["precipitation"][:, :, 0].filled(np.nan).astype(float)
    return [pd.Series(member, record.index) for member in rain.T]


def spells(is_in):
    return is_in.groupby((~is_in).cumsum()).sum().loc[lambda lengths: lengths > 0]


def totals(rain, period):
    groups = rain.groupby(rain.index.to_period(period))
    return (groups.mean() * groups.size()).where(groups.count() >= 0.9 * groups.size())


def partial_autocorrelations(values, lags):
    centred = (values - values.mean()).fillna(0).to_numpy()
    r = np.array([centred[: len(centred) - k] @ centred[k:] for k in range(lags + 1)])
    return [linalg.solve_toeplitz(r[:k], r[1 : k + 1])[-1] for k in range(1, lags + 1)]


def annual_maxima(rain, days):
    years = rain.index.year
    maxima = rain.rolling(days).sum().groupby(years).max()
    return np.sort(maxima[rain.notna().groupby(years).mean() >= 0.8])


def gumbel_level(maxima, years):
    positions = stats.mstats.plotting_positions(maxima, 0.44, 0.44)
    return np.interp(stats.gumbel_r.ppf(1 - 1 / years), stats.gumbel_r.ppf(positions), maxima)


def by_month(rain):
    return rain.dropna().groupby(lambda day: day.month)


def is_wet(rain):
    return rain >= 0.2 - 1e-7


def is_dry(rain):
    return rain < 0.2 - 1e-7


def driest(rain, days):
    means = rain.rolling(days, min_periods=int(np.ceil(0.9 * days))).mean()
    return means.iloc[days - 1 :].min()


def over_wet_days(rain, statistic):
    months = rain.index.to_period("M")
    values = rain.where(is_wet(rain)).groupby(months).agg(statistic)
    values = values[rain.notna().groupby(months).mean() >= 0.9]
    return values.groupby(values.index.month).mean()


UPPER = [0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999, 1]
BOTH = [0, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 1]
SPELL = [0.5, 0.75, 0.9, 0.95, 0.99, 1]
ORACLES = {
    "mean_1d": lambda r: by_month(r).mean(),
    "sd_1d": lambda r: by_month(r).std(),
    "cv_1d": lambda r: by_month(r).std() / by_month(r).mean(),
    "wet_share_1d": lambda r: by_month(r).apply(lambda month: is_wet(month).mean()),
    "skewness_1d": lambda r: by_month(r).apply(stats.skew, bias=False),
    "wet_depth_1d": lambda r: r[is_wet(r)].quantile(UPPER),
    "solitary_wet_depth_1d": lambda r: r[
        is_wet(r) & is_dry(r.shift(1)) & is_dry(r.shift(-1))
    ].quantile(UPPER),
    "wet_mean_1d": lambda r: over_wet_days(r, "mean"),
    "wet_sd_1d": lambda r: over_wet_days(r, "std"),
    "wet_minimum_1d": lambda r: over_wet_days(r, "min"),
    "sd_total": lambda r: [totals(r, "M").rolling(12 * years).sum().std() for years in (1, 2, 3)],
    "dry_spell": lambda r: spells(is_dry(r)).quantile(SPELL),
    "wet_spell": lambda r: spells(is_wet(r)).quantile(SPELL),
    "monthly_total": lambda r: totals(r, "M").quantile(BOTH),
    "annual_total": lambda r: totals(r, "Y").quantile(BOTH),
    "sd_monthly_total": lambda r: by_month(totals(r, "M")).std(),
    "partial_autocorrelation_1d": lambda r: partial_autocorrelations(r, 7),
    "partial_autocorrelation_month": lambda r: partial_autocorrelations(totals(r, "M"), 12),
    "partial_autocorrelation_year": lambda r: partial_autocorrelations(totals(r, "Y"), 5),
    "driest_moving_average": lambda r: [driest(r, d) for d in (30, 90, 180, 365, 730, 1826, 3652)],
    "annual_maximum_5d": lambda r: annual_maxima(r, 5),
    "intensity_10yr": lambda r: [
        gumbel_level(annual_maxima(r, days), 10) / (24 * days) for days in (1, 2, 3, 5, 10)
    ],
}


@pytest.mark.parametrize("name", ORACLES)
def test_statistics_agree_with_pandas_and_scipy(study, name):
    record, store, numbers = study
    oracle = ORACLES[name]
    simulated = [oracle(member.where(record.notna())) for member in members_of(store, record)]
    expected = [oracle(record), *np.quantile(simulated, [0.05, 0.5, 0.95], axis=0)]
    for key, values in zip(["observed", "low", "median", "high"], expected, strict=True):
        found = [row[key] for row in rows(numbers, name)]
        np.testing.assert_allclose(found, values, rtol=1e-4, atol=1e-5, err_msg=key)


def test_return_levels_come_from_all_simulated_years(study):
    record, store, numbers = study
    maxima = np.sort(np.concatenate([annual_maxima(m, 3) for m in members_of(store, record)]))
    levels = [level for level in numbers["return_levels"] if level["duration"] == "3d"]
    assert [level["years"] for level in levels] == [2, 5, 10, 20, 50]
    for level in levels:
        assert level["depth"] == pytest.approx(gumbel_level(maxima, level["years"]), rel=1e-5)
        assert level["low"] < level["sampling_low"] < level["depth"]
        assert level["depth"] < level["sampling_high"] < level["high"]


def test_the_records_gev_has_the_records_l_moments(study):
    maxima = annual_maxima(study[0], 2)
    fit = next(
        row for row in study[2]["record_gev"] if (row["duration"], row["years"]) == ("2d", 50)
    )
    gev = stats.genextreme(-fit["shape"], fit["location"], fit["scale"])
    assert fit["depth"] == pytest.approx(gev.ppf(0.98))
    assert fit["maxima"] == len(maxima)
    for order in range(3):  # the probability-weighted moments, of which L-moments are sums
        weights = special.comb(np.arange(len(maxima)), order) / special.comb(len(maxima) - 1, order)
        expected = gev.expect(lambda x, order=order: x * gev.cdf(x) ** order)
        assert np.mean(weights * maxima) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("header", "label"),
    [("rain_mm", "my gauge.csv"), ("Precip (mm)", "my gauge.csv"), ("Ayr", "Ayr")],
)
def test_a_lone_gauge_without_a_name_goes_by_its_file(ombros, study, header, label):
    study[0].iloc[:2500].rename(header).to_csv(ombros.folder / "my gauge.csv")
    quick = experiment(inputs={"rain": "my gauge.csv"}, realizations=3, options={"preset": "paper"})
    numbers = report(ombros, ombros.run(quick))
    assert {row["site"] for row in numbers["statistics"] + numbers["return_levels"]} == {header}
    page = (ombros.folder / "page.html").read_text()
    assert f"Point: {label}<" in page
    assert f", at {label}, beside" in page


def test_a_full_disk_leaves_no_draft(ombros, study):
    def limit_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    done = ombros("report", study[1], "--output", "page.html", code=1, preexec_fn=limit_files)
    assert "cannot write page.html" in done.stderr
    assert list(ombros.folder.iterdir()) == []


def test_every_value_has_the_promised_keys_and_its_own_name(study):
    statistics = study[2]["statistics"]
    keys = {"name", "site", "month", "observed", "low", "median", "high", "rating"}
    assert all(keys <= row.keys() for row in statistics)
    assert len({(row["name"], row["site"], row["month"]) for row in statistics}) == len(statistics)
    assert np.mean([row["rating"] == "good" for row in statistics]) > 0.75


def report_spoiled(ombros, *args):
    return report(ombros, spoiled(ombros, *args))


def test_an_ensemble_that_is_too_wet_is_rated_poor(ombros, study):
    assert ratings(study[2])["monthly means"] == "good"
    numbers = report_spoiled(ombros, study[1], lambda rain: 1.8 * rain)
    for topic in ["monthly means", "depths when wet", "annual maxima"]:
        assert ratings(numbers)[topic] == "poor"
        assert topic in next(line for line in numbers["verdict"] if line.startswith("Not repro"))
    assert ratings(numbers)["persistence"] == ratings(study[2])["persistence"]


def test_shuffled_days_spoil_the_spells_but_not_the_depths(ombros, study):
    numbers = report_spoiled(ombros, study[1], np.random.default_rng(1).permutation)
    assert ratings(numbers)["wet and dry spells"] == "poor"
    assert rows(numbers, "partial_autocorrelation_1d")[0]["rating"] == "poor"
    assert all(row["rating"] != "poor" for row in rows(numbers, "wet_depth_1d"))


def test_a_copy_of_the_record_is_called_one(ombros, study):
    assert ratings(study[2])["novelty"] == "good"
    numbers = report_spoiled(ombros, study[1], lambda days: np.indices(days.shape)[0], "source_day")
    assert ratings(numbers)["novelty"] == "poor"
    assert "copied from the record" in numbers["verdict"][-1]


def test_other_years_are_compared_from_a_file_or_from_yaml(ombros, study):
    later = read_record()[study[0].index[-1] :].iloc[1 : 1 + 3652]
    later.rename("other header").to_csv(ombros.folder / "later.csv")
    numbers = report(ombros, study[1], "--observed", "later.csv")
    observed = [row["observed"] for row in rows(numbers, "mean_1d")]
    np.testing.assert_allclose(observed, by_month(later).mean(), rtol=1e-5)
    assert not any("independent" in text for text in numbers["cautions"])

    (read_record() / 25.4).to_csv(ombros.folder / "inches.csv")
    rain = {"path": "inches.csv", "units": "inches"}
    period = {"start": later.index[0].date(), "end": later.index[-1].date()}
    name = ombros.write({"rain": rain, "period": period})
    again = [
        row["observed"] for row in rows(report(ombros, study[1], "--observed", name), "mean_1d")
    ]
    np.testing.assert_allclose(again, observed, rtol=1e-5)

    overlapping = report(ombros, study[1], "--observed", RECORD)
    assert any("not an independent test" in text for text in overlapping["cautions"])


def test_known_values_are_not_rated(ombros, study):
    record = study[0]
    is_hidden = record.index.year >= record.index.year[-1] - 3
    record.to_csv(ombros.folder / "rain.csv")
    record.mask(is_hidden).to_csv(ombros.folder / "known.csv")
    store = ombros.run(experiment(inputs={"rain": "rain.csv", "known": "known.csv"}))
    means = rows(report(ombros, store), "mean_1d")
    expected = by_month(record[is_hidden]).mean()
    np.testing.assert_allclose([row["observed"] for row in means], expected, rtol=1e-5)
    simulated = [by_month(member[is_hidden]).mean() for member in members_of(store, record)]
    np.testing.assert_allclose([row["median"] for row in means], np.median(simulated, 0), rtol=1e-5)


def test_the_stores_of_a_job_array_give_the_same_numbers(ombros, study):
    inputs = {"rain": study[1].parent / "rain.csv"}
    for first, count in [(0, 2), (2, 18)]:
        part = experiment(inputs=inputs, first_realization=first, realizations=count)
        ombros.run(part, output=f"from-{first}.nc")
    assert report(ombros, "from-2.nc", "from-0.nc")["statistics"] == study[2]["statistics"]
    too_few = report(ombros, "from-0.nc")
    assert too_few["statistics"] == []
    assert any("make 20 members or more" in text for text in too_few["cautions"])


def test_a_partial_store_is_refused_unless_its_finished_members_are_asked_for(ombros, study):
    shutil.copy(study[1], ombros.folder / "run.nc.partial")
    with netCDF4.Dataset(ombros.folder / "run.nc.partial", "a") as file:
        file["progress/done"][15:] = 0
        file["precipitation"][:, 15:] = 0
    assert "--partial" in ombros("report", "run.nc", code=2).stderr
    assert not (ombros.folder / "run.html").exists()
    numbers = report(ombros, "run.nc", "--partial")
    assert min(row["low"] for row in rows(numbers, "mean_1d")) > 0
    assert "15 members" in (ombros.folder / "page.html").read_text()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--output", "notes.txt"], "is not an earlier report"),
        (["--json", "notes.txt"], "is not an earlier report"),
        (["--output", "same", "--json", "./same"], "the page's own file"),
        (["--output", "absent/page.html"], "a folder that exists"),
        (["--durations", "1d,fortnight"], "as in 30min,6h,1d,18mo"),
        (["--durations", "0mo"], "1 to 1200 whole months"),
        (["--durations", "6h"], "steps are 1d long"),
        (["--return-periods", "10,1"], "above 1"),
        (["--baseline", "notes.txt"], "notes.txt"),
        (["--observed", "absent.csv"], "no such file"),
        (["--observed", "typo.yaml"], "did you mean 'rain'"),
        (["--observed", "two.csv"], "nothing was simulated at a, b"),
    ],
)
def test_wrong_flags_are_refused_and_harm_nothing(ombros, study, flags, words):
    shutil.copy(study[1], ombros.folder / "run.nc")
    (ombros.folder / "notes.txt").write_text("mine")
    (ombros.folder / "typo.yaml").write_text("rian: two.csv")
    (ombros.folder / "two.csv").write_text("date,a,b\n2000-01-01,1,2\n2000-01-02,0,0\n")
    before = sorted(ombros.folder.iterdir())
    assert words in ombros("report", "run.nc", *flags, code=2).stderr
    assert sorted(ombros.folder.iterdir()) == before
    assert (ombros.folder / "notes.txt").read_text() == "mine"
