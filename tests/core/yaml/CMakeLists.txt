ombros_tests(yaml ombros_yaml)
