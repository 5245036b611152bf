ombros_library(ds_fields PUBLIC ombros_shared ombros_direct_sampling
               PRIVATE ombros_statistics hwy::hwy)
