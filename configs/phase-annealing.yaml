# Merges three hours of synthetic radar with 20 synthetic gauges; nothing here was measured.
# data/make_phase_annealing.py made them: the rain lands 3 km east and 2 km south of its echo.
method: phase-annealing
seed: 1
realizations: 100
inputs:
  radar: data/synthetic-radar.nc
  gauges: data/synthetic-radar-gauges.csv
withhold: [G19, G20]          # left out of the merge, so that a report can score it
options:
  wind: expected-realization  # each member draws one shift of the radar
output: phase-annealing.nc
