ombros_library(method PUBLIC ombros_core PRIVATE OpenMP::OpenMP_CXX)
ombros_add_folders()
