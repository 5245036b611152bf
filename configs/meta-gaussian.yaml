# Rain fields at 100 m and one minute that follow ten gauges. The storm is synthetic: it was made
# by data/make_meta_gaussian.py, and moves east at 5 m/s.
method: meta-gaussian
realizations: 5
inputs:
  rain: data/synthetic-storm.csv
  stations: data/synthetic-storm-gauges.csv
grid: {x0: 0, y0: 0, dx: 100, nx: 21, ny: 21}
output: meta-gaussian.nc
