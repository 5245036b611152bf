ombros_library(report_series PUBLIC ombros_report_page ombros_report_sources
               PRIVATE OpenMP::OpenMP_CXX)
