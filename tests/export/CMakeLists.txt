ombros_tests(exports ombros_exports)
