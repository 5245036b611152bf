ombros_library(tables PUBLIC ombros_source)
