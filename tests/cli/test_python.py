"""The Python package, beside the command that it drives."""

import gc
import html
import json
import os
import pydoc
import re
import shutil
import signal
import subprocess
import sys
import threading
import warnings

import jsonschema
import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
import xarray as xr
import yaml
from conftest import BIN, LOOPBACK_MPI, ROOT
from stores import contents
from test_interruptions import wait_until

os.environ |= {"OMBROS_PROGRAM": str(BIN / "ombros"), "PYTHONPATH": str(ROOT / "python")}
os.environ["MPLBACKEND"] = "agg"
sys.path.insert(0, str(ROOT / "python"))
import ombros as package  # noqa: E402

DATA = ROOT / "configs/data"
GAUGE = DATA / "synthetic-gauge.csv"
QUICK = {
    "realizations": 3,
    "period": {"start": "2031-01-01", "years": 5},
    "options": {"preset": "paper"},
}
CHAIN = {"options": {"weather": True}, "realizations": 2, "then": [{"method": "toy-link"}]}


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def with_toy(monkeypatch):
    monkeypatch.setenv("OMBROS_PROGRAM", str(BIN / "ombros-toy"))


@pytest.fixture(scope="module")
def ensemble():
    return package.run("ds-series", inputs={"rain": GAUGE}, **QUICK)


def through_link(rain):
    """The rain as the program read it: a link keeps each step's total and its time."""
    halves = package.run("toy-link", inputs={"rain": rain}, realizations=1).precipitation
    first, second = (halves.isel(realization=0, time=slice(k, None, 2)) for k in (0, 1))
    return first + second.values


def test_paths_and_objects_give_the_commands_values(ombros, ensemble):
    experiment = {"method": "ds-series", "inputs": {"rain": GAUGE}, **QUICK}
    expected = contents(ombros.run(experiment))["precipitation"]
    assert ensemble.precipitation.values.tobytes() == expected.tobytes()
    table = package.read(GAUGE)
    for rain in (table, table.iloc[:, 0].tz_localize("Europe/Berlin"), xr.DataArray(table)):
        again = package.run("ds-series", inputs={"rain": rain}, **QUICK)
        assert again.precipitation.values.tobytes() == expected.tobytes()
    assert np.array_equal(package.run("run.yaml", output="file.nc").precipitation, expected)
    assert np.array_equal(package.open("out.nc").precipitation, expected)


def test_results_are_lazy_and_selected_by_name(ensemble):
    rain = ensemble.precipitation
    assert not rain.variable._in_memory
    one = rain.sel(station="synthetic_mm", realization=2, time="2032-02")
    assert one.shape == (29,) and one.units == "mm"
    record = ensemble.observed.precipitation.sel(station="synthetic_mm")
    assert np.array_equal(record, package.read(GAUGE).iloc[:, 0])
    assert "heavy_weight" in ensemble.model and ensemble.weather is None


def test_read_gives_tables_that_read_back_the_same(with_toy, tmp_path):
    (tmp_path / "us.csv").write_text("time,Rain (in)\n2020-01-01T01:00,1\n2020-01-01T02:00,0\n")
    rain = package.read("us.csv", timezone="+01:00")
    assert rain.iloc[:, 0].to_dict() == pytest.approx(
        {pd.Timestamp("2019-12-31T23:00"): 25.4, pd.Timestamp("2020-01-01"): 0}
    )
    assert through_link(rain).to_pandas().to_numpy().tolist() == rain.to_numpy().tolist()
    assert package.read(DATA / "synthetic-network-stations.csv").loc["town", "elevation"] == 320
    assert package.read(DATA / "synthetic-weather.csv").loc["2021-01-02", "pressure"] == 1019


def test_any_years_are_dates():
    far = {**QUICK, "period": {"start": "2260-01-01", "years": 5}}
    rain = package.run("ds-series", inputs={"rain": GAUGE}, **far).precipitation
    assert rain.groupby("time.year").sum().year.values.tolist() == [*range(2260, 2265)]
    assert rain.sel(time="2264-02").sizes["time"] == 29


