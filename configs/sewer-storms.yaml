# Storms for a sewer model from a daily gauge: see docs/studies/sewer-storms.md.
# The data are synthetic: put your own in their place.
method: ds-series
seed: 42
realizations: 20
period: {start: 2031-01-01, years: 15}
inputs:
  rain: data/synthetic-gauge.csv
then:
  - method: disaggregate
    step: 5min
    inputs:
      fine: {path: data/synthetic-five-minutes.csv, interval: 5min, dry: absent}
      idf: data/synthetic-idf.csv
output: sewer-storms.nc
