# From six daily gauges to moving fields of 1 km and 5 minutes: docs/studies/flash-flood.md.
# The gauges and the radar are synthetic; nothing in them was measured.
method: neyman-scott
seed: 1
realizations: 2
period: {start: 2031-06-01, end: 2031-08-31}
step: 1h
grid: {x0: 4000, y0: 4000, dx: 8000, nx: 4, ny: 4}

inputs:
  rain: data/synthetic-network.csv
  stations: data/synthetic-network-stations.csv

then:
  - method: downscale
    grid: {x0: 500, y0: 500, dx: 1000, nx: 32, ny: 32}
    inputs:
      fine: data/synthetic-radar-storms.nc

output: flash-flood.nc