def test_times_keep_their_zone_and_their_meaning(with_toy):
    ends = pd.date_range("2021-03-28 00:00", periods=6, freq="60min", tz="Europe/Berlin")
    rain = pd.DataFrame({"a, b": np.arange(6.0), "=c": 1.0}, ends)  # over a change of the clocks
    read = through_link(rain)
    assert read.station.values.tolist() == ["a, b", "=c"]
    assert read.sel(station="a, b", time="2021-03-27T23:00") == 1
    assert through_link(rain.rename_axis("start")).sel(station="a, b", time="2021-03-27T23:00") == 0
    assert through_link(read).equals(read)


def test_grids_keep_their_projection_and_their_times(with_toy, with_gdal):
    fields = package.run("toy", crs="EPSG:32632", options={"side": 3}).precipitation
    member = fields.sel(realization=1)
    read = through_link(member)
    assert np.array_equal(read, member) and np.array_equal(read.time, member.time)
    assert read.crs.longitude_of_central_meridian == 9
    radar = package.read(DATA / "synthetic-daily-fields.nc")
    assert radar.dims == ("time", "y", "x") and not radar.variable._in_memory
    assert np.allclose(through_link(radar[:3]), radar[:3], equal_nan=True)


def test_chains_ensembles_and_ranks(with_toy, monkeypatch):
    for name, value in LOOPBACK_MPI.items():
        monkeypatch.setenv(name, value)
    chain = package.run("toy", **CHAIN, ranks=2, threads=1)
    link = package.run("toy-link", inputs={"rain": chain.links[0]})
    assert link.precipitation.equals(chain.precipitation)
    assert chain.weather.temperature.sel(realization=1, time="2001-01-03") == 3

    for part in (0, 1):
        package.run(
            "toy", **CHAIN | {"realizations": 1}, first_realization=part, output=f"p{part}.nc"
        )
    assert package.open("p?.nc").precipitation.equals(chain.precipitation)
    with pytest.raises(package.InputError, match="not of the same experiment"):
        package.open(["p0.nc", "p1-1.nc"])


def test_temporary_files_go_with_their_ensemble(with_toy):
    made = package.run("toy")
    folder, rain = made.path.parent, made.precipitation
    del made
    gc.collect()
    assert not folder.exists() and rain.sum() > 0


@pytest.mark.filterwarnings("ignore:.*threads have only")
def test_an_interrupt_keeps_the_finished_work(with_toy, monkeypatch, tmp_path, capsys):
    trace = tmp_path / "trace"
    monkeypatch.setenv("TOY_TRACE", str(trace))

    def interrupt():
        wait_until(lambda: trace.exists() and len(trace.read_text().splitlines()) >= 6)
        os.kill(os.getpid(), signal.SIGINT)

    slow = {"options": {"rounds": 0, "item_ms": 100}}
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        package.run("toy", **slow, threads=1)
    assert "simulating" in capsys.readouterr().err
    trace.unlink()
    resumed = package.run("toy", **slow, threads=10)
    assert len(trace.read_text().splitlines()) <= 26
    assert resumed.precipitation.equals(package.run("toy", **slow, threads=30).precipitation)


def test_a_run_on_objects_is_resumed_by_its_output(with_toy):
    radar = package.read(DATA / "synthetic-daily-fields.nc")[:3]
    written = package.run("toy", inputs={"fields": radar}, output="a.nc").path.stat().st_mtime_ns
    with pytest.raises(package.InputError, match="exists already; add overwrite=True"):
        package.run("toy", inputs={"fields": radar}, output="a.nc")
    again = package.run("toy", inputs={"fields": radar}, output="a.nc", resume=True)
    assert again.path.stat().st_mtime_ns == written


def test_messages_speak_of_the_users_objects(with_toy):
    rain = pd.Series([1.0, -2.5, 0.0], pd.date_range("2001-01-01", periods=3))
    with pytest.raises(package.InputError) as error:
        package.check("toy-link", inputs={"rain": rain})
    assert str(error.value).startswith("the Series given as inputs['rain'], at 2001-01-02")
    with pytest.raises(package.InputError, match=r"^options.round .*did you mean 'rounds'"):
        package.run("toy", options={"round": 1})
    with pytest.warns(package.OmbrosWarning, match="item 1 has a word to say") as caught:
        made = package.run("toy", options={"warn_item": 1})
    assert caught[0].filename == __file__ and made.warnings == ["item 1 has a word to say"]


