ombros_library(neyman_scott PUBLIC ombros_method ombros_statistics PRIVATE hwy::hwy)
