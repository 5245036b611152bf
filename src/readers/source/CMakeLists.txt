find_library(CCTZ_LIBRARY cctz REQUIRED)
find_path(CCTZ_INCLUDE_DIR cctz/time_zone.h REQUIRED)
ombros_library(source PUBLIC ombros_core PRIVATE ${CCTZ_LIBRARY})
target_include_directories(ombros_source SYSTEM PRIVATE ${CCTZ_INCLUDE_DIR})
