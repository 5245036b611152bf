ombros_library(experiment PUBLIC ombros_keys ombros_inputs ombros_store
               PRIVATE ombros_files ombros_yaml)
ombros_add_folders()
