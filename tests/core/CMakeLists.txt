ombros_tests(core ombros_core)
