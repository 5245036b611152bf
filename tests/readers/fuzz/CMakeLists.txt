find_package(LibArchive REQUIRED)
set(parsers ombros_inputs ombros_grids ombros_tables ombros_yaml LibArchive::LibArchive)
if(CMAKE_CXX_FLAGS MATCHES fuzzer-no-link)  # docs/inputs.md has the commands
  add_executable(fuzz-parsers parsers.cpp)
  target_link_libraries(fuzz-parsers PRIVATE ${parsers})
  target_link_options(fuzz-parsers PRIVATE -fsanitize=fuzzer)
endif()
ombros_tests(fuzz ${parsers})
target_compile_definitions(test_fuzz PRIVATE READER_TESTS="${CMAKE_CURRENT_SOURCE_DIR}/..")
