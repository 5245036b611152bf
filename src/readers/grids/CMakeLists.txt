ombros_library(grids PUBLIC ombros_geo PRIVATE ombros_statistics netcdf::netcdf)
