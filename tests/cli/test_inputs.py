"""`ombros info` and `check` on files as people have them."""

import csv
import datetime
import json
import socket
import zipfile

import pytest
from conftest import ROOT
from stores import contents

UNSTATED = {
    "sitka": "units=in",
    "Seattle": "units=0.1 mm",
    "midas": "gauge=272734",
    "antilope": "units=0.1 mm",
}


def info(ombros, file, *keys):
    flags = [word for key in keys for word in ("--set", key)]
    return json.loads(ombros("info", "--json", file, *flags).stdout)


def listed(ombros, folder):
    """Each row of a folder's expected.csv, with what ombros says of that file."""
    with (folder / "expected.csv").open() as stream:
        for row in csv.DictReader(stream):
            keys = [key for start, key in UNSTATED.items() if row["file"].startswith(start)]
            yield row, info(ombros, folder / row["file"], *keys)


def test_real_provider_tables_give_their_listed_values(ombros, data):
    rows = list(listed(ombros, data / "raw/gauges"))
    assert len(rows) == 10
    for row, read in rows:
        assert (read["first"], read["last"]) == (row["first_date"], row["last_date"]), row["file"]
        assert (read["values"], read["step_seconds"]) == (int(row["days_with_value"]), 86400)
        assert read["total_mm"] == pytest.approx(float(row["total_mm"]), abs=0.006)
        assert read["max_mm"] == pytest.approx(float(row["max_mm"]), abs=0.006)
        assert read["max_at"] == row["date_of_max"]
        assert read["warnings"] == []


@pytest.mark.usefixtures("with_gdal")
def test_real_provider_grids_give_their_listed_values(ombros, data):
    rows = list(listed(ombros, data / "raw/grids"))
    assert len(rows) == 6
    for row, read in rows:
        assert read["shape"] == [int(row[name]) for name in ("nt", "ny", "nx")], row["file"]
        assert read["missing"] == int(row["missing_cells"])
        assert read["mean"] == pytest.approx(float(row["mean_mm"]), rel=1e-5)
        assert read["max"] == pytest.approx(float(row["max_mm"]), rel=1e-5)


def test_sound_real_records_draw_no_warning(ombros, data):
    for pattern in ("daily/*.csv", "hourly/*.csv", "network-*/daily.csv"):
        for file in data.glob(pattern):
            assert info(ombros, file)["warnings"] == []


def test_info_and_check_say_what_was_understood(ombros):
    start = datetime.date(2001, 1, 1)
    days = [start + datetime.timedelta(i) for i in range(1461) if not 400 <= i < 460]
    rows = [f"{day:%d.%m.%Y};{day.day % 3 * day.day}" for day in days]
    (ombros.folder / "rain.csv").write_text("Datum;RR (0,1 mm)\n" + "\n".join(rows), "utf-16")
    experiment = ombros.write(
        {"method": "ds-series", "inputs": {"rain": "rain.csv"}, "output": "a.nc"}
    )
    for said in (ombros("info", "rain.csv").stdout, ombros("check", experiment).stdout):
        for phrase in (
            "semicolon-separated UTF-16 text",
            "column: RR (0,1 mm)",
            "unit: 0.1 mm",
            "2001-01-01 to 2004-12-31",
            "the longest run 2002-02-05 to 2002-04-05",
            "mean annual total: 56",
            "largest: 5.8 mm on 2001-01-29",
            ":?#",
        ):
            assert phrase in said


@pytest.mark.usefixtures("with_gdal")
def test_a_workbook_is_read_like_its_csv(ombros):
    openpyxl = pytest.importorskip("openpyxl")
    book = openpyxl.Workbook()
    book.active.append(["Synthetic rain"])
    sheet = book.create_sheet("hours")
    for row in (["Kew"], [], ["Time", "Rain (in)"]):
        sheet.append(row)
    for hour, inches in enumerate([0.5, None, "T", 0.25, "#N/A", 1]):
        sheet.append([datetime.datetime(1910, 2, 1, 22) + datetime.timedelta(hours=hour), inches])
    book.save(ombros.folder / "a.xlsx")
    read = info(ombros, "a.xlsx")
    assert (read["first"], read["step_seconds"]) == ("1910-02-01T21:00:00", 3600)
    assert (read["values"], read["total_mm"]) == (4, pytest.approx(44.45))

    book.copy_worksheet(sheet)["B7"] = "wet"
    book.save(ombros.folder / "b.xlsx")
    assert "choose one with `sheet`" in ombros("info", "b.xlsx", code=2).stderr
    assert "b.xlsx:7: 'wet'" in ombros("info", "b.xlsx", "--set", "sheet=hours Copy", code=2).stderr

    del book["hours Copy"]
    book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    book.save(ombros.folder / "mac.xlsx")
    assert info(ombros, "mac.xlsx")["first"] == read["first"]
    (ombros.folder / "cut.xlsx").write_bytes((ombros.folder / "a.xlsx").read_bytes()[:3000])
    assert "cut short" in ombros("info", "cut.xlsx", code=2).stderr
    with zipfile.ZipFile(ombros.folder / "rain.zip", "w") as archive:
        archive.writestr("rain.csv", "date,rain\n")
    assert "rain.zip/rain.csv: has no rows" in ombros("info", "rain.zip", code=2).stderr


def test_yaml_without_end_is_refused(ombros):
    levels = "".join(f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]\n" for i in range(12))
    for text, cause in (("a0: &a0 x\n" + levels, "expands"), ("a: " + "[" * 100_000, "nests")):
        (ombros.folder / "run.yaml").write_text(text)
        assert cause in ombros("check", "run.yaml", code=2).stderr


def test_positions_need_no_network(ombros, with_gdal):
    """Where it is allowed to, PROJ asks a server for the grid that shifts NAD83."""
    (ombros.folder / "rain.csv").write_text((ROOT / "configs/data/synthetic-gauge.csv").read_text())
    (ombros.folder / "gauges.csv").write_text("id,lon,lat\nsynthetic_mm,-100,40\n")
    experiment = {
        "method": "ds-series",
        "realizations": 1,
        "crs": "EPSG:5070",
        "inputs": {"rain": "rain.csv", "stations": "gauges.csv"},
        "options": {"calibrate": False},
    }
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        ombros.env["PROJ_NETWORK"] = "ON"
        ombros.env["PROJ_NETWORK_ENDPOINT"] = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        stored = contents(ombros.run(experiment))
    assert (stored["x"][0], stored["y"][0]) == pytest.approx((-338391, 1894100), abs=3)
