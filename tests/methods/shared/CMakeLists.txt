ombros_tests(shared ombros_shared)
ombros_add_folders()
