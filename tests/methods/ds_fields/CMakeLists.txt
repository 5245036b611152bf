ombros_tests(ds_fields ombros_ds_fields ombros_statistics hwy::hwy)
