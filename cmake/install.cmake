# What `cmake --install` and CPack put on a machine: the program, the library with its one header,
# the manual, the examples and the job scripts.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# Libraries from modules lie outside the system's folders; the program remembers where.
set_target_properties(ombros ombros_api PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

# A Python wheel takes the program alone; pyproject.toml adds the package.
if(SKBUILD)
  install(TARGETS ombros DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT wheel)
  return()
endif()

install(TARGETS ombros)
install(TARGETS ombros_api EXPORT ombros)
install(DIRECTORY include/ombros TYPE INCLUDE)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ombros)
install(EXPORT ombros NAMESPACE ombros:: FILE ombros-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(ombros-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/ombros-config-version.cmake DESTINATION ${package_folder})

# The program prints these from its declarations.
set(printed ${PROJECT_BINARY_DIR}/printed)
install(CODE "
  file(MAKE_DIRECTORY \"${printed}\")
  execute_process(COMMAND \"$<TARGET_FILE:ombros>\" options --bash
                  OUTPUT_FILE \"${printed}/ombros\" COMMAND_ERROR_IS_FATAL ANY)
  execute_process(COMMAND \"$<TARGET_FILE:ombros>\" options --schema
                  OUTPUT_FILE \"${printed}/experiment.schema.json\" COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${printed}/ombros DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES ${printed}/experiment.schema.json DESTINATION ${CMAKE_INSTALL_DATADIR}/ombros)

install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/ombros
        REGEX "configs/[^/]*\\.nc[^/]*$" EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY jobs DESTINATION ${CMAKE_INSTALL_DATADIR}/ombros
        FILES_MATCHING PATTERN *.sbatch)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The ombros project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Ensembles of synthetic rainfall series and fields")
set(CPACK_PACKAGE_DESCRIPTION
    "Turns rainfall observations into ensembles for flood, drought and drainage studies.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
if(MPI_C_LIBRARIES MATCHES mpich)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "mpich, tzdata")
else()
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, tzdata")
endif()
include(CPack)
