ombros_tests(tables ombros_tables)
target_compile_definitions(test_tables PRIVATE SAMPLES="${CMAKE_CURRENT_SOURCE_DIR}/samples")
