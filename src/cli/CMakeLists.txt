ombros_library(cli PUBLIC ombros_engine
               PRIVATE ombros_yaml CLI11::CLI11 nlohmann_json::nlohmann_json)
# Parsing arguments takes no time, and CLI11 takes long to optimise.
set_source_files_properties(arguments.cpp PROPERTIES COMPILE_OPTIONS -O0)
add_subdirectory(main)
target_link_libraries(ombros_cli PRIVATE $<TARGET_NAME_IF_EXISTS:ombros_report> $<TARGET_NAME_IF_EXISTS:ombros_exports>)  # TEMPORARY
foreach(name report export)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${name}.cpp)
    set_property(SOURCE program.cpp APPEND PROPERTY COMPILE_DEFINITIONS HAS_${name})
  endif()
endforeach()
