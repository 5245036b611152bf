ombros_library(report_sources PUBLIC ombros_store ombros_shared
               PRIVATE ombros_inputs ombros_statistics ombros_yaml)
