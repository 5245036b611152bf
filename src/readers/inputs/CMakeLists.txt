ombros_library(inputs PUBLIC ombros_method
               PRIVATE ombros_tables ombros_grids ombros_statistics ombros_store nlohmann_json::nlohmann_json)
