ombros_library(core PUBLIC fmt::fmt cereal::cereal random123::random123)
ombros_add_folders()
