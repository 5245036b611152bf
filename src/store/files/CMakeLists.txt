ombros_library(files PUBLIC ombros_core PRIVATE OpenSSL::Crypto)
