ombros_library(downscale FOLDERS fit simulate PUBLIC ombros_shared ombros_statistics
               PRIVATE hwy::hwy)
