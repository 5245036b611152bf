ombros_library(meta_gaussian FOLDERS latent fit simulate
               PUBLIC ombros_shared ombros_numerics ombros_statistics PRIVATE hwy::hwy)
