ombros_library(yaml PUBLIC ombros_core PRIVATE PkgConfig::yaml)
