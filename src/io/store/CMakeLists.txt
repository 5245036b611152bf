ombros_library(store PUBLIC ombros_method
               PRIVATE ombros_files hdf5::hdf5 hdf5::hdf5_hl MPI::MPI_CXX ZLIB::ZLIB)
