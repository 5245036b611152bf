# The commands as users run them, judged by outside readers: one CTest test for each file.
find_program(OMBROS_PYTHON python3 PATHS /usr/bin NO_DEFAULT_PATH)  # the one that apt serves
find_program(OMBROS_PYTHON python3 REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME cli.${name}
           COMMAND ${OMBROS_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${script})
  set_tests_properties(cli.${name} PROPERTIES TIMEOUT 3600
                       ENVIRONMENT OMBROS_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
endforeach()
