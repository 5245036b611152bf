# Twenty versions of a network's record, each with its gaps filled; docs/studies/drought.md uses it.
# The gauges are synthetic, made by data/make_drought_study.py.
method: ds-series
realizations: 20
inputs:
  rain: data/synthetic-network-gaps.csv
  known: data/synthetic-network-gaps.csv
output: filled.nc
