ombros_library(report_sources PUBLIC ombros_ensemble ombros_method
               PRIVATE ombros_inputs ombros_statistics ombros_yaml)
