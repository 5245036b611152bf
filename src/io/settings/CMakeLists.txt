ombros_library(settings PUBLIC ombros_method)
