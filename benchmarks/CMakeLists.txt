find_package(benchmark REQUIRED)
ombros_add_folders()
