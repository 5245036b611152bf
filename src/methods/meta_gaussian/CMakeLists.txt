ombros_library(meta_gaussian FOLDERS fit simulate
               PUBLIC ombros_shared ombros_numerics ombros_statistics PRIVATE hwy::hwy)
