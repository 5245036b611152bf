"""Loggers, reanalyses, radar products and archives as they are handed out, and `ombros convert`."""

import csv
import gzip
import io
import json
import subprocess
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import NEEDS_GDAL

LAYOUTS = Path(__file__).parents[1] / "data" / "layouts"
with (LAYOUTS / "expected.csv").open() as stream:
    EXPECTED = list(csv.DictReader(stream))
SUMMARY = ("first", "last", "step_seconds", "values", "total_mm", "max_mm")


def flags_of(keys):
    return [word for key in keys for word in ("--set", key)]


def attempt(ombros, *args):
    done = subprocess.run(
        ombros.command(*args),
        cwd=ombros.folder,
        capture_output=True,
        text=True,
        check=False,
        timeout=120,
    )
    if NEEDS_GDAL in done.stderr:
        pytest.skip("skipped: built without GDAL")
    assert done.returncode in (0, 2), done.stderr
    return done


def info(ombros, file, *keys):
    done = attempt(ombros, "info", "--json", file, *flags_of(keys))
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def refusal(ombros, file, *keys):
    return ombros("info", file, *flags_of(keys), code=2).stderr


def converted(ombros, file, *keys, to="out.csv"):
    done = attempt(ombros, "convert", file, "--output", to, "--overwrite", *flags_of(keys))
    assert done.returncode == 0, done.stderr
    path = ombros.folder / to
    return pd.read_csv(path, index_col=0) if to.endswith("csv") else xr.load_dataset(path)


def is_right(read, row):
    # A lone radar scan is listed in mm/h.
    factor = 3600 / read["step_seconds"] if read.get("units") == "mm/h" else 1
    return (
        all(read[name].startswith(row[name]) for name in ("first", "last"))
        and (read["step_seconds"], read["values"]) == (int(row["step_seconds"]), int(row["values"]))
        and factor * read["total_mm"] == pytest.approx(float(row["total_mm"]), abs=0.002)
        and factor * read["max_mm"] == pytest.approx(float(row["max_mm"]), abs=0.002)
    )


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_a_layout_is_right_with_its_keys_and_never_wrong_in_silence(ombros, row):
    file, keys = LAYOUTS / row["file"], row["keys"].split()
    if not row["values"]:
        assert "one value a month" in refusal(ombros, file)
        return
    read = info(ombros, file, *keys)
    assert is_right(read, row), read
    bare = attempt(ombros, "info", "--json", file) if keys else None
    if bare and (bare.returncode != 0 or not is_right(json.loads(bare.stdout), row)):
        assert any(f"`{key.split('=')[0]}" in bare.stderr for key in keys), bare.stderr


@pytest.mark.parametrize(
    "name", ["smhi-daily.csv", "gauges-in-netcdf.nc", "gsod-flags.csv", "era5-land-accumulated.nc"]
)
@pytest.mark.parametrize("output", ["out.csv", "out.nc"])
def test_converted_rain_reads_back_the_same(ombros, name, output):
    written = json.loads(ombros("convert", LAYOUTS / name, "--output", output, "--json").stdout)
    again = info(ombros, output)
    assert [again[key] for key in SUMMARY] == [written[key] for key in SUMMARY]
    assert "--overwrite" in ombros("convert", LAYOUTS / name, "--output", output, code=2).stderr


def test_design_depths_are_read_alone_and_a_row_of_dashes_is_no_row(ombros):
    (ombros.folder / "idf.csv").write_text("duration,years,depth_mm\n5min,2,5.8\n1h,2,17\n")
    assert converted(ombros, "idf.csv").duration_min.tolist() == [5, 60]
    (ombros.folder / "factors.csv").write_text("month,scale\n-,-\n1,1.1\n")
    assert converted(ombros, "factors.csv").scale.to_dict() == {1: 1.1}


