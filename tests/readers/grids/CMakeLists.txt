ombros_tests(grids ombros_grids netcdf::netcdf)
