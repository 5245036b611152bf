ombros_library(store PUBLIC ombros_method
               PRIVATE ombros_files ombros_yaml hdf5::hdf5 hdf5::hdf5_hl MPI::MPI_CXX ZLIB::ZLIB)
ombros_add_folders()