def test_a_converted_name_is_no_formula_and_reads_back(ombros):
    (ombros.folder / "in.csv").write_text('date,=1+1,"a;@b",-5 west\n2001-01-01,1,2,3\n')
    assert list(converted(ombros, "in.csv")) == ["'=1+1", "a;'@b", "'-5 west"]
    again = converted(ombros, "out.csv", to="again.nc")
    assert again.station_id.values.tolist() == ["=1+1", "a;@b", "-5 west"]


@pytest.mark.parametrize(
    "text",
    [
        'date,tmin,"wind (m/s)",class\n2001-01-01,-1.5,3,"west, wet"\n2001-01-02,,4,high\n',
        "id,x,y,elevation,rain_mm\n007,659500.125,5556900,304.8,1.1\nb c,1000,2000,,0\n",
        "time,u,v\n2001-01-01T01:00Z,5.5,-2.25\n2001-01-01T02:00Z,6,1\n",
        "month,mean\n1,1.1\n2,0.9\n",
        "station,date,rain\nWind River,2001-01-01,1\nRain (in),2001-01-01,2.5\n",
    ],
)
def test_any_table_survives_both_formats(ombros, text):
    (ombros.folder / "in.csv").write_text(text)
    first = converted(ombros, "in.csv")
    converted(ombros, "in.csv", to="out.nc")
    pd.testing.assert_frame_equal(converted(ombros, "out.nc", to="again.csv"), first)
    before, after = info(ombros, "in.csv"), info(ombros, "out.csv")
    assert {**before, "notes": 0} == {**after, "notes": 0}


def test_archives_are_read_as_downloaded_and_within_a_limit(ombros):
    table = (LAYOUTS / "dwd-10min-before-2000.txt").read_bytes()
    radar = (LAYOUTS / "raa01-rw_10000-2205010050-dwd---bin").read_bytes()
    (ombros.folder / "a.txt.gz").write_bytes(gzip.compress(table))
    with zipfile.ZipFile(ombros.folder / "a}b.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Metadaten_Geographie.txt", "Stations_id;Hoehe\n1;2\n")
        archive.writestr("Görlitz/produkt.txt", table)
    for name in ("a.txt.gz", "a}b.zip"):
        assert info(ombros, name)["total_mm"] == 17.7
    with tarfile.open(ombros.folder / "radar.tar.gz", "w:gz") as archive:
        for hour in (1, 0):
            packed = gzip.compress(radar.replace(b"RW0100", b"RW01%02d" % hour))
            member = tarfile.TarInfo(f"{hour}-bin.gz")
            member.size = len(packed)
            archive.addfile(member, io.BytesIO(packed))
    assert info(ombros, "radar.tar.gz")["shape"] == [2, 3, 4]
    assert info(ombros, "radar.tar.gz", "member=0-*")["shape"] == [1, 3, 4]

    spoiled = bytearray(gzip.compress(table, 0))
    spoiled[300] ^= 1
    (ombros.folder / "b.gz").write_bytes(spoiled)
    assert "damaged" in refusal(ombros, "b.gz")
    (ombros.folder / "c.gz").write_bytes(gzip.compress(b"2001-01-01,0\n" * 10**6) * 16)
    assert "unpacks to more than" in refusal(ombros, "c.gz", "kind=gauges")


def test_day_start_places_dates_and_sums(ombros):
    (ombros.folder / "a.csv").write_text("date,rain_mm\n2001-07-01,1\n2001-07-02,2\n")
    assert info(ombros, "a.csv", "day_start=07:00")["first"] == "2001-07-01T07:00:00"
    local = info(ombros, "a.csv", "day_start=07:00", "stamp=end", "timezone=Europe/Berlin")
    assert local["first"] == "2001-06-30T06:00:00"
    summed = converted(ombros, LAYOUTS / "unix-seconds.csv", "step=1d", "day_start=06:00")
    hours = pd.read_csv(LAYOUTS / "unix-seconds.csv")["rain"]
    assert summed.index[0] == "2022-05-02T06:00:00Z"
    assert np.allclose(summed.iloc[:, 0], hours[6:222].to_numpy().reshape(9, 24).sum(1))


