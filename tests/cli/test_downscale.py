"""`downscale` through the command line, on synthetic radar, judged with NumPy."""

import json
import shutil

import netCDF4
import numpy as np
import pytest
import xarray as xr
from conftest import ROOT
from scipy import ndimage
from stores import assert_same, contents

DATA = ROOT / "configs/data"
COARSE = DATA / "synthetic-coarse-rain.nc"
RADAR = DATA / "synthetic-radar-storms.nc"
EXAMPLE = {"method": "downscale", "realizations": 2, "inputs": {"rain": COARSE, "fine": RADAR}}


def with_inputs(experiment=EXAMPLE, **inputs):
    merged = {**experiment["inputs"], **inputs}
    return {**experiment, "inputs": {key: value for key, value in merged.items() if value}}


def rain_of(path):
    with netCDF4.Dataset(path) as file:
        return np.ma.filled(file["precipitation"][:].astype("f4"), np.nan)


def members_of(store):
    return rain_of(store).swapaxes(0, 1)


def coarsened(fields, cells, steps):
    count, rows, columns = fields.shape
    parts = fields.reshape(count // steps, steps, rows // cells, cells, columns // cells, cells)
    return parts.sum(axis=1, dtype=float).mean(axis=(2, 4))


def write_grids(path, rain, cell, step_min, starts_min=None, origin=(0, 0), **others):
    """Times count from 2022-01-01. A cell below 1 is in degrees."""
    starts = np.arange(len(rain)) * step_min if starts_min is None else np.asarray(starts_min)
    units = ("degrees_east", "degrees_north") if cell < 1 else ("m", "m")
    time = {"units": "minutes since 2022-01-01", "bounds": "time_bnds"}
    coordinates = {"time": ("time", starts + step_min, time)}
    for axis, count, first, unit in zip("xy", rain.shape[:0:-1], origin, units, strict=True):
        coordinates[axis] = (axis, first + (np.arange(count) + 0.5) * cell, {"units": unit})
    grids = {name: (values, "m s-1") for name, values in others.items()}
    variables = {
        name: (("time", "y", "x"), values.astype("f4"), {"units": unit})
        for name, (values, unit) in (grids or {"precipitation": (rain, "mm")}).items()
    }
    variables["time_bnds"] = (("time", "bound"), np.column_stack([starts, starts + step_min]))
    xr.Dataset(variables, coordinates).to_netcdf(path)
    return path


def shift_of(fields):
    """The cells (x, y) by which a field lies best on the next."""
    waves = np.fft.rfft2(np.sqrt(fields) - ndimage.uniform_filter(np.sqrt(fields), (1, 9, 9)))
    match = np.fft.irfft2((waves[1:] * waves[:-1].conj()).sum(axis=0))
    peak = np.array(np.unravel_index(match.argmax(), match.shape))
    return tuple(((peak + 24) % 48 - 24)[::-1])


def roughness(fields):
    return np.mean(np.diff(np.sqrt(fields), axis=-1) ** 2) / fields.mean()


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    return tmp_path_factory.mktemp("downscale") / "model.nc"


@pytest.fixture
def store(ombros, kept):
    """The example's store, which is made once."""
    if not kept.exists():
        shutil.copy(ombros.run(EXAMPLE, "--threads", 1, output="first.nc"), kept)
    return kept


@pytest.fixture
def reuse(store):
    return {**with_inputs(fine=None), "model": store}


def test_keeps_totals_and_has_the_radars_texture(store):
    members, radar = members_of(store), rain_of(RADAR)
    for member in members:
        np.testing.assert_allclose(coarsened(member, 8, 12), rain_of(COARSE), rtol=1e-5)
    assert not np.array_equal(*members)
    assert 1 / 1.4 < roughness(members) / roughness(radar) < 1.4
    assert shift_of(members[0])[0] >= 1  # all of these storms move east


def test_ranks_threads_model_and_member_numbers_change_no_bit(ombros, store, reuse):
    assert_same(ombros.run(EXAMPLE, "--threads", 2, ranks=2), contents(store))
    second = ombros.run({**reuse, "realizations": 1, "first_realization": 1}, output="second.nc")
    assert np.array_equal(members_of(second)[0], members_of(store)[1])


def test_no_seam_between_work_items(ombros, reuse):
    hours = np.tile(rain_of(COARSE)[:, :3, :3] + 0.2, (9, 1, 1))
    long = with_inputs(reuse, rain=write_grids(ombros.folder / "long.nc", hours, 8000, 60))
    long |= {"realizations": 1, "grid": {"x0": 500, "y0": 500, "dx": 1000, "nx": 24, "ny": 24}}
    whole = members_of(ombros.run(long))[0]
    # Items are 96 hours long, so this period has no border where the other has one.
    later = ombros.run({**long, "period": {"start": "2022-01-03"}}, output="later.nc")
    around = members_of(later)[0][47 * 12 : 49 * 12]
    assert np.abs(around - whole[95 * 12 : 97 * 12]).sum() < 0.01 * around.sum()


def test_targets_and_catchments_are_read_off_the_same_fields(ombros, store, reuse):
    members = members_of(store)
    (ombros.folder / "targets.csv").write_text("id,x,y\nweir,10400,30900\n")
    at_target = rain_of(ombros.run(with_inputs(reuse, targets="targets.csv")))
    assert np.array_equal(at_target[:, :, 0].T, members[:, :, 30, 10])
    ring = [[4000, 8000], [20000, 8000], [20000, 13000], [4000, 13000], [4000, 8000]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    feature = {"type": "Feature", "properties": {"id": "brook"}, "geometry": shape}
    (ombros.folder / "brook.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [feature]})
    )
    means = rain_of(ombros.run(with_inputs(reuse, catchments="brook.geojson"), output="means.nc"))
    expected = members[:, :, 8:13, 4:20].mean(axis=(2, 3))
    np.testing.assert_allclose(means[:, :, 0].T, expected, rtol=1e-4, atol=1e-12)


@pytest.mark.parametrize("form", ["table", "grid"])
def test_follows_the_given_motion(ombros, reuse, form):
    if form == "table":
        rows = [f"2022-08-20T{hour:02}:00,-10,6.7" for hour in range(0, 13, 3)]
        motion = ombros.folder / "motion.csv"
        motion.write_text("\n".join(["time,u,v", *rows]) + "\n")
    else:
        one = np.ones((12, 2, 2))
        starts = 231 * 1440 + 60 * np.arange(12)
        motion = write_grids(
            ombros.folder / "uv.nc", one, 24000, 60, starts, u=-10 * one, v=6.7 * one
        )
    assert shift_of(members_of(ombros.run(with_inputs(reuse, motion=motion)))[0]) == (-3, 2)


def test_coarse_cells_in_degrees_with_a_mask_a_gap_and_separate_days(ombros):
    rain = np.random.default_rng(1).gamma(0.6, 2, (6, 8, 10))
    rain[:, 3, 4] = rain[2] = np.nan
    starts = [0, 60, 120, 180, 5000 * 60, 5001 * 60]
    coarse = write_grids(ombros.folder / "era.nc", rain, 0.1, 60, starts, origin=(8.5, 47))
    grid = {"x0": 965500, "y0": 5972500, "dx": 1000, "nx": 62, "ny": 72}
    output = ombros.run({**with_inputs(rain=coarse), "grid": grid, "crs": "EPSG:3857"})
    x, y = np.meshgrid(965500 + 1000 * np.arange(62), 5972500 + 1000 * np.arange(72))
    lon, lat = np.degrees([x / 6378137, np.arctan(np.sinh(y / 6378137))])  # Mercator's inverse
    totals = members_of(output)[0].reshape(6, 12, 72, 62).sum(axis=1)
    for row, column in np.ndindex(4, 5):
        inside = ((lat - 47) // 0.1 == row + 2) & ((lon - 8.5) // 0.1 == column + 2)
        np.testing.assert_allclose(
            totals[:, inside].mean(axis=1), rain[:, row + 2, column + 2], 1e-5
        )


def test_one_series_is_the_areal_mean(ombros):
    depths = [0, 0.4, 3, 1.2, 0, 0, 0, 0.01]
    rows = [f"2022-08-20T{hour + 1:02}:00,{depth}" for hour, depth in enumerate(depths)]
    (ombros.folder / "mean.csv").write_text("\n".join(["time,rain", *rows]) + "\n")
    member = members_of(ombros.run({**with_inputs(rain="mean.csv"), "step": "15min"}))[0]
    np.testing.assert_allclose(coarsened(member, 48, 4).ravel(), depths, rtol=1e-5)
    assert (member[8] < 0.01).mean() > 0.1 and member[8].max() > 3 * member[8].mean()


def downscaled_like_two_seasons(ombros, pattern):
    """Radar of twelve days of even rain in January and twelve of showers in July, and members."""
    rng = np.random.default_rng(2)
    noise = ndimage.gaussian_filter(
        rng.standard_normal((288, 32, 32)), (0.7, 1.3, 1.3), mode="wrap"
    )
    spread = np.repeat([0.2, 1.0], 144)[:, None, None]
    radar = 0.2 * np.exp(spread * noise / noise.std() - spread**2 / 2) * pattern
    days = np.concatenate([np.arange(12), 185 + np.arange(12)])
    starts = (1440 * days[:, None] + 15 * np.arange(12)).ravel()
    fine = write_grids(ombros.folder / "years.nc", radar, 1000, 15, starts)
    hours = np.concatenate([np.arange(12), 185 * 24 + np.arange(12)])
    coarse = write_grids(ombros.folder / "flat.nc", np.full((24, 2, 2), 0.8), 16000, 60, 60 * hours)
    experiment = {**with_inputs(rain=coarse, fine=fine), "realizations": 16}
    return radar, members_of(ombros.run(experiment, "--threads", 1))


def test_a_long_archive_gives_each_season_its_texture(ombros):
    radar, members = downscaled_like_two_seasons(ombros, 1)
    for made, seen in [(members[:, :48], radar[:144]), (members[:, 48:], radar[144:])]:
        assert 1 / 1.6 < roughness(made) / roughness(seen) < 1.6


def test_a_long_archive_gives_its_lasting_pattern(ombros):
    ridges = 1 + 0.4 * np.sin(np.arange(32) * np.pi / 4)
    means = downscaled_like_two_seasons(ombros, ridges)[1].mean(axis=(0, 1, 2))
    np.testing.assert_allclose(means / means.mean(), ridges / ridges.mean(), atol=0.12)


def test_a_lone_cloudburst_fills_its_coarse_cell(ombros, reuse):
    rain = np.zeros((3, 6, 6))
    rain[1, 2, 3] = 30
    lone = with_inputs(reuse, rain=write_grids(ombros.folder / "lone.nc", rain, 8000, 60))
    peaks_mm_h = 12 * members_of(ombros.run({**lone, "realizations": 8})).max(axis=(1, 2, 3))
    assert 60 < np.median(peaks_mm_h) < 500


def test_a_few_storms_give_no_lasting_pattern(store):
    with netCDF4.Dataset(store) as file:
        assert "pattern" not in file["model"].variables


def test_report_scores_unseen_radar_and_sees_a_wrong_one(ombros, store):
    radar = xr.open_dataset(store).precipitation.isel(realization=0).values
    starts = 231 * 1440 + 5 * np.arange(len(radar))
    smooth = ndimage.gaussian_filter(radar, (0, 4, 4))
    observed = write_grids(ombros.folder / "smooth.nc", smooth, 1000, 5, starts)
    ombros(
        "report", store, "--observed", observed, "--output", "report.html", "--json", "report.json"
    )
    page = (ombros.folder / "report.html").read_text()
    assert 'class="film"' in page and "did not see" in page and "Areal reduction" in page
    report = json.loads((ombros.folder / "report.json").read_text())
    assert "poor" not in {row["rating"] for row in report["downscaling"]}
    assert "poor" in {row["rating"] for row in report["downscaling_observed"]}
    for row in report["areal_reduction"]:
        assert row["simulated"] == pytest.approx(row["observed"], abs=0.12)


def even_radar(folder, depth_mm):
    return write_grids(folder / "even.nc", np.full((36, 48, 48), depth_mm), 1000, 5)


def table(folder, text):
    (folder / "table.csv").write_text(text)
    return "table.csv"


HOURS = "2022-08-20T01:00,{0}\n2022-08-20T02:00,{0}\n"
FAULTS = {
    "is finer than the radar's 5min": lambda _: {**EXAMPLE, "step": "1min"},
    "not a whole number of fine steps of 25min": lambda _: {**EXAMPLE, "step": "25min"},
    "too short to fit": lambda _: {**EXAMPLE, "training": {"end": "2022-06-01T15:30"}},
    "too dry to fit": lambda folder: with_inputs(fine=even_radar(folder, 0)),
    "shows no texture": lambda folder: with_inputs(fine=even_radar(folder, 0.1)),
    "inputs.fine is needed": lambda _: with_inputs(fine=None),
    "inside inputs.rain": lambda _: {**EXAMPLE, "period": {"start": "2022-08-19"}},
    "has 2 series": lambda folder: with_inputs(
        rain=table(folder, "time,a,b\n" + HOURS.format("1,2"))
    ),
    "called v": lambda folder: with_inputs(motion=table(folder, "time,u\n" + HOURS.format("1"))),
    "faster than any storm": lambda folder: with_inputs(
        motion=table(folder, "time,u,v\n" + HOURS.format("90,0"))
    ),
    "lie outside the output's": lambda _: {
        **EXAMPLE,
        "grid": {"x0": 9e5, "y0": 0, "dx": 1000, "nx": 20, "ny": 20},
    },
}


@pytest.mark.parametrize("cause", FAULTS)
def test_bad_input_names_its_cause(ombros, cause):
    assert cause in ombros.refuses(FAULTS[cause](ombros.folder))


def test_a_model_of_other_scales_is_refused(ombros, reuse):
    assert "remove `model`" in ombros.refuses({**reuse, "step": "15min"})
