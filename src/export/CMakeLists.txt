ombros_library(exports PUBLIC ombros_store ombros_shared
               PRIVATE ombros_files ombros_grids ombros_inputs ombros_statistics ombros_tables
                       netcdf::netcdf)
