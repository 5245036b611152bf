ombros_add_folders()
ombros_library(report PUBLIC ombros_report_page ombros_report_sources
               PRIVATE ombros_report_series $<TARGET_NAME_IF_EXISTS:ombros_report_fields>
                       $<TARGET_NAME_IF_EXISTS:ombros_report_events>)
