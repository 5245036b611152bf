#!/usr/bin/env python3
"""Runs clang-tidy on the batches of C++ sources that have not passed in their present form.

    .ci/tidy.py [--all] [--jobs N] [FILE_OR_FOLDER...]

A batch is what the build compiles at once. A pass is remembered under a hash of the settings and
of every file of the project that the batch includes.
"""

import argparse
import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build/release"
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "ombros/tidy"
CLANG_TIDY = shutil.which("clang-tidy-16") or "clang-tidy-19"
INCLUDE = re.compile(r'^#include "([^"]+)"', re.MULTILINE)


@cache
def included_by(file: Path) -> list[Path]:
    folders = [file.parent, *(ROOT / name for name in ("src", "include", "tests", "benchmarks"))]
    paths = (folder / name for name in INCLUDE.findall(file.read_text()) for folder in folders)
    return [path.resolve() for path in paths if path.is_file()]


def files_of(batch: Path) -> list[Path]:
    """The project's own files that go into a batch."""
    found, waiting = {batch}, [batch]
    while waiting:
        new = set(included_by(waiting.pop())) - found
        found |= new
        waiting += new
    return sorted(file for file in found if not file.is_relative_to(BUILD))


def stamp(batch: Path) -> Path:
    """The file whose existence says that this batch has passed as it is."""
    digest = hashlib.sha256()
    for file in [ROOT / ".clang-tidy", *files_of(batch)]:
        digest.update(file.read_bytes())
    return PASSED / digest.hexdigest()


def check(batch: Path) -> bool:
    passed = stamp(batch)
    gcc_only = ["-Wno-unknown-warning-option", "-Wno-unused-command-line-argument", "-Wno-error"]
    flags = ["--quiet", *(f"--extra-arg={flag}" for flag in gcc_only)]
    if batch.is_relative_to(BUILD):
        flags.append("--checks=-bugprone-suspicious-include")
    done = subprocess.run(
        [CLANG_TIDY, "-p", BUILD, *flags, batch], capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        print(done.stdout or done.stderr, flush=True)
        return False
    passed.touch()
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, default=[ROOT])
    parser.add_argument("--all", action="store_true", help="check what has passed before too")
    parser.add_argument("--jobs", type=int, default=len(os.sched_getaffinity(0)))
    args = parser.parse_args()

    commands = json.loads((BUILD / "compile_commands.json").read_text())
    compiled = sorted({Path(command["file"]).resolve() for command in commands})
    wanted = [path.resolve() for path in args.paths]
    batches = [
        batch
        for batch in compiled
        if any(file.is_relative_to(path) for file in files_of(batch) for path in wanted)
    ]
    due = [batch for batch in batches if args.all or not stamp(batch).exists()]
    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(args.jobs) as pool:
        failures = list(pool.map(check, due)).count(False)
    print(f"clang-tidy: checked {len(due)} of {len(batches)} batches, {failures} with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
