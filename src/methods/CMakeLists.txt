ombros_library(method PUBLIC ombros_schema PRIVATE OpenMP::OpenMP_CXX)
ombros_add_folders()
