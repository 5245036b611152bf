ombros_library(inputs PUBLIC ombros_core
               PRIVATE ombros_tables ombros_grids nlohmann_json::nlohmann_json)
