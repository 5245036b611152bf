ombros_library(meta_gaussian PUBLIC ombros_shared ombros_numerics ombros_statistics PRIVATE hwy::hwy)
