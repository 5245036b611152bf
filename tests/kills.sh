#!/usr/bin/env bash
# The long form of the seeded loop of kills: SIGKILL of some or all ranks at random moments, in all
# five methods, each time resumed with other rank and thread counts.
#
#   tests/kills.sh [KILLS]
OMBROS_KILLS=${1:-240} exec "$(dirname "${BASH_SOURCE[0]}")/run.sh" -R cli.test_interruptions
