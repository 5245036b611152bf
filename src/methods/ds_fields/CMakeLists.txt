ombros_library(ds_fields PUBLIC ombros_method ombros_direct_sampling
               PRIVATE ombros_statistics hwy::hwy)