def test_check_report_export_and_plots(ensemble):
    checked = package.check("ds-series", inputs={"rain": GAUGE}, **QUICK)
    assert checked.inputs["rain"]["values"] == 10958 and "3 members" in repr(checked)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of so few members
        report = ensemble.report(durations=["1d", "5d"], return_periods=[2, 2.5])
        levels = ensemble.plot_return_levels()
    assert report.return_levels.groupby("duration").years.apply(list).tolist() == [[2, 2.5]] * 2
    assert html.unescape(re.search('srcdoc="(.*)"', report._repr_html_(), re.S)[1]) == report.html
    folder = ensemble.export("csv", "rain", realizations=[0, 2], from_="2033-01-01")
    assert len(pd.read_csv(folder / "index.csv")) == 2

    wettest = package.read(GAUGE).to_numpy().max()
    assert levels.lines[-1].get_ydata().max() == pytest.approx(wettest)
    first_year = ensemble.precipitation.sel(realization=0, time="2031").sum().item()
    assert ensemble.plot_series().lines[0].get_ydata()[0] == pytest.approx(first_year)
    fields = package.open(ROOT / "tests/data/format-1/phase-annealing.nc")
    drawn, gauges = (one.get_array() for one in fields.plot_map(realization=1).collections)
    assert np.allclose(gauges, fields.observed.precipitation.mean("time"))
    assert np.allclose(drawn.ravel(), fields.precipitation[:, 1].mean("time").values.ravel())


def test_help_comes_from_the_program():
    shown = pydoc.render_doc(package.run)
    assert all(name in shown for name in package.methods()) and "scan_fraction = " in shown
    source = "".join(file.read_text() for file in (ROOT / "python/ombros").glob("_[a-z]*.py"))
    assert not any(name in source for name in package.methods())


def test_versions_agree_and_a_mismatch_is_named(monkeypatch, tmp_path):
    for file in ("pyproject.toml", "conda/recipe.yaml", "CMakeLists.txt"):
        assert package.__version__ in (ROOT / file).read_text()
    old = tmp_path / "old"
    old.write_text("#!/bin/sh\necho ombros 0.1.0\n")
    old.chmod(0o755)
    monkeypatch.setenv("OMBROS_PROGRAM", str(old))
    with pytest.raises(package.ProgramError, match=r"versions do not match.* is 0\.1\.0"):
        package.read(GAUGE)


def test_the_example_notebook_runs(tmp_path):
    shutil.copytree(DATA, tmp_path / "data")
    notebook = nbformat.read(ROOT / "configs/study.ipynb", 4)
    nbclient.execute(notebook, cwd=tmp_path, timeout=600)
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any("<iframe" in data.get("text/html", "") for data in shown)
    assert "depth" in shown[-1]["text/plain"]


def test_the_schema_takes_every_example_and_refuses_mistakes(ombros):
    schema = json.loads(ombros("options", "--schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    texts = [file.read_text() for file in (ROOT / "configs").rglob("*.yaml")]
    for text in texts + [ombros("init", name).stdout for name in package.methods()]:
        validator.validate(yaml.safe_load(text))
    for wrong in (
        {"options": {"scan_fraction": 2}},
        {"options": {"preset": "papers"}},
        {"inputs": {"rain": {"unit": "mm"}}},
        {"then": [{"method": "disaggregate", "sed": 1}]},
    ):
        assert not validator.is_valid({"method": "ds-series", **wrong})


@pytest.mark.parametrize(
    ("line", "completed"),
    [("ombros ini", "init"), ("ombros init ney", "neyman-scott"), ("ombros run --res", "--resume")]
    + [("ombros run a.yaml --set options.scan_f", "options.scan_fraction=")],
)
def test_bash_completes(ombros, line, completed):
    ask = f"COMP_WORDS=({line}); COMP_CWORD={line.count(' ')}; _ombros; echo ${{COMPREPLY[@]}}"
    script = ombros("options", "--bash").stdout + ask
    assert subprocess.check_output(["bash", "-c", script], text=True).split() == [completed]
