#!/usr/bin/env bash
# Configures and builds into build/release: the named targets, or everything.
#
#   jobs/build.sh [TARGET...]
#
# OMBROS_PRESET=debug builds with assertions and sanitizers into build/debug.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
preset=${OMBROS_PRESET:-release}

# A compiler takes up to a gigabyte.
gigabytes=$(awk '/^MemAvailable/ { print int($2 / 1e6) }' /proc/meminfo)
jobs=$(nproc)
((jobs <= gigabytes)) || jobs=$((gigabytes > 1 ? gigabytes : 1))

cmake --preset "$preset" --log-level=WARNING
cmake --build --preset "$preset" --parallel "$jobs" --target "${@:-all}"
