ombros_library(core PUBLIC fmt::fmt cereal::cereal)
ombros_add_folders()
