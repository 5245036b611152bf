add_executable(meta-gaussian-iteration iteration.cpp)
target_include_directories(meta-gaussian-iteration PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(meta-gaussian-iteration PRIVATE ombros_meta_gaussian)
