ombros_library(tables PUBLIC ombros_source PRIVATE iconv::iconv ombros_grids ombros_schema netcdf::netcdf)
