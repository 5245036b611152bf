add_executable(ombros main.cpp)
target_link_libraries(ombros PRIVATE ombros_cli ombros_method_table)
