ombros_library(shared PUBLIC ombros_method)
ombros_add_folders()
