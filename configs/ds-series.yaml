# A hundred centuries of daily rain from one gauge's record.
# The record here is synthetic (data/make_ds_series.py made it): put your own in its place.
method: ds-series
seed: 42
realizations: 100
period: {start: 2031-01-01, years: 100}
inputs:
  rain: data/synthetic-gauge.csv
output: ds-series.nc
