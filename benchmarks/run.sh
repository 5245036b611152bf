#!/usr/bin/env bash
# Measures the figures in the docs again, and prints them in more detail than the docs have. With
# the real data (docs/test-data.md) it takes some hours on two idle cores. Without it, it runs the
# parts on synthetic data and names the others.
#
#   [OMBROS_TEST_DATA=FOLDER] benchmarks/run.sh [SCRIPT...]
set -euo pipefail
if [ -n "${OMBROS_TEST_DATA:-}" ]; then
  OMBROS_TEST_DATA=$(cd "$OMBROS_TEST_DATA" && pwd)
  export OMBROS_TEST_DATA
fi
cd "$(dirname "${BASH_SOURCE[0]}")/.."

source jobs/provide.sh
provide build test
jobs/build.sh

python=$(sed -n 's/^OMBROS_PYTHON:FILEPATH=//p' build/release/CMakeCache.txt)
[ -x "$python" ] || python=python3
if [ $# -eq 0 ]; then
  mapfile -t scripts < <(grep -l '^    .*run_parts(' benchmarks/*.py | xargs basename -s .py)
  set -- "${scripts[@]}"
fi
for script in "$@"; do
  printf '\n# benchmarks/%s.py\n\n' "$script"
  $python -B "benchmarks/$script.py"
done
