ombros_library(neyman_scott FOLDERS theory fit simulate PUBLIC ombros_shared ombros_weather ombros_statistics PRIVATE hwy::hwy ombros_numerics)
