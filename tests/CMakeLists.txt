find_package(GTest REQUIRED)
include(GoogleTest)

# The Python that has the tests' packages: that of the conda environment which has the compiler, or
# else the one that apt serves.
cmake_path(GET CMAKE_CXX_COMPILER PARENT_PATH beside_compiler)
find_program(OMBROS_PYTHON python3 PATHS ${beside_compiler} /usr/bin NO_DEFAULT_PATH)
find_program(OMBROS_PYTHON python3)

ombros_add_folders()
