"""init, check, info and options, and what wrong input gets."""

import hashlib
import json
import re
import shutil

import pytest
import yaml
from conftest import ROOT
from stores import contents

GAUGE = ROOT / "configs/data/synthetic-gauge.csv"
EXAMPLES = sorted((ROOT / "configs").glob("*.yaml"))
QUICK = {
    "method": "ds-series",
    "realizations": 2,
    "period": {"start": "2031-01-01", "years": 2},
    "inputs": {"rain": "gauge.csv"},
    "options": {"calibrate": False},
}


def write_gauge(ombros, change=lambda lines: lines):
    lines = change(GAUGE.read_text().splitlines())
    (ombros.folder / "gauge.csv").write_text("\n".join(lines) + "\n")


def line_five(text):
    return lambda lines: [*lines[:4], text, *lines[5:]]


FAULTS = {
    "unknown key": ({"realisations": 3}, None, r"run.yaml:\d+: realisations .* 'realizations'"),
    "unknown option": ({"options": {"scan_fracton": 1}}, None, "did you mean 'scan_fraction'"),
    "misplaced option": ({"tail": "record"}, None, "indent it under 'options:'"),
    "unknown method": ({"method": "ds-serie"}, None, "did you mean 'ds-series'"),
    "no effect": ({"step": "1h"}, None, "step has no effect with method ds-series"),
    "out of range": ({"options": {"scan_fraction": 2}}, None, "is 2; it must be above 0 and at"),
    "no such date": ({"period": {"start": "2031-02-30"}}, None, "must be a real date"),
    "no input": ({"inputs": None}, None, "lacks inputs.rain"),
    "missing file": ({"inputs": {"rain": "absent.csv"}}, None, "absent.csv"),
    "bad cell": ({}, line_five("1991-01-04,wet"), r"gauge.csv:5.*wet"),
    "negative rain": ({}, line_five("1991-01-04,-3.5"), r"gauge.csv:5.*(negative|-3.5)"),
    "repeated date": ({}, line_five("1991-01-03,77"), r"gauge.csv:5.*1991-01-03"),
    "too short": ({}, lambda lines: lines[:200], "too short: it has 199 days"),
    "all dry": ({}, lambda lines: [lines[0]] + [f"{x[:10]},0" for x in lines[1:]], "is all dry"),
    "too large": ({"realizations": 10**9}, None, r"needs about [\d.]+ TB of disk, and .* is free"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_wrong_input_gets_one_message_and_harms_nothing(ombros, fault):
    keys, change, pattern = FAULTS[fault]
    write_gauge(ombros, *filter(None, [change]))
    (ombros.folder / "refused.nc").write_text("an earlier result")
    message = ombros.refuses({**QUICK, **keys}, "--overwrite")
    assert re.search(pattern, message), message
    assert (ombros.folder / "refused.nc").read_text() == "an earlier result"
    assert len(list(ombros.folder.iterdir())) == 3


@pytest.mark.parametrize("fault", ["unknown key", "bad cell", "all dry"])
def test_many_ranks_say_it_once(ombros, fault):
    keys, change, pattern = FAULTS[fault]
    write_gauge(ombros, *filter(None, [change]))
    assert re.search(pattern, ombros.refuses({**QUICK, **keys}, ranks=3))


def test_an_output_is_never_replaced_unasked(ombros):
    write_gauge(ombros)
    before = ombros.run(QUICK, output="refused.nc").read_bytes()
    assert "add --overwrite" in ombros.refuses({**QUICK, "seed": 2}, ranks=2)
    assert (ombros.folder / "refused.nc").read_bytes() == before
    for output, cause in [
        ("gauge.csv", "is read by the experiment"),
        ("run.yaml", "is read by the experiment"),
        (".", "is not a plain file"),
        ("absent/a.nc", "folder that does not exist"),
    ]:
        assert cause in ombros("run", "run.yaml", "--output", output, "--overwrite", code=2).stderr


def test_wrong_usage_gets_advice(ombros):
    for words, advice in [
        ([], "no command was given"),
        (["rnu"], "did you mean 'run'"),
        (["run"], "EXPERIMENT is required"),
        (["run", "a.yaml", "--overwite"], "did you mean '--overwrite'"),
        (["run", "a.yaml", "--threads", "0"], "--threads is 0; it must be from 1"),
        (["run", "a.yaml", "--max-time", "5"], "write a duration as 30s"),
        (["run", "a.yaml"], "a.yaml: cannot be read"),
        (["init", "neyman"], "did you mean 'neyman-scott'"),
        (["info", "absent.nc"], "absent.nc"),
    ]:
        assert advice in ombros(*words, code=2).stderr
    assert "init" in ombros("--help").stdout
    assert re.fullmatch(r"ombros \d+\.\d+\.\d+\n", ombros("--version").stdout)


def test_paths_are_relative_to_the_experiment(ombros):
    study = ombros.folder / "a study"
    study.mkdir()
    shutil.copy(GAUGE, study / "gauge.csv")
    summary = ombros("run", ombros.write({**QUICK, "output": "e.nc"}, "a study/run.yaml")).stdout
    assert "ombros report 'a study/e.nc'" in summary
    described = ombros("info", "a study/e.nc").stdout
    assert hashlib.sha256(GAUGE.read_bytes()).hexdigest() in described


def test_the_stored_experiment_makes_the_same_store(ombros):
    write_gauge(ombros)
    first = ombros.run(QUICK, "--set", "options.variables.rain.radius=9", "--set", "seed=3")
    info = json.loads(ombros("info", first, "--json").stdout)
    assert [info[key] for key in ("method", "complete", "items", "items_done")] == [
        "ds-series",
        True,
        2,
        2,
    ]
    again = ombros.run(yaml.safe_load(info["experiment"]), output="again.nc")
    assert again.read_bytes() == first.read_bytes()


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_init_prints_the_defaults(ombros, example):
    experiment = yaml.safe_load(example.read_text())
    method = experiment["method"]
    template = ombros("init", method).stdout
    printed = yaml.safe_load(template)
    assert set(printed["inputs"]) >= {"rain"} or "radar" in printed["inputs"]

    def resolved(options):
        flags = ["--set", f"options={json.dumps(options)}", "--json"]
        report = json.loads(ombros("check", example, *flags).stdout)
        assert report["memory_bytes"] > 1e7 and report["disk_bytes"] > 1e4 and report["plan"]
        return report["experiment"]

    assert resolved(printed["options"]) == resolved({})
    if "preset" in printed["options"]:
        assert resolved({**printed["options"], "preset": "paper"}) == resolved({"preset": "paper"})


def test_check_writes_nothing_and_knows_the_size(ombros):
    write_gauge(ombros)
    name = ombros.write({**QUICK, "realizations": 40, "period": {"years": 20}})
    assert "Ready to run" in ombros("check", name).stdout
    report = json.loads(ombros("check", name, "--json", ranks=2).stdout)
    assert len(list(ombros.folder.iterdir())) == 2
    assert report["inputs"]["rain"]["values"] == 10958
    ombros("run", name)
    assert report["disk_bytes"] == pytest.approx((ombros.folder / "run.nc").stat().st_size, rel=0.1)


def test_the_options_page_is_current(ombros):
    page = (ROOT / "docs/options.md").read_text()
    assert ombros("options").stdout == page, "run: ombros options > docs/options.md"


def test_a_store_of_format_1_still_opens(ombros):
    store = ROOT / "tests/data/format-1/ds-series-unpacked.nc"
    info = json.loads(ombros("info", store, "--json").stdout)
    assert (info["ombros_format"], info["complete"], info["steps"]) == (1, True, 1826)
    ombros("export", store, "--format", "netcdf", "--output", "members")
    exported = contents(ombros.folder / "members/member-0001.nc")["precipitation"]
    assert exported.ravel().tolist() == contents(store)["precipitation"][:, 1].ravel().tolist()
    ombros("report", store, "--output", "page.html", "--json", "numbers.json")
    assert json.loads((ombros.folder / "numbers.json").read_text())["statistics"]
