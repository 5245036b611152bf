# Hourly rain at six daily gauges on a mountain slope: 20 members of 30 years.
# The gauges are synthetic, made by data/make_neyman_scott.py; nothing in them was measured.
method: neyman-scott
seed: 1
realizations: 20
period: {start: 2031-01-01, years: 30}
step: 1h

inputs:
  rain: data/synthetic-network.csv
  stations: data/synthetic-network-stations.csv

# Left out of the fit, so that the report shows how good the rain is between the gauges.
withhold: [lake]

# For fields instead of gauges, remove withhold, shorten the period and add:
# grid: {x0: 0, y0: 0, dx: 1000, nx: 35, ny: 32}

output: neyman-scott.nc
