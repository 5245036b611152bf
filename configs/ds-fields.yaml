# Three members of a new year of daily fields, each with its own simulated weather.
# Radar, relief and weather here are synthetic (data/make_ds_fields.py made them): put your own in
# their place.
method: ds-fields
seed: 42
realizations: 3
period: {start: 2031-01-01, years: 1}
inputs:
  rain: data/synthetic-daily-fields.nc
  elevation: data/synthetic-relief.nc
  weather: data/synthetic-weather.csv
output: ds-fields.nc
