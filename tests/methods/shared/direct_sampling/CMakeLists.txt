ombros_tests(direct_sampling ombros_direct_sampling hwy::hwy)
