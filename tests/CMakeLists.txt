find_package(GTest REQUIRED)
include(GoogleTest)
ombros_add_folders()
