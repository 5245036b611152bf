"""Every store that a release wrote opens, whole, in info, report, export and `model`."""

import json

import netCDF4
import numpy as np
import pytest
import yaml
from conftest import ROOT
from stores import contents

FOLDER = ROOT / "tests/data/format-1"
STORES = sorted(FOLDER.glob("*.nc"))


@pytest.mark.parametrize("store", STORES, ids=lambda store: store.stem)
def test_info_report_and_export_read_it(ombros, store):
    info = json.loads(ombros("info", store, "--json").stdout)
    assert info["ombros_format"] == 1 and info["complete"]
    ombros("report", store, "--output", "page.html", "--json", "page.json")
    assert json.loads((ombros.folder / "page.json").read_text())["method"] == info["method"]
    assert (ombros.folder / "page.html").read_text().count("<svg") >= 3

    ombros("export", store, "--format", "netcdf", "--output", "rain", "--realizations", 1)
    (exported,) = (ombros.folder / "rain").glob("*.nc")
    rain = contents(store)["precipitation"][:, 1]
    assert np.array_equal(contents(exported)["precipitation"].reshape(rain.shape), rain)


@pytest.mark.parametrize("method", ["neyman-scott", "meta-gaussian"])
def test_its_fit_gives_the_same_members_again(ombros, method):
    store = FOLDER / f"{method}.nc"
    with netCDF4.Dataset(store) as old:
        made = yaml.safe_load(old.experiment)
    experiment = {key: made[key] for key in made.keys() - {"inputs", "options", "withhold"}}
    again = ombros.run({**experiment, "model": store})
    assert np.allclose(
        contents(again)["precipitation"], contents(store)["precipitation"], atol=1e-3
    )
