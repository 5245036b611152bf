#!/usr/bin/env python3
"""Runs clang-tidy on the C++ sources that have not passed in their present form.

    .ci/tidy.py [--all] [--jobs N] [FILE_OR_FOLDER...]

A pass is remembered under a hash of the settings, the source and the project headers that it
includes by name, so a changed header is checked through its direct users.
"""

import argparse
import hashlib
import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
BUILD = ROOT / "build/release"
PASSED = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "ombros/tidy"
INCLUDE = re.compile(r'^#include "([^"]+)"', re.MULTILINE)


def stamp(source: Path) -> Path:
    """The file whose existence says that this source has passed as it is."""
    text = source.read_text()
    digest = hashlib.sha256((ROOT / ".clang-tidy").read_bytes() + text.encode())
    folders = [source.parent, *(ROOT / name for name in ("src", "include", "tests", "benchmarks"))]
    for name in INCLUDE.findall(text):
        for header in (folder / name for folder in folders):
            if header.is_file():
                digest.update(header.read_bytes())
                break
    return PASSED / digest.hexdigest()


def check(source: Path) -> bool:
    passed = stamp(source)
    flags = ["--quiet", "--extra-arg=-Wno-unknown-warning-option", "--extra-arg=-Wno-error"]
    done = subprocess.run(
        ["clang-tidy-16", "-p", BUILD, *flags, source], capture_output=True, text=True, check=False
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
    sources = [
        source
        for source in compiled
        if any(source.is_relative_to(path.resolve()) for path in args.paths)
        and not source.is_relative_to(BUILD)
    ]
    due = [source for source in sources if args.all or not stamp(source).exists()]
    PASSED.mkdir(parents=True, exist_ok=True)
    with ThreadPoolExecutor(args.jobs) as pool:
        failures = list(pool.map(check, due)).count(False)
    print(f"clang-tidy: checked {len(due)} of {len(sources)} sources, {failures} with findings")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
