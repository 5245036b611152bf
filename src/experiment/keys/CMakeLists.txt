ombros_library(keys PUBLIC ombros_method)
