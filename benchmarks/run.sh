#!/usr/bin/env bash
# Measures every figure in the docs again, prints them as the docs' tables, and redraws the plot of
# scaling. It takes over an hour on two idle cores, and needs the real data:
#
#   OMBROS_TEST_DATA=FOLDER benchmarks/run.sh [SCRIPT...]
set -euo pipefail
OMBROS_TEST_DATA=$(cd "${OMBROS_TEST_DATA:?set it to the folder of real data}" && pwd)
export OMBROS_TEST_DATA
cd "$(dirname "${BASH_SOURCE[0]}")/.."

jobs/setup.sh build test
jobs/build.sh

python=/usr/bin/python3  # the one that the system's packages serve
[ -x $python ] || python=python3
[ $# -gt 0 ] || set -- engine ds_series ds_fields neyman_scott meta_gaussian phase_annealing \
  readers report export
for script in "$@"; do
  printf '\n# benchmarks/%s.py\n\n' "$script"
  $python -B "benchmarks/$script.py"
done
