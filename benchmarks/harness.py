"""What the benchmark scripts share: running ombros, timing it, and printing figures."""

import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BIN = Path(os.environ.get("OMBROS_BIN", ROOT / "build/release/bin"))
Experiment = dict[str, Any]

ONE_MACHINE_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_plm": "isolated",
}


@dataclass
class Timing:
    wall_s: float
    cpu_s: float
    peak_mb: float
    """The resident memory of the largest process."""
    stdout: str


class NoRealData(Exception):
    """A part needs the real data, and OMBROS_TEST_DATA does not name it."""


def data_folder() -> Path:
    if not os.environ.get("OMBROS_TEST_DATA"):
        raise NoRealData
    return Path(os.environ["OMBROS_TEST_DATA"]).resolve()


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="ombros-") as folder:
        yield Path(folder)


def measure(command: Sequence[str | Path]) -> Timing:
    """Runs a command to its end. GNU time measures it, as a child of Python would inherit
    Python's own peak memory."""
    with scratch() as folder:
        start = time.perf_counter()
        done = subprocess.run(
            ["time", "-o", folder / "usage", "-f", "%U %S %M", *command],
            env={**os.environ, **ONE_MACHINE_MPI, "TMPDIR": str(folder)},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )
        wall_s = time.perf_counter() - start
        if done.returncode != 0:
            sys.exit(f"{command[0]} failed:\n{done.stderr}")
        user_s, system_s, peak_kb = map(float, (folder / "usage").read_text().split())
    return Timing(wall_s, user_s + system_s, peak_kb * 1024 / 1e6, done.stdout)


def run(experiment: Experiment, store: Path, ranks: int = 1, threads: int = 1) -> Timing:
    """Runs an experiment into a store, replacing it."""
    file = store.with_suffix(".yaml")
    file.write_text(json.dumps(experiment, default=str))  # JSON is YAML
    # Held to its cores, or the thread that writes would have another for free.
    cores = sorted(os.sched_getaffinity(0))[: ranks * threads]
    launcher = ["taskset", "--cpu-list", ",".join(map(str, cores))]
    if ranks > 1:
        launcher += ["mpirun", "-n", str(ranks), "--bind-to", "none"]
    flags = ["--output", str(store), "--threads", str(threads), "--overwrite", "--quiet"]
    program = "ombros-toy" if experiment["method"] == "toy" else "ombros"
    return measure([*launcher, BIN / program, "run", file, *flags])


def estimated_s(store: Path) -> float:
    """The CPU time that `check` expects of the experiment that `run` last wrote for this store."""
    said = measure([BIN / "ombros", "check", store.with_suffix(".yaml"), "--json"]).stdout
    return json.loads(said)["cpu_seconds"]


def two_threads(experiment: Experiment, store: Path, repeats: int = 3) -> list[str]:
    """Wall seconds on one thread and on two, each the best of some runs, and their ratio. Where
    there are members it is their time alone: less that of the same run without any."""
    without = {**experiment, "realizations": 0}
    kinds = [experiment] if experiment == without else [experiment, without]
    walls_s: dict[tuple[int, int], float] = {}
    for _, kind, threads in itertools.product(range(repeats), range(len(kinds)), (1, 2)):
        wall_s = run(kinds[kind], store, threads=threads).wall_s
        walls_s[kind, threads] = min(wall_s, walls_s.get((kind, threads), wall_s))
    one_s, two_s = (walls_s[0, threads] - walls_s.get((1, threads), 0) for threads in (1, 2))
    return [f"{one_s:.2f}", f"{two_s:.2f}", f"{one_s / two_s:.2f}"]


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """As Markdown, ready for the docs."""
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)


def run_parts(*parts: Callable[[Path], None]) -> None:
    """Runs the parts that the command line names, or all, each in a scratch folder."""
    by_name = {part.__name__: part for part in parts}
    if unknown := set(sys.argv[1:]) - set(by_name):
        sys.exit(f"no such part: {', '.join(unknown)}; choose from {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        with scratch() as folder:
            try:
                by_name[name](folder)
            except NoRealData:
                print(f"`{name}` is skipped: it needs the real data of docs/test-data.md.\n")
