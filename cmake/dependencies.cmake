# Finds every library. jobs/packages.txt names the Debian package of each.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)

set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 REQUIRED COMPONENTS C HL)
if(NOT HDF5_IS_PARALLEL)
  message(FATAL_ERROR "ombros needs an HDF5 built with MPI; set HDF5_ROOT to one")
endif()

# netCDF's own CMake and pkg-config files bring the headers of a serial HDF5, which would hide
# the parallel ones. Take the header and the library alone.
find_library(NETCDF_LIBRARY netcdf REQUIRED)
find_path(NETCDF_INCLUDE_DIR netcdf.h REQUIRED)
add_library(netcdf::netcdf UNKNOWN IMPORTED)
set_target_properties(netcdf::netcdf PROPERTIES IMPORTED_LOCATION ${NETCDF_LIBRARY}
                      INTERFACE_INCLUDE_DIRECTORIES ${NETCDF_INCLUDE_DIR})

# iconv is part of glibc, but conda puts the header of GNU libiconv in front of it. FindIconv tests
# without that header, and so misses the library.
add_library(iconv::iconv INTERFACE IMPORTED)
find_library(ICONV_LIBRARY iconv)
if(ICONV_LIBRARY)
  target_link_libraries(iconv::iconv INTERFACE ${ICONV_LIBRARY})
endif()

# Boost's headers alone are used, and they may come without its CMake files.
find_path(BOOST_INCLUDE_DIR boost/version.hpp REQUIRED)
add_library(Boost::boost INTERFACE IMPORTED)
target_include_directories(Boost::boost INTERFACE ${BOOST_INCLUDE_DIR})

find_package(Eigen3 REQUIRED NO_MODULE)  # 3.4 or later; asking for that would refuse version 5
# Eigen's threaded products round differently for each thread count.
target_compile_definitions(Eigen3::Eigen INTERFACE EIGEN_DONT_PARALLELIZE)

find_package(hwy 1.0 REQUIRED)
# On x86 the kernels are built for SSE4, AVX2 and AVX-512. Each further dialect, which are the bits
# below HWY_AVX3, would cost build time for no gain. Vectors of SVE and RVV have no fixed size, so
# they cannot form the arrays that the kernels use.
target_compile_definitions(hwy::hwy INTERFACE
  "HWY_DISABLED_TARGETS=((HWY_AVX3-1)|HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

find_package(absl REQUIRED)
find_package(cereal REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)
find_package(LibArchive 3.4 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED COMPONENTS Crypto)
find_package(ZLIB REQUIRED)
pkg_check_modules(fftw REQUIRED IMPORTED_TARGET fftw3 fftw3f)
pkg_check_modules(nlopt REQUIRED IMPORTED_TARGET nlopt)
pkg_check_modules(yaml REQUIRED IMPORTED_TARGET yaml-cpp)

if(OMBROS_WITH_GDAL)
  find_package(GDAL REQUIRED)
endif()