@pytest.mark.parametrize(
    "text",
    [
        "date,Tmean (°F),TMAX_C,ET0 (in)\n2001-01-01,50,12.5,0.1\n",
        "STN,YYYYMMDD,TG,TX,PG,EV24\n260,20010101,100,125,10130,25.4\n",
        "time,t2m,tasmax,pev\n2001-01-01 12:00,281.15,285.65,-0.001\n"
        "2001-01-02 00:00,285.15,280.0,-0.00154\n",
    ],
)
def test_weather_comes_in_degrees_celsius_and_mm(ombros, text):
    (ombros.folder / "a.csv").write_text(text)
    read = converted(ombros, "a.csv", "kind=weather")
    assert list(read.columns) == ["temperature", "tmax", "pet"]
    assert np.allclose(read.loc["2001-01-01"], [10, 12.5, 2.54], atol=1e-4)


def test_weather_of_ghcn_and_weather_in_a_wrong_unit(ombros):
    assert set(converted(ombros, LAYOUTS / "ghcn-no-header.csv", "kind=weather")["tmax"]) == {5}
    (ombros.folder / "a.csv").write_text("date,tmax\n2001-01-01,86\n2001-01-02,9999.9\n")
    assert "`units: degF`" in refusal(ombros, "a.csv", "kind=weather")
    assert info(ombros, "a.csv", "kind=weather", "units=degF")["values"] == 1


def test_unknown_flags_are_never_dropped_in_silence(ombros):
    rows = ["1,A", "2,X", "3,Suspect", "4,"]
    text = "".join(f"2001-01-0{day + 1},{row}\n" for day, row in enumerate(rows))
    (ombros.folder / "a.csv").write_text("date,rain,quality\n" + text)
    read = info(ombros, "a.csv")
    assert read["total_mm"] == 7
    assert "'X' on 1 value" in read["warnings"][-1]
    assert info(ombros, "a.csv", "flagged=X")["total_mm"] == 5


def test_a_weighing_gauge_that_wavers_and_is_emptied_gains_no_rain(ombros):
    totals = [400, 400.5, 400.4, 400.5, 402, 100, 100, 101.5]
    rows = "".join(f"2001-01-01 {hour:02}:00,{mm}\n" for hour, mm in enumerate(totals))
    (ombros.folder / "a.csv").write_text("time,rain_mm\n" + rows)
    read = converted(ombros, "a.csv", "cumulative=true")["rain_mm"]
    assert np.allclose(read, [np.nan, 0.5, 0, 0, 1.5, np.nan, 0, 1.5], equal_nan=True)


def test_values_alone_take_their_times_from_start(ombros):
    (ombros.folder / "a.txt").write_text("rain_mm\n1\n\n2.5\n")
    assert "`start`" in refusal(ombros, "a.txt")
    read = info(ombros, "a.txt", "start=2001-01-01T01:00", "interval=1h")
    assert [read[key] for key in SUMMARY[1:]] == ["2001-01-01T02:00:00", 3600, 2, 3.5, 2.5]


def fields(steps, ny, nx):
    values = np.random.default_rng(1).exponential(3, (steps, ny, nx)).round(1).astype("f4")
    coords = {"time": pd.date_range("2001-01-01", periods=steps)}
    return xr.Dataset({"pr": (("time", "y", "x"), values, {"units": "mm"})}, coords)


def test_one_cell_serves_as_a_gauge_whatever_the_chunks(ombros):
    rain = fields(30, 7, 9).assign_coords(y=np.arange(7) * 1e3, x=np.arange(9) * 1e3)
    rain.to_netcdf(ombros.folder / "a.nc", encoding={"pr": {"chunksizes": (12, 3, 4)}})
    assert np.array_equal(converted(ombros, "a.nc", to="out.nc").precipitation, rain.pr)
    cell = converted(ombros, "a.nc", "cell=[5200, 1900]")["cell"]
    assert np.allclose(cell, rain.pr[:, 2, 5])


