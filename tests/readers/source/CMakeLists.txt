ombros_tests(source ombros_source)
