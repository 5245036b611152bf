#!/usr/bin/env bash
# Installs what is missing, builds everything, and runs the tests. Arguments go to ctest:
#
#   tests/run.sh -R ds_series
#
# OMBROS_TEST_DATA names the folder of real data; without it the tests on it are skipped.
set -euo pipefail
if [ -n "${OMBROS_TEST_DATA:-}" ]; then
  OMBROS_TEST_DATA=$(cd "$OMBROS_TEST_DATA" && pwd)
  export OMBROS_TEST_DATA
else
  echo "OMBROS_TEST_DATA is not set: the tests on real data are skipped."
fi
cd "$(dirname "${BASH_SOURCE[0]}")/.."

source jobs/provide.sh
provide build test
jobs/build.sh
preset=${OMBROS_PRESET:-release}
ctest --preset "$preset" --parallel "$(nproc)" --no-tests=error "$@"
# CTest sees a whole file of the commands' tests as one, so their skips are shown here.
grep -h '^SKIPPED' "build/$preset/Testing/Temporary/LastTest.log" || true