def test_a_rotated_pole_grid_keeps_its_cells_or_its_volume(ombros):
    rain = fields(1, 80, 80).rename(y="rlat", x="rlon")
    rain["pr"][:, :, :6] = rain["pr"][:, :, -6:] = rain["pr"][:, :6] = rain["pr"][:, -6:] = 0
    rain = rain.assign_coords(rlat=np.arange(-40, 40) * 0.44, rlon=np.arange(-40, 40) * 0.44)
    pole = {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}
    rain["rotated_pole"] = ((), 0, {"grid_mapping_name": "rotated_latitude_longitude", **pole})
    rain.to_netcdf(ombros.folder / "a.nc")
    # The origin of this grid lies at 18 E, 50.75 N.
    assert converted(ombros, "a.nc", "cell=[18, 50.75]")["cell"].iloc[0] == pytest.approx(
        rain.pr[0, 40, 40]
    )
    part = converted(ombros, "a.nc", "window=[16, 49, 20, 52]", to="out.nc").precipitation
    assert np.isin(part, rain.pr).all()
    whole = converted(ombros, "a.nc", to="out.nc")
    area = (0.44 * 111_200) ** 2 * np.cos(np.radians(rain.rlat))
    volume = float(whole.precipitation.sum() * whole.x.cell_size * whole.y.cell_size)
    # Mercator enlarges areas by the square of the secant, which is 2 % over 15 degrees each way.
    assert volume == pytest.approx(1.025 * float((rain.pr * area).sum()), rel=0.01)


def test_a_workbook_with_an_odd_name_and_a_stray_cell(ombros):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in (["date", "rain_mm"], ["2001-01-01", 1], ["2001-01-02", 2]):
        book.active.append(row)
    book.active["XFD1048576"] = "x"
    book.save(ombros.folder / "a}b.xlsx")
    read = info(ombros, "a}b.xlsx")
    assert read["total_mm"] == 3
    assert "lone cell" in read["warnings"][0]


def test_wild_and_dead_gauges_are_warned_of_in_totals_and_series(ombros):
    def totals(own):
        rows = "".join(f"g{i},{i * 1000},0,{own if i == 3 else 10 + i}\n" for i in range(8))
        (ombros.folder / "a.csv").write_text("id,x,y,rain_mm\n" + rows)
        return "a.csv"

    assert info(ombros, totals(25))["warnings"] == []
    assert "'g3' is implausible" in info(ombros, totals(500))["warnings"][0]
    assert "'g3' looks dead" in info(ombros, totals(1))["warnings"][0]
    assert "exclude: [g3]" in refusal(ombros, totals(32767))

    random = np.random.default_rng(1)
    storms = random.exponential(2, (2000, 1)) * (random.random((2000, 1)) < 0.1)
    table = pd.DataFrame(
        (storms * random.uniform(0.5, 1.5, (2000, 4))).round(1),
        pd.date_range("2001-01-01 01:00", periods=2000, freq="60min", name="time"),
        list("abcd"),
    )
    table.to_csv(ombros.folder / "b.csv")
    assert info(ombros, "b.csv")["warnings"] == []
    table.iloc[1000:1200, 2] = 0
    table.to_csv(ombros.folder / "b.csv")
    (warning,) = info(ombros, "b.csv")["warnings"]
    assert "'c' looks dead" in warning
    assert "has 0.0 mm in the 252 steps from 2001-02-10" in warning


def test_a_run_warns_of_grids_as_check_does(ombros):
    rain = fields(400, 4, 4).assign_coords(y=np.arange(4) * 1e3, x=np.arange(4) * 1e3)
    rain["pr"][[3, 40], 0, 0] = 900
    rain.to_netcdf(ombros.folder / "a.nc")
    experiment = ombros.write(
        {"method": "ds-fields", "inputs": {"rain": "a.nc"}, "realizations": 0, "output": "b.nc"}
    )
    for command in ("check", "run"):
        said = attempt(ombros, command, experiment).stderr
        assert "2 steps: 900 mm on 2001-01-04, 900 mm on 2001-02-10" in said
