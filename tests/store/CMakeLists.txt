ombros_tests(store ombros_store ombros_files)
