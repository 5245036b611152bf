ombros_library(engine PUBLIC ombros_experiment ombros_files
               PRIVATE MPI::MPI_CXX OpenMP::OpenMP_CXX Threads::Threads)
string(STRIP "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION} ${CMAKE_BUILD_TYPE} ${OMBROS_MARCH}"
       toolchain)
set_source_files_properties(machine.cpp PROPERTIES COMPILE_DEFINITIONS
  "OMBROS_VERSION=\"${PROJECT_VERSION}\";OMBROS_TOOLCHAIN=\"${toolchain}\"")
