ombros_library(report_charts PUBLIC ombros_core PRIVATE ZLIB::ZLIB)
