ombros_library(experiment PUBLIC ombros_settings ombros_inputs ombros_store
               PRIVATE ombros_files ombros_yaml)
