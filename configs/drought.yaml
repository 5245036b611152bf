# Six thousand years of daily rain and weather at six gauges; docs/studies/drought.md uses it.
# The gauges and the weather are synthetic, made by data/make_drought_study.py.
method: ds-series
realizations: 60
period: {start: 2031-01-01, years: 100}
inputs:
  rain: data/synthetic-network-gaps.csv
  stations: data/synthetic-network-stations.csv
  weather: data/synthetic-network-weather.csv
options:
  latitude: 50   # for the evaporation; stations with lon and lat, or a crs, make it needless
output: today.nc
