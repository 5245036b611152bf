ombros_tests(core ombros_core)
ombros_add_folders()
