# The conda package: the program, the C++ library and the Python package.
#
#   rattler-build build --recipe conda/recipe.yaml --channel conda-forge --output-dir build/channel
package:
  name: ombros
  version: 0.2.0

source:
  path: ..

build:
  number: 0
  python:
    version_independent: true  # the package only drives the program
  script:
    - >-
      cmake -S . -B build/package -G Ninja ${CMAKE_ARGS} -DCMAKE_INSTALL_PREFIX="$PREFIX"
      -DOMBROS_BUILD_TESTS=OFF -DOMBROS_BUILD_BENCHMARKS=OFF
    - cmake --build build/package --parallel "$CPU_COUNT"
    - cmake --install build/package
    - $PYTHON -m pip install . --no-deps --no-build-isolation -C wheel.cmake=false

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake
    - ninja
    - pkg-config
  host:
    - openmpi
    - hdf5 * mpi_openmpi*
    - libnetcdf
    - libgdal-core
    - libgdal-grib >=3.11  # older builds accept a libgdal-core that they cannot load
    - fftw
    - eigen
    - libabseil
    - libarchive
    - libboost-headers
    - cereal
    - cli11
    - fmt
    - libhwy
    - libiconv
    - nlopt
    - openssl
    - sqlite >=3.40  # an older one would overwrite the library that GDAL needs
    - yaml-cpp
    - nlohmann_json
    - zlib
    - python
    - pip
    - scikit-build-core
  ignore_run_exports:
    from_package:
      - python
  run:
    - python >=3.10
    - sqlite >=3.40
    - libgdal-grib >=3.11
    - tzdata
    - cftime
    - netcdf4
    - numpy
    - pandas
    - tqdm
    - xarray

tests:
  - script:
      - export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
      - export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,sm
      - >-
        mpirun -n 2 --map-by :oversubscribe ombros run "$PREFIX/share/ombros/configs/ds-series.yaml"
        --set realizations=4 --output example.nc
      - cp -r "$PREFIX/share/ombros/configs" .
      - jupyter execute configs/study.ipynb
    requirements:
      run:
        - ipykernel
        - matplotlib-base
        - nbclient

about:
  summary: Ensembles of synthetic rainfall for flood, drought and drainage studies
