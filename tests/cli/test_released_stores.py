"""Every store that a release wrote opens, whole, in info, report, export and `model`."""

import json

import netCDF4
import numpy as np
import pytest
import yaml
from conftest import ROOT
from stores import contents

DATA = ROOT / "tests/data"
STORES = sorted(DATA.glob("format-*/*.nc"))
FORMATS = pytest.mark.parametrize("folder", sorted({store.parent.name for store in STORES}))


@pytest.mark.parametrize("store", STORES, ids=lambda store: f"{store.parent.name}/{store.stem}")
def test_info_report_and_export_read_it(ombros, store):
    info = json.loads(ombros("info", store, "--json").stdout)
    assert f"format-{info['ombros_format']}" == store.parent.name and info["complete"]
    ombros("report", store, "--output", "page.html", "--json", "page.json")
    assert json.loads((ombros.folder / "page.json").read_text())["method"] == info["method"]
    assert (ombros.folder / "page.html").read_text().count("<svg") >= 3

    ombros("export", store, "--format", "netcdf", "--output", "rain", "--realizations", 1)
    (exported,) = (ombros.folder / "rain").glob("*.nc")
    rain = contents(store)["precipitation"][:, 1]
    assert np.array_equal(contents(exported)["precipitation"].reshape(rain.shape), rain)


def from_its_fit(ombros, folder, method):
    """What the store holds, and what its experiment gives now with the store as its `model`."""
    store = DATA / folder / f"{method}.nc"
    with netCDF4.Dataset(store) as old:
        made = yaml.safe_load(old.experiment)
    experiment = {key: made[key] for key in made.keys() - {"inputs", "options", "withhold"}}
    return contents(store), contents(ombros.run({**experiment, "model": store}))


@FORMATS
def test_a_fit_of_neyman_scott_gives_the_same_members(ombros, folder):
    old, new = from_its_fit(ombros, folder, "neyman-scott")
    assert np.allclose(new["precipitation"], old["precipitation"], atol=1e-3)


@FORMATS
def test_a_fit_of_meta_gaussian_gives_members_of_the_same_storm(ombros, folder):
    """They may be conditioned with other random numbers, but come from the same posterior draws."""
    old, new = from_its_fit(ombros, folder, "meta-gaussian")
    for name in ("posterior/a0", "posterior/speed", "posterior_chain", "posterior_draw"):
        assert np.array_equal(new[name], old[name]), name
    before, now = old["precipitation"], new["precipitation"]
    between_members = np.abs(before[:, 0] - before[:, 1]).mean()
    assert np.abs(now - before).mean() < 1.2 * between_members < 0.5 * before.mean()
