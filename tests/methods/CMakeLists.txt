ombros_tests(method ombros_method)
ombros_add_folders()
