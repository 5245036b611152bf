ombros_library(disaggregate PUBLIC ombros_shared PRIVATE ombros_statistics hwy::hwy)
