ombros_library(tables PUBLIC ombros_source PRIVATE ombros_grids ombros_schema netcdf::netcdf)
