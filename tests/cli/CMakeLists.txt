# The commands as users run them, judged by outside readers: one CTest test for each file.
file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
if(NOT OMBROS_PYTHON)
  set(OMBROS_PYTHON python3)  # the program builds without it, and tests/run.sh installs it
endif()
add_library(failing_flock MODULE failing_flock.cpp)
set_target_properties(failing_flock PROPERTIES
                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  add_test(NAME cli.${name}
           COMMAND ${OMBROS_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${script})
  set_tests_properties(cli.${name} PROPERTIES TIMEOUT 3600
                       ENVIRONMENT OMBROS_BIN=${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
endforeach()
