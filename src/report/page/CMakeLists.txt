ombros_library(report_page PUBLIC ombros_report_charts ombros_report_rating
               PRIVATE nlohmann_json::nlohmann_json)
