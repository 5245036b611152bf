ombros_library(neyman_scott PUBLIC ombros_shared ombros_statistics PRIVATE hwy::hwy)
