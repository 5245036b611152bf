ombros_add_folders()
file(GLOB parts RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */CMakeLists.txt)
list(TRANSFORM parts REPLACE "(.*)/.*" "ombros_report_\\1")
ombros_library(report PUBLIC ombros_report_levels PRIVATE ${parts})
