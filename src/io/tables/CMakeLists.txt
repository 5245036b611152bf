find_library(CCTZ_LIBRARY cctz REQUIRED)
find_path(CCTZ_INCLUDE_DIR cctz/time_zone.h REQUIRED)
ombros_library(tables PUBLIC ombros_source PRIVATE ombros_geo ${CCTZ_LIBRARY})
target_include_directories(ombros_tables SYSTEM PRIVATE ${CCTZ_INCLUDE_DIR})
