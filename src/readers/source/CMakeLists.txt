ombros_library(source PUBLIC ombros_core PRIVATE absl::time LibArchive::LibArchive ZLIB::ZLIB)
