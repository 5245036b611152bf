"""Real signals, failures and limits: no finished work is lost, and no unfinished file passes.

OMBROS_KILLS sets the number of kills in the seeded loop; tests/kills.sh runs a long one.
"""

import contextlib
import json
import os
import random
import resource
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT
from stores import assert_same, contents

SLOW = {"method": "toy", "options": {"item_ms": 100, "rounds": 2, "warn_item": 0}}
KILLS = int(os.environ.get("OMBROS_KILLS", "12"))


def start(ombros, *args, ranks=None):
    command = ombros.command("run", *args, "--output", "out.nc", ranks=ranks)
    quiet = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=ombros.folder, env=ombros.env, text=True, **quiet)


def wait_until(condition, process=None):
    deadline = time.monotonic() + 120
    while not condition() and (process is None or process.poll() is None):
        assert time.monotonic() < deadline
        time.sleep(0.005)


def children_of(pid):
    found = []
    with contextlib.suppress(OSError):
        for task in Path(f"/proc/{pid}/task").iterdir():
            found += map(int, (task / "children").read_text().split())
    return found


def ranks_of(launcher):
    """The ids of the ranks that a launcher of ours has started. MPICH's has a proxy between."""
    return [rank for pid in children_of(launcher.pid) for rank in children_of(pid) or [pid]]


def is_alive(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def started(toy, prefix):
    trace = toy.folder / "trace"
    lines = trace.read_text().splitlines() if trace.exists() else []
    return [line.split(",")[0] for line in lines if line.startswith(prefix)]


def info(ombros):
    return json.loads(ombros("info", "out.nc", "--json").stdout)


@pytest.fixture
def unbroken(toy):
    expected = contents(toy.run(SLOW, "--threads", 30, output="unbroken.nc"))
    toy.env["TOY_TRACE"] = "trace"
    return expected


@pytest.mark.parametrize(
    ("number", "ranks"),
    [(signal.SIGUSR1, None), (signal.SIGTERM, None), (signal.SIGINT, None), (signal.SIGUSR1, 2)],
)
def test_a_signal_stops_the_run_and_resuming_repeats_nothing(toy, unbroken, number, ranks):
    process = start(toy, "run.yaml", "--threads", 1, ranks=ranks)
    wait_until(lambda: len(started(toy, "item")) >= 5, process)
    process.send_signal(number)
    log = process.communicate(timeout=60)[1]
    assert process.returncode == 3 and log.count("Stopped by") == 1 and "--resume" in log
    state = info(toy)
    assert not state["complete"] and 3 <= state["items_done"] < state["items"] == 30
    assert "NOT COMPLETE" in toy("info", "out.nc").stdout
    assert not (toy.folder / "out.nc").exists()

    (toy.folder / "trace").unlink()
    assert_same(toy.run(SLOW, "--resume", "--threads", 5, ranks=3), unbroken)
    assert started(toy, "round") == [] and len(started(toy, "item")) == 30 - state["items_done"]


def test_sigterm_to_mpirun_leaves_a_resumable_file(toy, unbroken):
    longer = ["--set", "options.pieces=30"]
    process = start(toy, "run.yaml", *longer, "--threads", 1, ranks=2)
    wait_until(lambda: len(started(toy, "item")) >= 5, process)
    children = ranks_of(process)
    process.terminate()
    process.communicate(timeout=60)
    wait_until(lambda: not any(map(is_alive, children)))
    assert 0 < info(toy)["items_done"] < 300
    expected = contents(toy.run(SLOW, *longer, "--threads", 100, output="whole.nc"))
    assert_same(toy.run(SLOW, *longer, "--resume", "--threads", 100), expected)


def test_the_time_limit_abandons_long_items_and_keeps_the_fit(toy):
    toy.env["TOY_TRACE"] = "trace"
    name = toy.write({"method": "toy", "options": {"item_ms": 10**7}})
    log = toy("run", name, "--output", "out.nc", "--max-time", "1s", code=3, timeout=60).stderr
    assert "Stopped at the time limit of 1s" in log
    assert info(toy) == {"method": "toy", "complete": False, "items": 0, "items_done": 0}


@pytest.mark.parametrize("work", ["round 1 chain 3", "item 17"])
def test_an_exception_on_one_rank_ends_all_with_one_message(toy, unbroken, work):
    toy.env["TOY_FAIL"] = work
    log = toy("run", "run.yaml", "--output", "out.nc", "--threads", 1, ranks=3, code=1).stderr
    assert log.count("error: ") == 1 and f"the toy broke in {work}" in log
    del toy.env["TOY_FAIL"]
    assert "has an unfinished run" in toy("run", "run.yaml", "--output", "out.nc", code=2).stderr
    assert_same(toy.run(SLOW, "--resume", "--threads", 9), unbroken)
    assert started(toy, "round").count("round 0 chain 0") == 1


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_failed_write_leaves_a_resumable_file(toy, ranks):
    large = {"method": "toy", "options": {"side": 100, "steps": 5, "rounds": 0}}  # 12 MB
    expected = contents(toy.run(large, output="unbroken.nc"))
    command = ["run", "run.yaml", "--output", "out.nc", "--resume"]
    limited = {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9 * 10**6,) * 2)}
    toy.env["OMPI_MCA_btl_sm_segment_size"] = str(2**22)  # Open MPI 5 keeps it in a file

    log = toy(*command, ranks=ranks, code=1, **limited).stderr  # the space cannot be claimed
    assert log.count("error: ") == 1 and "File too large" in log
    assert not (toy.folder / "out.nc.partial").exists()

    toy.env["TOY_FAIL"] = "item 0"
    toy(*command, "--threads", 1, code=1)
    del toy.env["TOY_FAIL"]
    assert (toy.folder / "out.nc.partial").stat().st_blocks * 512 > 12e6
    log = toy(*command, ranks=ranks, code=1, **limited).stderr
    assert log.count("error: ") == 1 and "cannot write out.nc.partial" in log
    assert_same(toy.run(large, "--resume"), expected)


