# Twelve hours of rain on cells of 8 km, as a weather model gives it, turned into moving fields of
# 1 km and 5 minutes: 20 members.
# The rain and the radar are synthetic, made by data/make_downscale.py; nothing in them was measured.
method: downscale
seed: 1
realizations: 20

inputs:
  rain: data/synthetic-coarse-rain.nc
  fine: data/synthetic-radar-storms.nc

# The grid and the step are the radar's. For others, add:
# grid: {x0: 8250, y0: 8250, dx: 500, nx: 64, ny: 64}
# step: 15min

output: downscale.nc
