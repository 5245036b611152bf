"""`ombros report` for every method: what each page rates, and how it stands in a browser."""

import base64
import io
import json
import re

import browser
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import ROOT, Ombros
from matplotlib.image import imread
from scipy import ndimage

DATA = ROOT / "configs/data"
ODD_NAME = "<script>window.hit=1</script>&'=1+1"

PARAMETERS = {"lambda": 0.015, "beta": 0.05, "eta": 1.3, "intensity_mean": 1.2}
NETWORK = {
    "method": "neyman-scott",
    "realizations": 20,
    "step": "1d",
    "inputs": {"rain": "network.csv", "stations": "stations.csv"},
    "withhold": ["lake"],
}
FIELDS = {
    "method": "ds-fields",
    "realizations": 6,
    "inputs": {
        "rain": DATA / "synthetic-daily-fields.nc",
        "elevation": DATA / "synthetic-relief.nc",
        "weather": DATA / "synthetic-weather.csv",
        "scenario": "record",
    },
    "options": {"images": 10},
}
STORM = {
    "method": "meta-gaussian",
    "realizations": 20,
    "training": {"start": "2030-06-01T12:00", "end": "2030-06-01T13:00"},
    "inputs": {
        "rain": DATA / "synthetic-storm.csv",
        "stations": DATA / "synthetic-storm-gauges.csv",
    },
    "withhold": ["g7"],
    "options": {"warmup": 20, "draws": 20},
}
MERGE = {
    "method": "phase-annealing",
    "realizations": 20,
    "inputs": {
        "radar": DATA / "synthetic-radar.nc",
        "gauges": DATA / "synthetic-radar-gauges.csv",
    },
    "withhold": ["G18", "G19", "G20"],
    "options": {"wind": "expected-realization"},
}


class Reports:
    """Runs each experiment once, when a test first asks for it."""

    def __init__(self, folder):
        self.folder = folder
        self.ombros = Ombros(folder, str(folder))
        rain = pd.read_csv(DATA / "synthetic-network.csv", index_col=0)
        self.network = rain.rename(columns={"town": ODD_NAME})
        self.network.to_csv(folder / "network.csv")
        stations = pd.read_csv(DATA / "synthetic-network-stations.csv")
        stations.replace("town", ODD_NAME).to_csv(folder / "stations.csv", index=False)
        self.network["farm"].to_csv(folder / "farm.csv")
        factors = "".join(f"{month},1.5,2.25\n" for month in range(1, 13))
        (folder / "factors.csv").write_text("month,mean,variance\n" + factors)
        with netCDF4.Dataset(FIELDS["inputs"]["rain"]) as file:
            first = netCDF4.num2date(file["time"][0], file["time"].units).year
        one_site = {"method": "neyman-scott", "realizations": 20, "step": "1d"}
        grid = {"x0": 0, "y0": 0, "dx": 250, "nx": 9, "ny": 13}
        self.experiments = {
            "series": {
                "method": "ds-series",
                "realizations": 3,
                "inputs": {"rain": "farm.csv"},
                "options": {"preset": "paper"},
            },
            "network": NETWORK,
            "future": {**one_site, "inputs": {"rain": "farm.csv", "change_factors": "factors.csv"}},
            "unobserved": {
                **one_site,
                "period": {"start": "2031-01-01", "years": 5},
                "parameters": {**PARAMETERS, "nu": 7},
            },
            "fields": {**FIELDS, "period": {"start": f"{first}-02-01", "end": f"{first}-03-31"}},
            "storm": {**STORM, "grid": grid},
            "free storm": {**STORM, "options": {**STORM["options"], "conditional": False}},
            "merge": MERGE,
        }

    def store(self, name):
        if not (self.folder / f"{name}.nc").exists():
            self.ombros.run(self.experiments[name], "--threads", "1", output=f"{name}.nc")
        return self.folder / f"{name}.nc"

    def page(self, name):
        if not (self.folder / f"{name}.html").exists():
            self.ombros("report", self.store(name), "--json", f"{name}.json")
        return self.folder / f"{name}.html"

    def numbers(self, name):
        return json.loads(self.page(name).with_suffix(".json").read_text())

    def read(self, name, variable):
        with netCDF4.Dataset(self.store(name)) as file:
            return np.ma.filled(file[variable][:], np.nan)


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    return Reports(tmp_path_factory.mktemp("pages"))


