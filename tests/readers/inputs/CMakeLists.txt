ombros_tests(inputs ombros_inputs ombros_geo)
