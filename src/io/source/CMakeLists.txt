ombros_library(source PUBLIC ombros_core)
