cmake_minimum_required(VERSION 3.22)
project(ombros VERSION 0.2.0 LANGUAGES C CXX)  # FindHDF5 needs C

option(OMBROS_WITH_GDAL "Read rasters and polygons and project coordinates with GDAL" ON)
option(OMBROS_BUILD_TESTS "Build the tests" ON)
option(OMBROS_BUILD_BENCHMARKS "Build the benchmarks" ON)
option(OMBROS_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)
option(OMBROS_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
set(OMBROS_MARCH "" CACHE STRING "A value for -march; the hot loops dispatch at run time without it")

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(src)
include(cmake/install.cmake)
if(OMBROS_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(OMBROS_BUILD_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
