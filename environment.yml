# All that ombros needs to be built and tested, without root. jobs/quickstart.sh and tests/run.sh
# make this environment by themselves where they cannot install Debian's packages.
name: ombros
channels:
  - conda-forge
  - nodefaults
dependencies:
  # Building
  - c-compiler
  - cxx-compiler
  - binutils
  - cmake
  - ninja
  - ccache
  - pkg-config
  - openmpi
  - hdf5=*=mpi_openmpi*
  - libnetcdf
  - libgdal-core
  - libgdal-grib>=3.11  # older builds accept a libgdal-core that they cannot load
  - fftw
  - eigen
  - libabseil
  - libarchive
  - libboost-headers
  - cereal
  - cli11
  - fmt
  - libhwy
  - nlopt
  - openssl
  - sqlite>=3.40  # an older one would overwrite the library that GDAL needs
  - yaml-cpp
  - nlohmann_json
  - zlib
  - tzdata
  - gtest
  - gmock
  - benchmark
  # The Python package
  - python
  - pip
  - scikit-build-core
  - numpy
  - pandas
  - xarray
  - netcdf4
  - cftime
  - pyyaml
  - tqdm
  - matplotlib-base
  # Testing
  - pytest
  - scipy
  - openpyxl
  - jsonschema
  - nbclient
  - ipykernel
  - time
