ombros_library(tables PUBLIC ombros_source PRIVATE ombros_geo ombros_schema)
