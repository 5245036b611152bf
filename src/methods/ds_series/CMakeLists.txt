ombros_library(ds_series PUBLIC ombros_shared ombros_direct_sampling ombros_weather
               PRIVATE ombros_statistics)
