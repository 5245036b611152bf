ombros_library(ds_fields FOLDERS weather field scan
               PUBLIC ombros_shared ombros_direct_sampling ombros_weather
               PRIVATE ombros_statistics hwy::hwy)
