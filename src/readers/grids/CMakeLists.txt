ombros_library(grids PUBLIC ombros_geo PRIVATE netcdf::netcdf)
