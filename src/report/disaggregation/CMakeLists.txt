ombros_library(report_disaggregation PUBLIC ombros_report_page ombros_report_sources
               PRIVATE ombros_report_series)
