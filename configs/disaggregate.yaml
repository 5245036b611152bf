# Ten years of a daily gauge in steps of five minutes, after a finer gauge from elsewhere.
# The records here are synthetic (data/make_disaggregate.py made the fine one): put your own in
# their place.
method: disaggregate
seed: 42
realizations: 20
period: {start: 2011-01-01, years: 10}
inputs:
  rain: data/synthetic-gauge.csv
  fine: {path: data/synthetic-five-minutes.csv, interval: 5min, dry: absent}
output: disaggregate.nc