def values(numbers, name, key="observed", site=None):
    return [
        row[key]
        for row in numbers["statistics"]
        if row["name"].split("@")[0] == name and site in (None, row["site"])
    ]


def test_a_network_is_rated_at_each_gauge_and_between_them(reports):
    numbers = reports.numbers("network")
    sites = {row["site"] for row in numbers["statistics"]}
    assert sites == {*reports.network.columns, "mean of the gauges", None}
    assert {row["site"] for row in numbers["statistics"] if row["withheld"]} == {"lake"}
    stations = pd.read_csv(reports.folder / "stations.csv", index_col=0)
    distances = np.hypot(*(np.subtract.outer(*[stations[axis].to_numpy()] * 2) for axis in "xy"))
    pairs = reports.network.corr().to_numpy()
    by_distance = pairs[np.tril_indices(6, -1)][distances[np.tril_indices(6, -1)].argsort()]
    classes = pd.Series(by_distance).groupby(np.arange(15) // 3).mean()
    np.testing.assert_allclose(values(numbers, "correlation_1d"), classes, rtol=1e-5)
    depths = {
        (level["site"], level["kind"]): level["depth"]
        for level in numbers["return_levels"]
        if (level["duration"], level["years"]) == ("1d", 10)
    }
    areal = depths.pop(("mean of all sites", "areal"))
    assert areal < np.mean(list(depths.values()))
    assert {row["name"] for row in numbers["fit"]} >= {"mean_1d", "variance_1d"}


def test_gauges_from_outside_take_the_positions_of_their_sites(reports):
    flags = ["--observed", "network.csv", "--output", "again.html", "--json", "again.json"]
    bare = {key: NETWORK[key] for key in ["method", "step"]} | {
        "realizations": 3,
        "period": {"start": "2031-01-01", "years": 15},
        "parameters": {**PARAMETERS, "rho": 0.01, "gamma": 0.1},
        "inputs": {"stations": "stations.csv"},
    }
    reports.ombros("report", reports.ombros.run(bare, output="bare.nc"), *flags)
    numbers = json.loads((reports.folder / "again.json").read_text())
    assert values(numbers, "correlation_1d") == values(reports.numbers("network"), "correlation_1d")
    assert "monthly means" in [topic["topic"] for topic in numbers["topics"]]


def test_known_cells_are_not_rated(reports):
    holed = reports.folder / "holed.nc"
    with xr.load_dataset(FIELDS["inputs"]["rain"]) as rain:
        rain["precipitation"][:, 5:10, 5:12] = np.nan
        rain["precipitation"].encoding = {}
        rain.to_netcdf(holed)
    experiment = {**reports.experiments["fields"], "realizations": 3}
    experiment["inputs"] = {**FIELDS["inputs"], "known": holed}
    reports.experiments["mended"] = experiment
    names = [row["name"] for row in reports.numbers("mended")["statistics"]]
    cells = [re.findall(r"\d+", name) for name in names if name.startswith("cell_mean@")]
    assert len(cells) == 35
    assert all(5 <= int(row) < 10 and 5 <= int(column) < 12 for row, column in cells)


def test_a_changed_climate_is_rated_against_its_targets(reports):
    numbers = reports.numbers("future")
    rain = reports.network["farm"]
    past = rain.groupby(pd.to_datetime(rain.index).month).mean()
    np.testing.assert_allclose(values(numbers, "mean_1d"), 1.5 * past, rtol=1e-4)
    assert set(values(numbers, "mean_1d", "rating")) == {"good"}
    assert all("target" in row["topic"] for row in numbers["statistics"])


def test_without_observations_nothing_is_rated(reports):
    numbers = reports.numbers("unobserved")
    assert numbers["statistics"] == []
    assert all(row["observed"] is None for row in numbers["unrated"])
    assert numbers["verdict"] == ["No statistic could be rated against observations."]
    assert numbers["return_levels"]


def test_field_statistics_agree_with_scipy(reports):
    numbers = reports.numbers("fields")
    simulated = reports.read("fields", "precipitation")
    observed = reports.read("fields", "observed/precipitation")[31 : 31 + len(simulated)]
    means = np.nanmean(observed, axis=(1, 2))
    wet = observed[means > 0.2]
    roots = np.sqrt(wet)
    assert values(numbers, "variogram_east_west")[1] == pytest.approx(
        np.nanmean((roots[:, :, 2:] - roots[:, :, :-2]) ** 2) / 2, rel=1e-4
    )
    assert values(numbers, "variogram_north_south")[0] == pytest.approx(
        np.nanmean(np.diff(roots, axis=1) ** 2) / 2, rel=1e-4
    )
    labels = [ndimage.label(field > np.float32(0.2), np.ones((3, 3)))[0] for field in wet]
    sizes = np.concatenate([np.bincount(label.ravel())[1:] for label in labels])
    counts = values(numbers, "rain_cell_size")
    expected = np.histogram(sizes, 4 ** np.arange(len(counts) + 1))[0] / len(wet)
    np.testing.assert_allclose(counts, expected)

    def peaks(rain):
        return np.sort(np.nan_to_num(rain), axis=0)[-3:].mean(axis=0)

    whole = peaks(means) / peaks(observed)[~np.isnan(observed).all(axis=0)].mean()
    assert values(numbers, "areal_reduction_factor")[-1] == pytest.approx(whole, rel=1e-4)
    members = np.where(np.isnan(observed)[:, None], np.nan, simulated)
    low, high = np.quantile(np.nanmean(members, axis=(2, 3)), [0.05, 0.95], axis=1)
    is_inside = ((low <= means) & (means <= high))[means > 0.2]
    assert numbers["mismatch"][0]["wet_days"] == pytest.approx(is_inside.mean() - 0.9)
    assert values(numbers, "type_share") == []  # the scenario gave the types


def test_a_storm_is_scored_at_its_withheld_gauge_alone(reports):
    numbers = reports.numbers("storm")
    assert numbers["statistics"]
    assert all(row["withheld"] for row in numbers["statistics"])
    gauge = pd.read_csv(STORM["inputs"]["stations"], index_col=0).loc["g7"]
    row, column = round(gauge.y / 250), round(gauge.x / 250)
    members = reports.read("storm", "precipitation")[:, :, row, column]
    observed = pd.read_csv(STORM["inputs"]["rain"])["g7"].to_numpy()[: len(members)]
    errors = members.mean(axis=1) - observed
    spread = np.abs(members[:, :, None] - members[:, None]).mean()
    crps = np.abs(members - observed[:, None]).mean() - spread / 2
    (score,) = numbers["scores"]
    expected = {"bias": errors.mean(), "rmse": np.sqrt(np.mean(errors**2)), "crps": crps}
    assert {key: score[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    assert any("no return period" in text for text in numbers["cautions"])


def test_short_chains_and_the_runs_warning_reach_the_verdict(reports):
    numbers = reports.numbers("free storm")
    assert any("have not converged" in line for line in numbers["verdict"])
    assert numbers["warnings"]
    for name in ["rate_share", "temporal_variogram", "correlation_east_west"]:
        assert values(numbers, name)
    assert sum(values(numbers, "rate_share")) == pytest.approx(1)


def test_a_merge_is_rated_at_withheld_gauges_and_its_map_has_north_up(reports):
    numbers = reports.numbers("merge")
    assert [row["site"] for row in numbers["statistics"]] == MERGE["withhold"]
    assert sum(shift["weight"] for shift in numbers["wind_shifts"]) == pytest.approx(1)
    first_map = re.search('png;base64,([^"]+)', reports.page("merge").read_text())[1]
    colours = np.rint(255 * imread(io.BytesIO(base64.b64decode(first_map)))).astype(int)
    lightness = colours[::-1, :, :3] @ [21, 72, 7]
    radar = reports.read("merge", "radar")[0]
    is_known = ~np.isnan(radar)
    rising = lightness[is_known][radar[is_known].argsort()]
    assert (np.diff(rising) <= 0).all()
    assert rising[0] > rising[-1]


def test_gauges_from_outside_are_scored_but_those_in_use_are_not(reports):
    gauges = pd.read_csv(MERGE["inputs"]["gauges"], index_col=0)
    gauges.loc[["G01", "G20"]].rename(index={"G20": "new"}).to_csv(reports.folder / "more.csv")
    flags = ["--observed", "more.csv", "--output", "more.html", "--json", "more.json"]
    reports.ombros("report", reports.store("merge"), *flags)
    numbers = json.loads((reports.folder / "more.json").read_text())
    assert numbers["scores"] == [{**reports.numbers("merge")["scores"][2], "site": "new"}]


@pytest.fixture(scope="module")
def chromium():
    if not browser.PROGRAM:
        pytest.skip("skipped: chromium is not on the PATH or in OMBROS_CHROMIUM")
    with browser.Browser() as tab:
        yield tab


HEADINGS = {
    "series": ["Solitary wet days", "Dry spells", "Ten-year moving sum", "Copying"],
    "network": ["Correlation of totals over 1 d", "Density of rain cells", "Return levels"],
    "unobserved": ["Mean daily rain", "Intensity, duration and frequency"],
    "fields": ["Rain against slope orientation", "Orientation of rain cells", "B(0.05, 0.95)"],
    "storm": ["Traces", "Posteriors", "R-hat", "Dry drift", "One member in motion", "CRPS"],
    "merge": ["Radar", "Spread of the members", "Asymmetry to the east", "Weight of each shift"],
}
FAULTS = """[
  ...[...document.querySelectorAll('a')].filter(a => !document.querySelector(a.hash)),
  ...[...document.querySelectorAll('svg text.name')].filter(name => !name.textContent),
  ...[...document.querySelectorAll('figure svg[role=img]')].filter(svg => svg.checkVisibility()
      && svg.getBoundingClientRect().width < 240),
].map(element => element.outerHTML.slice(0, 200))"""


@pytest.mark.parametrize("name", HEADINGS)
def test_pages_load_nothing_and_fit_wide_and_narrow_screens(reports, chromium, name):
    chromium.open(reports.page(name))
    for width in [1280, 360]:
        chromium.resize(width)
        assert chromium.value("document.documentElement.scrollWidth") <= width
        assert chromium.value(FAULTS) == []
    text = chromium.value("document.body.innerText")
    assert [heading for heading in HEADINGS[name] if heading not in text] == []
    assert not re.search(r"\b(nan|inf)\b", text)
    assert chromium.seen("Log.entryAdded") + chromium.seen("Runtime.exceptionThrown") == []
    requests = {event["request"]["url"] for event in chromium.seen("Network.requestWillBeSent")}
    assert {url for url in requests if not url.startswith("data:")} == {reports.page(name).as_uri()}


def test_an_odd_name_stays_text_and_leads_to_its_charts(reports, chromium):
    assert "<script>window" not in reports.page("network").read_text()
    chromium.open(reports.page("network"))
    opened = chromium.value(f"""new Promise(done => {{
      const link = [...document.links].find(a => a.textContent == {json.dumps(ODD_NAME)});
      const site = document.querySelector(link.hash), before = site.open;
      addEventListener('hashchange', () => done([before, site.open]));
      link.click();
    }})""")
    assert opened == [False, True]


def test_the_animation_runs_and_pauses(reports, chromium):
    chromium.open(reports.page("storm"))
    states = "document.getAnimations().map(animation => animation.playState)"
    assert chromium.value(states) == ["running"]
    chromium.value("document.getElementById('pause').click()")
    assert chromium.value(states) == ["paused"]


def test_a_page_prints_on_a_few_sheets(reports, chromium):
    chromium.open(reports.page("series"))
    pdf = base64.b64decode(chromium.call("Page.printToPDF")["data"])
    assert 2 <= len(re.findall(rb"/Type /Page\b", pdf)) <= 7
