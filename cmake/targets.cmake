# Each folder is one target made of the .cpp files in it, so a new file needs no entry anywhere.

# ombros_library(NAME [PUBLIC libraries...] [PRIVATE libraries...]) makes ombros_NAME.
function(ombros_library name)
  cmake_parse_arguments(arg "" "" "PUBLIC;PRIVATE" ${ARGN})
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_library(ombros_${name} STATIC ${sources})
  target_include_directories(ombros_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src
                                                   ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(ombros_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
endfunction()

# ombros_tests(NAME libraries...) makes the GoogleTest program test_NAME.
function(ombros_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp)
  add_executable(test_${name} ${sources})
  target_compile_options(test_${name} PRIVATE -O1)  # compiles in half the time of -O3
  target_link_libraries(test_${name} PRIVATE ombros_test_support GTest::gmock_main ${ARGN})
  gtest_discover_tests(test_${name} TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST
                       DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600)
endfunction()

# Adds every folder below this one that has a CMakeLists.txt.
function(ombros_add_folders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list ${lists})
    get_filename_component(folder ${list} DIRECTORY)
    add_subdirectory(${folder})
  endforeach()
endfunction()
