"""SWMM itself runs on the exported files."""

import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from exporting import export, make_store

SWMM = os.environ.get("OMBROS_SWMM") or shutil.which("run-swmm") or shutil.which("runswmm")
pytestmark = pytest.mark.skipif(
    not SWMM, reason="skipped: SWMM is not on the PATH as run-swmm or runswmm, nor in OMBROS_SWMM"
)

MODEL = """[OPTIONS]
FLOW_UNITS CMS
START_DATE 01/01/2001
END_DATE 01/{end_day:02}/2001
END_TIME {end_hour:02}:00:00
WET_STEP 00:05:00
DRY_STEP 00:05:00
IGNORE_ROUTING YES
{raingages}
[SUBCATCHMENTS]
roof0 {gauges[0]} sea 1 100 100 1 0
roof1 {gauges[1]} sea 1 100 100 1 0
[SUBAREAS]
roof0 0.01 0.1 0 0 100 OUTLET
roof1 0.01 0.1 0 0 100 OUTLET
[INFILTRATION]
roof0 3 0.5 4 7 0
roof1 3 0.5 4 7 0
[OUTFALLS]
sea 0 FREE
"""


def rain_seen_mm(folder, raingages_file, hours):
    """The rain that SWMM has put on the roof at each gauge after some hours."""
    raingages = (folder / raingages_file).read_text()
    gauges = re.findall(r"^(\S+) VOLUME", raingages, re.MULTILINE)
    end = {"end_day": 1 + hours // 24, "end_hour": hours % 24}
    (folder / "model.inp").write_text(MODEL.format(raingages=raingages, gauges=gauges, **end))
    subprocess.run([SWMM, "model.inp", "model.rpt"], cwd=folder, capture_output=True, check=True)
    report = (folder / "model.rpt").read_text()
    assert "ERROR" not in report, report
    summary = report.split("Subcatchment Runoff Summary")[1]
    return [float(depth) for depth in re.findall(r"roof\d +(\S+)", summary)]


@pytest.mark.parametrize(("step", "hours"), [("1h", 1), ("1d", 24)])
def test_swmm_gets_each_depth_in_its_step(toy, step, hours):
    store = make_store(toy, names=["Zürich; Fluntern", "123456"])
    index = export(toy, store, "swmm", "--step", step)
    wettest = store.rain[:96, 1, 0].argmax() // hours * hours
    for end in (max(wettest, hours), wettest + hours, 120, 150):
        seen_mm = rain_seen_mm(toy.folder / "out", index.raingages[1], end)
        assert seen_mm == pytest.approx(store.rain[:end, 1].sum(axis=0), abs=0.01)


def test_swmm_takes_a_gauge_that_is_always_dry(toy):
    store = make_store(toy, gaps=[np.s_[:, 0, 1]])
    index = export(toy, store, "swmm", "--missing", "zero")
    seen_mm = rain_seen_mm(toy.folder / "out", index.raingages[0], 120)
    assert seen_mm == pytest.approx([store.rain[:, 0, 0].sum(), 0], abs=0.01)
