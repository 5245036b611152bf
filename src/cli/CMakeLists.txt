ombros_library(cli PUBLIC ombros_engine
               PRIVATE ombros_convert ombros_exports ombros_report ombros_yaml
                       CLI11::CLI11 nlohmann_json::nlohmann_json ${CMAKE_DL_LIBS})
# Parsing arguments takes no time, and CLI11 takes long to optimise.
set_source_files_properties(arguments.cpp PROPERTIES COMPILE_OPTIONS -O0)
add_subdirectory(main)
