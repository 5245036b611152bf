# Each folder is one target made of the .cpp files in it, so a new file needs no entry anywhere.

# ombros_sources(VARIABLE [sub-folders...]) lists the sources. Highway includes a kernel's file once
# for each instruction set, so those stay out of the batches.
function(ombros_sources variable)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE below)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp ${below})
  foreach(source ${sources})
    file(STRINGS ${source} dispatches REGEX "hwy/foreach_target.h" LIMIT_COUNT 1)
    if(dispatches)
      set_source_files_properties(${source} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
    endif()
  endforeach()
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()

# ombros_library(NAME [FOLDERS sub-folders...] [PUBLIC libraries...] [PRIVATE libraries...]) makes
# ombros_NAME.
function(ombros_library name)
  cmake_parse_arguments(arg "" "" "FOLDERS;PUBLIC;PRIVATE" ${ARGN})
  ombros_sources(sources ${arg_FOLDERS})
  add_library(ombros_${name} STATIC ${sources})
  target_include_directories(ombros_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src
                                                   ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(ombros_${name} PUBLIC ${arg_PUBLIC} PRIVATE ${arg_PRIVATE})
  # With sanitizers -O1 takes three times as long to compile, which pays only where runs spend time.
  if(OMBROS_SANITIZE AND CMAKE_CURRENT_SOURCE_DIR MATCHES "/src/(methods|numerics|statistics)")
    target_compile_options(ombros_${name} PRIVATE -O1)
  endif()
endfunction()

# ombros_tests(NAME libraries...) makes the GoogleTest program test_NAME.
function(ombros_tests name)
  ombros_sources(sources)
  add_executable(test_${name} ${sources})
  set(limit_s 3600)
  if(NOT OMBROS_SANITIZE)
    set(limit_s 600)
    target_compile_options(test_${name} PRIVATE -O1)  # compiles in half the time of -O3
  endif()
  target_link_libraries(test_${name} PRIVATE ombros_test_support GTest::gmock_main ${ARGN})
  gtest_discover_tests(test_${name} TEST_PREFIX ${name}. DISCOVERY_MODE PRE_TEST
                       DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT ${limit_s})
endfunction()

# Adds every folder below this one that has a CMakeLists.txt.
function(ombros_add_folders)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list ${lists})
    get_filename_component(folder ${list} DIRECTORY)
    add_subdirectory(${folder})
  endforeach()
endfunction()