def test_overwrite_keeps_the_old_store_and_a_second_run_is_refused(toy):
    old = toy.run({"method": "toy"}).read_bytes()
    name = toy.write({"method": "toy", "options": {"rounds": 0, "item_ms": 10**7}})
    process = start(toy, name, "--overwrite")
    wait_until((toy.folder / "out.nc.partial").exists, process)
    log = toy("run", name, "--output", "out.nc", "--resume", code=2).stderr
    assert "another run is writing out.nc" in log
    process.kill()
    process.communicate()
    assert (toy.folder / "out.nc").read_bytes() == old


def test_resume_says_what_changed(ombros):
    gauge = ombros.folder / "gauge.csv"
    record = (ROOT / "configs/data/synthetic-gauge.csv").read_text()
    gauge.write_text(record)
    experiment = {
        "method": "ds-series",
        "inputs": {"rain": "gauge.csv"},
        "options": {"preset": "paper"},
    }
    store = ombros.run(experiment, "--resume", output="refused.nc")  # nothing to resume
    written = store.stat().st_mtime_ns
    same = ["--set", "seed=1", "--set", "options.scan_fraction=0.50"]
    assert "nothing to do" in ombros("run", "run.yaml", "--output", store, "--resume", *same).stdout
    assert "seed was 1 and is now 2" in ombros.refuses({**experiment, "seed": 2}, "--resume")
    gauge.write_text(record + "2021-01-01,0\n")
    assert "'rain: gauge.csv' has changed" in ombros.refuses(experiment, "--resume")
    assert store.stat().st_mtime_ns == written


def test_resume_refuses_a_changed_partial_store_and_warns_of_another_build(toy, unbroken):
    toy.env["TOY_FAIL"] = "item 9"
    toy("run", "run.yaml", "--output", "refused.nc", "--threads", 4, code=1)
    del toy.env["TOY_FAIL"]
    log = toy.refuses(SLOW, "--resume", "--set", "options.steps=21")
    assert "options.steps was 20 and is now 21" in log

    other = toy.folder / "other-build"
    other.write_bytes(toy.program.read_bytes().replace(b"{}, id {}", b"{}, ID {}"))
    other.chmod(0o755)
    toy.program = other
    log = toy("run", "run.yaml", "--output", "refused.nc", "--resume", "--threads", 9).stderr
    assert "warning: the run was started with another build" in log
    assert_same(toy.folder / "refused.nc", unbroken)


def test_a_run_too_large_for_the_memory_is_refused(toy):
    log = toy.refuses({"method": "toy", "options": {"side": 10**5, "steps": 10**4}})
    assert "of memory on this node, which allows" in log


def kill_once(ombros, args, rng, longest_s):
    """Starts a run and kills some of it at a random moment. False if it had ended by then."""
    ranks = rng.choice([None, 2, 3])
    lock = ombros.folder / "out.nc.lock"
    lock.unlink(missing_ok=True)
    process = start(ombros, *args, "--resume", "--threads", rng.choice([1, 2]), ranks=ranks)
    wait_until(lock.exists, process)
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(rng.uniform(0, longest_s))
    children = ranks_of(process) if process.poll() is None else []
    some = rng.sample(children, rng.randint(1, len(children))) if children else []
    for pid in some if rng.random() < 0.7 and some else [*children, process.pid]:
        if process.poll() is None or pid != process.pid:
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
    log = process.communicate(timeout=120)[1]
    wait_until(lambda: not any(map(is_alive, children)))
    assert "error: " not in log, log
    return process.returncode != 0


def check_partial(partial, expected, done_before):
    """What was done stays done, and every member that counts as finished is right."""
    found = contents(partial)
    done = found["progress/done"]
    assert np.all(done >= done_before)
    for member in set(found["progress/member"]) - set(found["progress/member"][done == 0]) - {-1}:
        rain = found["precipitation"][:, member]
        assert rain.tobytes() == expected["precipitation"][:, member].tobytes()
    return done


CASES = {
    "toy": ["--set", "options={item_ms: 40, side: 40, warn_item: 3}", "--set", "compress=true"],
    "ds-series": ["--set", "realizations=12", "--set", "training={end: 2000-12-31}"],
    "ds-fields": [],
    "neyman-scott": [],
    "meta-gaussian": [],
    "phase-annealing": [],
}


@pytest.mark.parametrize("method", CASES)
def test_kills_at_random_moments_change_no_bit(ombros, toy, method):
    runner = toy if method == "toy" else ombros
    file = toy.write({"method": "toy"}) if method == "toy" else ROOT / f"configs/{method}.yaml"
    args = [file, *CASES[method]]
    began = time.monotonic()
    runner("run", *args, "--output", "unbroken.nc")
    whole_s = time.monotonic() - began
    expected = contents(runner.folder / "unbroken.nc")

    rng = random.Random(method)
    store, partial = runner.folder / "out.nc", runner.folder / "out.nc.partial"
    kills, done = 0, 0
    while kills < KILLS / len(CASES):
        kills += kill_once(runner, args, rng, 0.8 * whole_s)
        if store.exists():
            runner("run", *args, "--output", store, "--resume")
            assert_same(store, expected)
            store.unlink()
            done = 0
        elif partial.exists():
            done = check_partial(partial, expected, done)
        else:
            assert not np.any(done)
    runner("run", *args, "--output", store, "--resume", ranks=2)
    assert_same(store, expected)
    assert [path.name for path in runner.folder.glob("out.nc*")] == ["out.nc"]
