ombros_add_folders()
ombros_library(report PUBLIC ombros_report_page ombros_report_sources
               PRIVATE ombros_report_series ombros_report_fields ombros_report_events)
