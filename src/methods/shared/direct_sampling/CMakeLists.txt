ombros_library(direct_sampling PUBLIC ombros_core PRIVATE hwy::hwy)
