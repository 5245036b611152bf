ombros_library(meta_gaussian PUBLIC ombros_method ombros_numerics ombros_statistics PRIVATE hwy::hwy)
