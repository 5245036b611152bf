ombros_library(test_support PUBLIC ombros_shared GTest::gmock PRIVATE ombros_yaml)
target_include_directories(ombros_test_support PUBLIC ${PROJECT_SOURCE_DIR}/tests)
