ombros_tests(numerics ombros_numerics hwy::hwy)
