ombros_library(report_weather PUBLIC ombros_report_page ombros_report_sources
               PRIVATE ombros_weather)
